/* Symbolic factorisation of (lambda M - h J), where lambda is an eigenvalue of the inverse of A.
 * The pivots are diagonal, in a fill-reducing order. */
#ifndef BIRK_LU_SYMBOLIC_H
#define BIRK_LU_SYMBOLIC_H

#include "lu/operations.h"

/* Past this, the list of operations costs more than a dense LU saves. */
enum { MOST_LU_OPS = 4000000 };

/* The first n positions are the diagonal. A `depth_weight` above 0 accepts that much more fill to
 * shorten a chain of dependent pivots by one, which on a band amounts to cyclic reduction. */
symbolic_lu symbolic_lu_create(arena *memory, int n, const position *positions, int count,
                               int depth_weight);

#endif
