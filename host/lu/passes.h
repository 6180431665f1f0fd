/* Packs a symbolic factorisation into passes for one warp; kernels/linear/lu_passes.h runs them. */
#ifndef BIRK_LU_PASSES_H
#define BIRK_LU_PASSES_H

#include "lu/operations.h"

typedef struct {
    int products, followers; /* the most of any lane */
} lu_pass_shape;

typedef struct {
    int entries;    /* cells of a matrix: the factors, a 0, and the inverted block */
    int trailing;   /* the rows of that block */
    int index_bits; /* 16, or 32 for a matrix of very many cells */
    int_list table;
    int factor_start, solve_start; /* in the table */
    int factor_passes, forward_passes, backward_passes;
    LIST(lu_pass_shape) solve_shapes; /* none if there are too many to have code for each */
    double factor_cost, solve_cost;   /* estimated instructions for a complex matrix */
} packed_lu;

/* The block has 2 rows more than a multiple of 4, so that its rows start in different banks of
 * shared memory. Its size may also be 0. */
enum { LARGEST_INVERTED_BLOCK = 30, INVERTED_BLOCK_STEP = 4 };

packed_lu pack_lu(arena *memory, const symbolic_lu *lu, int n, int trailing);

#endif
