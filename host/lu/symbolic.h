/* Plans the sparse LU of (shift M - h J): diagonal pivots in a fill-reducing order. */
#ifndef BIRK_LU_SYMBOLIC_H
#define BIRK_LU_SYMBOLIC_H

#include "base/scope.h"
#include "job.h"

/* Past this, the list of operations costs more than a dense LU saves. */
enum { MOST_LU_OPS = 4000000 };

/* target -= a * b, target *= a, or target = 1 / target. In the solve, `to` and `b` are unknowns. */
typedef struct {
    int kind, to, a, b;
} lu_op;

typedef struct {
    LIST(lu_op) ops; /* the factorisation's, then the solve's; none if there would be too many */
    int factor_ops;
    int_list table; /* the same, by target; see job.h */
    int solve_start, solve_end;
    int trailing, trailing_ops; /* its size, and the operation at which it starts */
    int entries;                /* with the fill */
} symbolic_lu;

/* The first n positions are the diagonal. A `patience` above 0 accepts so much more fill for each
 * pivot less to wait for, which on a band amounts to cyclic reduction. */
symbolic_lu symbolic_lu_create(arena *memory, int n, const position *positions, int count,
                               int patience);

#endif
