/* Runs a model's programs as batches: operations of one form, as a loop over a table of their
 * operands. The portable back end does so always; the others for programs that would take too long
 * to compile. A form of several operations rounds after each, so a batch has the bits of compiled
 * code. */
#ifndef BIRK_KERNELS_BATCHES_H
#define BIRK_KERNELS_BATCHES_H

#include "job.h"
#include "maths.h"

#define OPERANDS_1 a[at[1]]
#define OPERANDS_2 a[at[1]], b[at[2]]
#define OPERANDS_3 a[at[1]], b[at[2]], c[at[3]]
#define NUMBER(k) splat(numbers[at[k]])
#define FORM(code, width, value)                                     \
    case code:                                                       \
        ROLLED for (; at < last; at += (width)) to[at[0]] = (value); \
        break;
#define OPERATION_FORM(name, operands) \
    FORM(OP_##name, (operands) + 1, op_##name(OPERANDS_##operands))
#define PLACE(k) places[at[BATCH_PLACES] >> (2 * (k)) & 3]

OUTLINED void run_batches(const int *at, const int *end, const double *numbers, vec registers,
                          real t, vec y, vec held, vec out) {
    const vec places[] = {registers, y, held, out};
    while (at < end) {
        const vec to = PLACE(0), a = PLACE(1), b = PLACE(2), c = PLACE(3);
        const int form = at[BATCH_FORM], *last = at + at[BATCH_LENGTH];
        at += BATCH_ROWS;
        switch (form) {
            FORM(OP_number, 2, NUMBER(1))
            FORM(OP_time, 1, t)
            FORM(OP_store, 2, a[at[1]])
            FORM(OP_table, 3, op_table(numbers + at[2], a[at[1]]))
            OPERATIONS(OPERATION_FORM)
            FORM(FORM_product_plus, 4, a[at[1]] * b[at[2]] + c[at[3]])
            FORM(FORM_product_minus, 4, a[at[1]] * b[at[2]] - c[at[3]])
            FORM(FORM_minus_product, 4, c[at[3]] - a[at[1]] * b[at[2]])
            FORM(FORM_product_times, 4, a[at[1]] * b[at[2]] * c[at[3]])
            FORM(FORM_scaled, 3, a[at[1]] * NUMBER(2))
            FORM(FORM_scaled_plus, 4, a[at[1]] * NUMBER(3) + b[at[2]])
            FORM(FORM_scaled_minus, 4, a[at[1]] * NUMBER(3) - b[at[2]])
            FORM(FORM_scaled_times, 4, a[at[1]] * NUMBER(3) * b[at[2]])
            FORM(FORM_product_scaled, 4, a[at[1]] * b[at[2]] * NUMBER(3))
            FORM(FORM_affine, 4, a[at[1]] * NUMBER(2) + NUMBER(3))
        default: at = last;
        }
    }
}

#define RUN_BATCHED(s, program, t, y, out)                                                  \
    run_batches((s)->work->code + (s)->work->code_start[program],                           \
                (s)->work->code + (s)->work->code_start[(program) + 1], (s)->work->numbers, \
                (s)->registers, t, y, (s)->held, out)

/* Defines model_<name>, in place of its generated source. */
#define BATCHED(name)                                            \
    KERNEL void model_##name(state *s, real t, vec y, vec out) { \
        RUN_BATCHED(s, PROGRAM_##name, t, y, out);               \
    }

#endif
