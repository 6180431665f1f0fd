/* What a row of each form computes, as the cases of a switch. The includer defines FORM(code, ints
 * in a row, value); `at` is the row, and a, b and c are the places of its operands. */
#ifndef BIRK_KERNELS_FORMS_H
#define BIRK_KERNELS_FORMS_H

#include "job.h"
#include "maths.h"

/* A kernel that is compiled for its model leaves out the others. */
#ifndef USED_FORMS
#define USED_FORMS (~0ULL)
#endif
#define IS_USED(form) (USED_FORMS >> (form)&1)

/* A place holds `copies` interleaved sets of values. */
#ifdef __CUDACC__
#define ITEM(array, k) (array)[(unsigned)at[k] / 8 * copies]
#else
#define ITEM(array, k) (*(real *)((char *)(array) + (long long)(unsigned)at[k] * LANES * copies))
#endif
#define NUMBERS(k) ((const double *)((const char *)numbers + (unsigned)at[k]))
#define NUMBER(k) splat(*NUMBERS(k))
#define OF_A ITEM(a, 1)
#define OF_B ITEM(b, 2)
#define OF_C ITEM(c, 3)

INLINED real sum_of(vec a, int copies, const int *at, const double *numbers, int terms) {
    real sum = splat(numbers[0]);
    UNROLLED for (int k = 1; k <= terms; k++) sum += ITEM(a, k) * numbers[k];
    return sum;
}

/* clang-format off */
#define OPERANDS_1 OF_A
#define OPERANDS_2 OF_A, OF_B
#define OPERANDS_3 OF_A, OF_B, OF_C
#define OPERATION_FORM(name, n) FORM(OP_##name, (n) + 1, op_##name(OPERANDS_##n))
#define SUM_FORM(n) FORM(FORM_sum + (n), (n) + 2, sum_of(a, copies, at, NUMBERS((n) + 1), n))
#define FORMS                                                                                      \
    FORM(OP_number, 2, NUMBER(1))                                                                  \
    FORM(OP_time, 1, t)                                                                            \
    FORM(OP_table, 3, op_table(NUMBERS(2), OF_A))                                                  \
    OPERATIONS(OPERATION_FORM)                                                                     \
    FORM(FORM_product_plus, 4, OF_A * OF_B + OF_C)                                                 \
    FORM(FORM_product_minus, 4, OF_A * OF_B - OF_C)                                                \
    FORM(FORM_minus_product, 4, OF_C - OF_A * OF_B)                                                \
    FORM(FORM_product_times, 4, OF_A * OF_B * OF_C)                                                \
    FORM(FORM_scaled, 3, OF_A * NUMBER(2))                                                         \
    FORM(FORM_scaled_plus, 4, OF_A * NUMBER(3) + OF_B)                                             \
    FORM(FORM_scaled_minus, 4, OF_A * NUMBER(3) - OF_B)                                            \
    FORM(FORM_scaled_times, 4, OF_A * NUMBER(3) * OF_B)                                            \
    FORM(FORM_product_scaled, 4, OF_A * OF_B * NUMBER(3))                                          \
    FORM(FORM_affine, 3, OF_A * NUMBER(2) + NUMBERS(2)[1])                                         \
    SUM_FORM(2) SUM_FORM(3) SUM_FORM(4) SUM_FORM(5) SUM_FORM(6) SUM_FORM(7) SUM_FORM(8)
/* clang-format on */

#endif
