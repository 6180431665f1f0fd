/* Runs a model's programs from their instructions. The portable back end does so always; the
 * others for programs that would take too long to compile. */
#ifndef BIRK_KERNELS_INTERPRETER_H
#define BIRK_KERNELS_INTERPRETER_H

#include "job.h"
#include "maths.h"

#define OPERANDS_1 r[at->a]
#define OPERANDS_2 r[at->a], r[at->b]
#define OPERANDS_3 r[at->a], r[at->b], r[at->c]
#define OPERATION_CASE(name, operands) \
    case OP_##name: r[at->to] = op_##name(OPERANDS_##operands); break;

OUTLINED void interpret(const instruction *at, const instruction *end, const double *numbers, vec r,
                        real t, vec y, vec held, vec out) {
    for (; at < end; at++) {
        switch (at->op) {
        case OP_number: r[at->to] = splat(numbers[at->a]); break;
        case OP_time: r[at->to] = t; break;
        case OP_state: r[at->to] = y[at->a]; break;
        case OP_held: r[at->to] = held[at->a]; break;
        case OP_table: r[at->to] = op_table(numbers + at->b, r[at->a]); break;
        case OP_store:
            out[at->to] = r[at->a];
            break;
            OPERATIONS(OPERATION_CASE)
        default: break;
        }
    }
}

#define INTERPRET(s, program, t, y, out)                                                  \
    interpret((s)->work->code + (s)->work->code_start[program],                           \
              (s)->work->code + (s)->work->code_start[(program) + 1], (s)->work->numbers, \
              (s)->registers, t, y, (s)->held, out)

/* Defines model_<name>, in place of its generated source. */
#define INTERPRETED(name)                                        \
    KERNEL void model_##name(state *s, real t, vec y, vec out) { \
        INTERPRET(s, PROGRAM_##name, t, y, out);                 \
    }

#endif
