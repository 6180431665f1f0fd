/* What in a right-hand side a long step could pass over unawares. */
#ifndef BIRK_EXPR_HAZARDS_H
#define BIRK_EXPR_HAZARDS_H

#include "expr/graph.h"

/* The factors of denominators that are polynomials in the states and may change their sign, like
 * the km + c of a saturating rate. See kernels/barriers.h. */
int_list poles_of(const graph *g, int_list rhs);

/* One of PULSES_NONE and its kin. */
int pulses_of(const graph *g, int_list rhs);

#endif
