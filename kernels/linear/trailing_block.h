/* The last rows and columns of a planned LU, which fill up. They are factored as a dense matrix,
 * two by two entries at a time, which halves the loads. Each entry still takes away its products in
 * the plan's order. */
#ifndef BIRK_KERNELS_LINEAR_TRAILING_BLOCK_H
#define BIRK_KERNELS_LINEAR_TRAILING_BLOCK_H

#include "linear/block_arithmetic.h"

/* One of a scheme's matrices. */
typedef struct {
    vec factors;
    const int *entries; /* [size][size] */
    int size, parts;
    blocking m;
} corner;

INLINED vec corner_at(corner c, int row, int column) {
    return BLOCKS_AT(c.factors, c.m, c.entries[row * c.size + column]);
}

/* Takes away the products from pivot `from` on, which are at most one. */
INLINED void finish_entry(corner c, real *x, int row, int column, int from) {
    if (from < row && from < column)
        subtract_blocks(c.m, c.parts, x, corner_at(c, row, from), corner_at(c, from, column));
    if (column < row) multiply_blocks(c.m, c.parts, x, corner_at(c, column, column));
    if (column == row) invert_blocks(c.m, c.parts, x);
    UNROLLED for (int j = 0; j < c.parts; j++) corner_at(c, row, column)[j] = x[j];
}

#define EACH_OF_TILE(k) UNROLLED for (int k = 0; k < 4; k++)

INLINED void factor_tile(corner c, int row, int column) {
    const int depth = row < column ? row : column;
    real x[4][2];
    EACH_OF_TILE(k) {
        UNROLLED for (int j = 0; j < c.parts; j++) x[k][j] =
            corner_at(c, row + k / 2, column + k % 2)[j];
    }
    ROLLED for (int pivot = 0; pivot < depth; pivot++) {
        EACH_OF_TILE(k)
        subtract_blocks(c.m, c.parts, x[k], corner_at(c, row + k / 2, pivot),
                        corner_at(c, pivot, column + k % 2));
    }
    EACH_OF_TILE(k) finish_entry(c, x[k], row + k / 2, column + k % 2, depth);
}

/* Goes in bands of rows that stay in the cache, while the rows above them pass by. */
INLINED void factor_corner_of(corner c) {
    enum { BAND = 8 };
    ROLLED for (int top = 0; top < c.size; top += BAND) {
        const int bottom = top + BAND < c.size ? top + BAND : c.size;

        ROLLED for (int column = 0; column < c.size; column += 2)
            ROLLED for (int row = top; row < bottom; row += 2) factor_tile(c, row, column);
    }
}

OUTLINED void factor_corner(vec factors, const int *entries, int size, int reals, int stages) {
    ROLLED for (int j = 0; j < stages; j += j < reals ? 1 : 2) {
        const corner lone = {factors + j, entries, size, 1, {1, stages}},
                     pair = {factors + j, entries, size, 2, {0, stages}};
        if (j < reals)
            factor_corner_of(lone);
        else
            factor_corner_of(pair);
    }
}

#endif
