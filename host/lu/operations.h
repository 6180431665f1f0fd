/* The result of a symbolic factorisation: the operations that factor the matrix and solve with it.
 */
#ifndef BIRK_LU_OPERATIONS_H
#define BIRK_LU_OPERATIONS_H

#include "base/scope.h"
#include "job.h"

/* target -= a * b, target *= a, or target = 1 / target. In the solve, `to` and `b` are unknowns. */
typedef struct {
    int kind, to, a, b;
} lu_op;

typedef struct {
    LIST(lu_op) ops; /* the factorisation's, then the solve's; none if there would be too many */
    int factor_ops;
    int_list table; /* the same, by target; see job.h */
    int solve_start, solve_end;
    int trailing, trailing_ops; /* the dense trailing block's size, and its first operation */
    int entries;                /* of L and U, including the fill */
    const position *positions;  /* of each of those */
    const int *rank;            /* each state's place among the pivots */
} symbolic_lu;

#endif
