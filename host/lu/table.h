/* Gathers the operations of a symbolic factorisation by their target, which then stays in registers
 * while it is computed. Each target keeps the order of its own operations, so results are bitwise
 * identical. */
#ifndef BIRK_LU_TABLE_H
#define BIRK_LU_TABLE_H

#include "lu/operations.h"

typedef struct {
    int n;
    const int *order, *rank;       /* the pivots, and each state's place among them */
    const int *row_of, *column_of; /* of each entry */
    int backward;                  /* the first operation of the back substitution */
} lu_shape;

/* Starts a target's record, and returns its place. */
int lu_record_begin(arena *memory, int_list *table, int target);
void lu_record_add(arena *memory, int_list *table, int head, lu_op op);

void lu_tabulate(arena *memory, symbolic_lu *lu, lu_shape of);

#endif
