/* Where the sparse LU keeps its numbers.
 *
 * A row holds one entry of the factors, or one unknown, for all stages. The entries come first,
 * with the pivots at their head, and the unknowns follow. A lone thread works on all matrices at
 * once, and so keeps each row together. In a team each matrix has a lane or a warp, and a plane of
 * its own with the parts of its complex numbers interleaved. Lanes of one warp must run the same
 * code, so they treat a real matrix as a complex one. */
#ifndef BIRK_KERNELS_LINEAR_STORAGE_H
#define BIRK_KERNELS_LINEAR_STORAGE_H

#include "linear/block_arithmetic.h"

#define UNKNOWN(i) (FACTOR_ENTRIES + (i))

KERNEL int is_imaginary(const scheme *m, int stage) {
    return stage >= m->reals && (stage - m->reals) % 2 == 1;
}

#ifdef IN_TEAM
/* Tells the compiler what it cannot see in a function that is not inlined. */
#define IS_SHARED(planes) ((sizeof *(planes) == 4 ? SHARED_AT_singles : SHARED_AT_factors) >= 0)

KERNEL int matrices_in(const scheme *m, int blocks) {
    return blocks <= m->reals ? blocks : (blocks + m->reals) / 2;
}

KERNEL int plane_start(const scheme *m, int matrix) {
    return (int)PLANE * (CREW ? matrix + GREATER(matrix - m->reals, 0) : 2 * matrix);
}

KERNEL int cell_of(const scheme *m, int row, int stage) {
    if (stage < m->reals) return plane_start(m, stage) + row * (CREW ? 1 : 2);
    return plane_start(m, (stage + m->reals) / 2) + 2 * row + is_imaginary(m, stage);
}
#else
KERNEL int cell_of(const scheme *m, int row, int stage) { return row * m->stages + stage; }
#endif

/* Both take the first `blocks` stages of a row. */
INLINED void get_row(const scheme *m, int blocks, ANY_VEC cells, int row, ANY_REAL *x) {
    EACH_BLOCK(j) x[j] = cells[cell_of(m, row, j)];
}

INLINED void put_row(const scheme *m, int blocks, ANY_VEC cells, int row, const ANY_REAL *x) {
    EACH_BLOCK(j) {
        cells[cell_of(m, row, j)] = x[j];
#ifdef IN_TEAM
        if (!CREW && j < m->reals) cells[cell_of(m, row, j) + 1] = 0;
#endif
    }
}

#endif
