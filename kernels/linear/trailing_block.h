/* The dense trailing block of a sparse LU: its last rows and columns, which fill up. It is factored
 * two by two entries at a time, which halves the loads. Each entry still subtracts its products in
 * the order of the symbolic factorisation. */
#ifndef BIRK_KERNELS_LINEAR_TRAILING_BLOCK_H
#define BIRK_KERNELS_LINEAR_TRAILING_BLOCK_H

#include "linear/block_arithmetic.h"

/* One of a scheme's matrices. */
typedef struct {
    vec factors;
    const int *entries; /* [size][size] */
    int size, parts;
    blocking m;
} trailing_block;

INLINED vec entry_at(trailing_block b, int row, int column) {
    return BLOCKS_AT(b.factors, b.m, b.entries[row * b.size + column]);
}

/* Takes away the products from pivot `from` on, which are at most one. */
INLINED void finish_entry(trailing_block b, real *x, int row, int column, int from) {
    if (from < row && from < column)
        subtract_blocks(b.m, b.parts, x, entry_at(b, row, from), entry_at(b, from, column));
    if (column < row) multiply_blocks(b.m, b.parts, x, entry_at(b, column, column));
    if (column == row) invert_blocks(b.m, b.parts, x);
    UNROLLED for (int j = 0; j < b.parts; j++) entry_at(b, row, column)[j] = x[j];
}

#define EACH_OF_TILE(k) UNROLLED for (int k = 0; k < 4; k++)

INLINED void factor_tile(trailing_block b, int row, int column) {
    const int depth = row < column ? row : column;
    real x[4][2];
    EACH_OF_TILE(k) {
        UNROLLED for (int j = 0; j < b.parts; j++) x[k][j] =
            entry_at(b, row + k / 2, column + k % 2)[j];
    }
    ROLLED for (int pivot = 0; pivot < depth; pivot++) {
        EACH_OF_TILE(k)
        subtract_blocks(b.m, b.parts, x[k], entry_at(b, row + k / 2, pivot),
                        entry_at(b, pivot, column + k % 2));
    }
    EACH_OF_TILE(k) finish_entry(b, x[k], row + k / 2, column + k % 2, depth);
}

/* Goes in bands of rows that stay in the cache, while the rows above them pass by. */
INLINED void factor_one_block(trailing_block b) {
    enum { BAND = 8 };
    ROLLED for (int top = 0; top < b.size; top += BAND) {
        const int bottom = top + BAND < b.size ? top + BAND : b.size;

        ROLLED for (int column = 0; column < b.size; column += 2)
            ROLLED for (int row = top; row < bottom; row += 2) factor_tile(b, row, column);
    }
}

OUTLINED void factor_trailing_block(vec factors, const int *entries, int size, int reals,
                                    int stages) {
    ROLLED for (int j = 0; j < stages; j += j < reals ? 1 : 2) {
        const trailing_block lone = {factors + j, entries, size, 1, {1, stages}},
                             pair = {factors + j, entries, size, 2, {0, stages}};
        if (j < reals)
            factor_one_block(lone);
        else
            factor_one_block(pair);
    }
}

#endif
