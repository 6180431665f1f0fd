/* Gathers the operations of a symbolic factorisation by their target, which then stays in registers
 * while it is computed. Each target keeps the order of its own operations, so results are bitwise
 * identical. */
#ifndef BIRK_LU_TABLE_H
#define BIRK_LU_TABLE_H

#include "lu/operations.h"

typedef struct {
    int n;
    const int *order; /* the pivots */
    int backward;     /* the first operation of the back substitution */
} lu_shape;

void lu_tabulate(arena *memory, symbolic_lu *lu, lu_shape of);

#endif
