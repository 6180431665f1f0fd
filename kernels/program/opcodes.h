/* What a row of each opcode computes, as the cases of a switch. The includer defines OPCODE(code,
 * ints in a row, value); `at` is the row, and a, b and c are the places of its operands. */
#ifndef BIRK_KERNELS_PROGRAM_OPCODES_H
#define BIRK_KERNELS_PROGRAM_OPCODES_H

#include "job.h"
#include "lanes/maths.h"

/* A kernel that is compiled for its model leaves out the others. */
#ifndef USED_OPCODES
#define USED_OPCODES (~0ULL)
#endif
#define IS_USED(opcode) (USED_OPCODES >> (opcode)&1)

#ifdef __CUDACC__
#define ITEM(array, k) (array)[(unsigned)at[k] / 8]
#else
#define ITEM(array, k) (*(real *)((char *)(array) + (long long)(unsigned)at[k] * LANES))
#endif
#define NUMBERS(k) ((const double *)((const char *)numbers + (unsigned)at[k]))
#define NUMBER(k) splat(*NUMBERS(k))
#define OF_A ITEM(a, 1)
#define OF_B ITEM(b, 2)
#define OF_C ITEM(c, 3)

INLINED real sum_of(vec a, const int *at, const double *numbers, int terms) {
    real sum = splat(numbers[0]);
    UNROLLED for (int k = 1; k <= terms; k++) sum += ITEM(a, k) * numbers[k];
    return sum;
}

/* clang-format off */
#define OPERANDS_1 OF_A
#define OPERANDS_2 OF_A, OF_B
#define OPERANDS_3 OF_A, OF_B, OF_C
#define OPERATION_OPCODE(name, n) OPCODE(OP_##name, (n) + 1, op_##name(OPERANDS_##n))
#define SUM_OPCODE(n) OPCODE(OPCODE_sum + (n), (n) + 2, sum_of(a, at, NUMBERS((n) + 1), n))
#define OPCODES                                                                                      \
    OPCODE(OP_number, 2, NUMBER(1))                                                                  \
    OPCODE(OP_time, 1, t)                                                                            \
    OPCODE(OP_table, 3, op_table(NUMBERS(2), OF_A))                                                  \
    OPERATIONS(OPERATION_OPCODE)                                                                     \
    OPCODE(OPCODE_product_plus, 4, OF_A * OF_B + OF_C)                                                 \
    OPCODE(OPCODE_product_minus, 4, OF_A * OF_B - OF_C)                                                \
    OPCODE(OPCODE_minus_product, 4, OF_C - OF_A * OF_B)                                                \
    OPCODE(OPCODE_product_times, 4, OF_A * OF_B * OF_C)                                                \
    OPCODE(OPCODE_scaled, 3, OF_A * NUMBER(2))                                                         \
    OPCODE(OPCODE_scaled_plus, 4, OF_A * NUMBER(3) + OF_B)                                             \
    OPCODE(OPCODE_scaled_minus, 4, OF_A * NUMBER(3) - OF_B)                                            \
    OPCODE(OPCODE_scaled_times, 4, OF_A * NUMBER(3) * OF_B)                                            \
    OPCODE(OPCODE_product_scaled, 4, OF_A * OF_B * NUMBER(3))                                          \
    OPCODE(OPCODE_affine, 3, OF_A * NUMBER(2) + NUMBERS(2)[1])                                         \
    SUM_OPCODE(2) SUM_OPCODE(3) SUM_OPCODE(4) SUM_OPCODE(5) SUM_OPCODE(6) SUM_OPCODE(7) SUM_OPCODE(8)
/* clang-format on */

#endif
