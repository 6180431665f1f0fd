/* Runs a model's programs as batches: operations of one form, as a loop over a table of their
 * operands. The portable back end does so always; the others for programs that would take too long
 * to compile. A form of several operations rounds after each, so a batch has the bits of compiled
 * code. */
#ifndef BIRK_KERNELS_BATCHES_H
#define BIRK_KERNELS_BATCHES_H

#include "job.h"
#include "maths.h"

#ifdef __CUDACC__
#define ITEM(array, k) (array)[(unsigned)at[k] / 8]
#else
#define ITEM(array, k) (*(real *)((char *)(array) + (unsigned)at[k] * (long long)LANES))
#endif
#define NUMBERS(k) ((const double *)((const char *)numbers + (unsigned)at[k]))
#define A ITEM(a, 1)
#define B ITEM(b, 2)
#define C ITEM(c, 3)
#define K(k) splat(*NUMBERS(k))
#define OPERANDS_1 A
#define OPERANDS_2 A, B
#define OPERANDS_3 A, B, C
#define FORM(code, width, value)                                       \
    case code:                                                         \
        ROLLED for (; at < last; at += (width)) ITEM(to, 0) = (value); \
        break;
#define OPERATION_FORM(name, operands) \
    FORM(OP_##name, (operands) + 1, op_##name(OPERANDS_##operands))
#define SUM_FORM(terms) \
    FORM(FORM_sum + (terms), (terms) + 2, sum_of(a, at, NUMBERS((terms) + 1), terms))
#define PLACE(k) places[at[BATCH_PLACES] >> (2 * (k)) & 3]

INLINED real sum_of(vec a, const int *at, const double *numbers, int terms) {
    real sum = splat(numbers[0]);
    UNROLLED for (int k = 1; k <= terms; k++) sum += ITEM(a, k) * numbers[k];
    return sum;
}

OUTLINED void run_batches(const int *at, const int *end, const double *numbers, vec registers,
                          real t, vec y, vec held, vec out) {
    const vec places[] = {registers, y, held, out};
    while (at < end) {
        const vec to = PLACE(0), a = PLACE(1), b = PLACE(2), c = PLACE(3);
        const int form = at[BATCH_FORM], *last = at + at[BATCH_LENGTH];
        at += BATCH_ROWS;
        switch (form) {
            FORM(OP_number, 2, K(1))
            FORM(OP_time, 1, t)
            FORM(OP_store, 2, A)
            FORM(OP_table, 3, op_table(NUMBERS(2), A))
            OPERATIONS(OPERATION_FORM)
            FORM(FORM_product_plus, 4, A * B + C)
            FORM(FORM_product_minus, 4, A * B - C)
            FORM(FORM_minus_product, 4, C - A * B)
            FORM(FORM_product_times, 4, A * B * C)
            FORM(FORM_scaled, 3, A * K(2))
            FORM(FORM_scaled_plus, 4, A * K(3) + B)
            FORM(FORM_scaled_minus, 4, A * K(3) - B)
            FORM(FORM_scaled_times, 4, A * K(3) * B)
            FORM(FORM_product_scaled, 4, A * B * K(3))
            FORM(FORM_affine, 3, A * K(2) + NUMBERS(2)[1])
            SUM_FORM(2)
            SUM_FORM(3)
            SUM_FORM(4) SUM_FORM(5) SUM_FORM(6) SUM_FORM(7) SUM_FORM(8) default : at = last;
        }
    }
}

#undef A
#undef B
#undef C
#undef K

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
