/* Runs a model's programs as instruction groups: operations of one opcode, as a loop over a table
 * of their operands. The portable back end does so always; the others for programs that would take
 * too long to compile. An opcode of several operations rounds after each, so the results are
 * bitwise identical to those of compiled code. */
#ifndef BIRK_KERNELS_PROGRAM_GROUPS_H
#define BIRK_KERNELS_PROGRAM_GROUPS_H

#include "program/opcodes.h"

#define OPCODE(code, width, value)                                                        \
    case code:                                                                            \
        if (IS_USED(code)) ROLLED for (; at < last; at += (width)) ITEM(to, 0) = (value); \
        break;
#define PLACE(k) places[at[GROUP_PLACES] >> (2 * (k)) & 3]

OUTLINED void run_groups(const int *at, const int *end, const double *numbers, vec registers,
                         real t, vec y, vec held, vec out) {
    const vec places[] = {registers, y, held, out};
    while (at < end) {
        const vec to = PLACE(0), a = PLACE(1), b = PLACE(2), c = PLACE(3);
        const int opcode = at[GROUP_OPCODE], *last = at + at[GROUP_LENGTH];
        at += GROUP_ROWS;
        switch (opcode) {
            OPCODE(OP_store, 2, OF_A)
            OPCODES
        default: break;
        }
        at = last;
    }
}

#define INTERPRET(s, program, t, y, out)                                                        \
    ONCE run_groups((s)->work->code + (s)->work->code_start[program],                           \
                    (s)->work->code + (s)->work->code_start[(program) + 1], (s)->work->numbers, \
                    (s)->registers, t, y, (s)->held, out)

/* Defines model_<name>, in place of its generated source. */
#define INTERPRETED(name)                                        \
    KERNEL void model_##name(state *s, real t, vec y, vec out) { \
        INTERPRET(s, PROGRAM_##name, t, y, out);                 \
    }

#endif
