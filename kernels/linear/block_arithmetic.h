/* The operations of a sparse LU.
 *
 * Each acts on all of a scheme's matrices (mu M - h J) at once, which keeps independent
 * arithmetic in flight. `blocks` counts the stages to treat: one for each real matrix, two (real
 * part, imaginary part) for each complex one. */
#ifndef BIRK_KERNELS_LINEAR_BLOCK_ARITHMETIC_H
#define BIRK_KERNELS_LINEAR_BLOCK_ARITHMETIC_H

#include "method/scheme.h"

/* A scheme's matrices: so many stages, of which so many are real. */
typedef struct {
    int reals, stages;
} blocking;

#define EACH_REAL(j) UNROLLED for (int j = 0; j < m.reals && j < blocks; j++)
#define EACH_PAIR(j) UNROLLED for (int j = m.reals; j < blocks; j += 2)
#define EACH_BLOCK(j) UNROLLED for (int j = 0; j < blocks; j++)

/* x *= a */
INLINED void multiply_blocks(blocking m, int blocks, ANY_REAL *x, ANY_VEC a) {
    EACH_REAL (j) x[j] *= a[j];
    EACH_PAIR (j) {
        const ELEMENT_OF(x) re = x[j], im = x[j + 1], a_re = a[j], a_im = a[j + 1];
        x[j] = madd(re, a_re, -(im * a_im));
        x[j + 1] = madd(re, a_im, im * a_re);
    }
}

/* x -= a * b */
INLINED void subtract_blocks(blocking m, int blocks, ANY_REAL *x, ANY_VEC a, ANY_VEC b) {
    EACH_REAL (j) x[j] = madd(a[j], -b[j], x[j]);
    EACH_PAIR (j) {
        const ELEMENT_OF(x) a_re = a[j], a_im = a[j + 1], b_re = b[j], b_im = b[j + 1];
        x[j] = madd(a_im, b_im, madd(a_re, -b_re, x[j]));
        x[j + 1] = madd(a_im, -b_re, madd(a_re, -b_im, x[j + 1]));
    }
}

INLINED void invert_blocks(blocking m, int blocks, ANY_REAL *x) {
    EACH_REAL (j) x[j] = reciprocal(x[j]);
    EACH_PAIR (j) {
        const ELEMENT_OF(x) scale = reciprocal(madd(x[j], x[j], x[j + 1] * x[j + 1]));
        x[j] *= scale;
        x[j + 1] *= -scale;
    }
}

#define BLOCKS_AT(array, m, k) ((array) + (k) * (m).stages)

/* The factorisation and the solve do the same, to the entries or to the unknowns: `targets`. A
 * target takes away its products, and is then finished. It stays in registers meanwhile. */
INLINED void finish_target(ANY_VEC factors, blocking m, int blocks, ANY_REAL *x, ANY_VEC target,
                           int kind, int a) {
    if (kind == LU_scale) multiply_blocks(m, blocks, x, BLOCKS_AT(factors, m, a));
    if (kind == LU_invert) invert_blocks(m, blocks, x);
    EACH_BLOCK(j) target[j] = x[j];
}

/* A kernel that has its LU unrolled calls this with constants. */
INLINED void lu_step(ANY_VEC factors, blocking m, int blocks, ANY_VEC targets, int kind, int to,
                     int a, int b) {
    ELEMENT_OF(targets) x[MAX_STAGES];
    EACH_BLOCK(j) x[j] = BLOCKS_AT(targets, m, to)[j];
    if (kind == LU_subtract)
        subtract_blocks(m, blocks, x, BLOCKS_AT(factors, m, a), BLOCKS_AT(targets, m, b));
    finish_target(factors, m, blocks, x, BLOCKS_AT(targets, m, to), kind, a);
}

/* Returns the next record. */
INLINED const int *lu_record(vec factors, blocking m, int blocks, vec targets, const int *heading) {
    const vec target = BLOCKS_AT(targets, m, heading[LU_TARGET]);
    const int *at = heading + LU_PAIRS, *last = at + 2 * heading[LU_PRODUCTS];
    real x[MAX_STAGES];
    EACH_BLOCK(j) x[j] = target[j];
    ROLLED for (; at < last; at += 2)
        subtract_blocks(m, blocks, x, BLOCKS_AT(factors, m, at[0]), BLOCKS_AT(targets, m, at[1]));
    finish_target(factors, m, blocks, x, target, heading[LU_FINISH], heading[LU_PIVOT]);
    return last;
}

#endif
