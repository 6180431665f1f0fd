/* Plans the sparse LU of (shift M - h J): diagonal pivots in a fill-reducing order. */
#ifndef BIRK_LU_SYMBOLIC_H
#define BIRK_LU_SYMBOLIC_H

#include "lu/operations.h"

/* Past this, the list of operations costs more than a dense LU saves. */
enum { MOST_LU_OPS = 4000000 };

/* The first n positions are the diagonal. A `patience` above 0 accepts so much more fill for each
 * pivot less to wait for, which on a band amounts to cyclic reduction. */
symbolic_lu symbolic_lu_create(arena *memory, int n, const position *positions, int count,
                               int patience);

#endif
