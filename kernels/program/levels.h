/* A model's programs on a GPU team: a long one in levels of rows that the threads share, a short
 * one compiled, on one thread. f is also made for all stages at once, as so many interleaved
 * copies. */
#ifndef BIRK_KERNELS_PROGRAM_LEVELS_H
#define BIRK_KERNELS_PROGRAM_LEVELS_H

#include "program/opcodes.h"
#include "state.h"

#define OPCODE(code, width, value)                       \
    case code:                                           \
        if (IS_USED(code)) ITEM(registers, 0) = (value); \
        break;

KERNEL void run_row(const int *record, int copies, const double *numbers, vec registers, real t,
                    vec y, vec held, vec out) {
    const int *at = record + 1;
    const vec a = registers, b = registers, c = registers;
    switch (*record) {
        OPCODE(OP_state, 2, ITEM(y, 1))
        OPCODE(OP_held, 2, held[(unsigned)at[1] / 8])
        OPCODES
    case OP_store: ITEM(out, 0) = OF_A;
    }
}

/* `times` has one for each copy, if they differ. */
KERNEL void run_levels(const int *code, const int *level, int copies, const double *numbers,
                       vec registers, real t, vec times, vec y, vec held, vec out) {
    if (SHARED_AT_registers >= 0) __builtin_assume(__isShared(registers));
    team_wait();
    ROLLED for (int rows; (rows = *level++); level += rows, team_wait()) {
        ROLLED for (unsigned k = team_rank(); k < rows * copies; k += TEAM) {
            const int j = k % copies;
            run_row(code + level[k / copies], copies, numbers, registers + j,
                    IS_USED(OP_time) && times ? times[j] : t, y + j, held, out + j);
        }
    }
}

OUTLINED void run_levels_once(const int *code, const int *level, const double *numbers,
                              vec registers, real t, vec y, vec held, vec out) {
    run_levels(code, level, 1, numbers, registers, t, nullptr, y, held, out);
}

#define LEVELS_OF(s, name) (s)->work->code, (s)->work->code + (s)->work->code_start[PROGRAM_##name]

/* Both define model_<name>, and copies_of_<name>, whose times follow its y. */
#define INTERPRETED(name)                                                                        \
    KERNEL void model_##name(state *s, real t, vec y, vec out) {                                 \
        run_levels_once(LEVELS_OF(s, name), s->work->numbers, s->registers, t, y, s->held, out); \
    }                                                                                            \
    KERNEL void copies_of_##name(state *s, int copies, vec y, vec out) {                         \
        run_levels(LEVELS_OF(s, name), copies, s->work->numbers, s->registers, ZERO,             \
                   y + STATES * copies, y, s->held, out);                                        \
    }

#define COMPILED(name)                                                                        \
    OUTLINED void lone_##name(const double *numbers, vec held, real t, vec y, vec out) {      \
        program_##name(numbers, held, t, y, out, 1);                                          \
    }                                                                                         \
    KERNEL void model_##name(state *s, real t, vec y, vec out) {                              \
        ONCE lone_##name(s->work->numbers, s->held, t, y, out);                               \
    }                                                                                         \
    KERNEL void copies_of_##name(state *s, int copies, vec y, vec out) {                      \
        EACH (j, copies)                                                                      \
            program_##name(s->work->numbers, s->held, y[STATES * copies + j], y + j, out + j, \
                           copies);                                                           \
    }

#endif
