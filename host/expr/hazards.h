/* Finds the features of a right-hand side that a long step could pass over unnoticed: poles and
 * pulses. */
#ifndef BIRK_EXPR_HAZARDS_H
#define BIRK_EXPR_HAZARDS_H

#include "expr/graph.h"

/* The factors of denominators that are polynomials in the states and may change their sign, like
 * the km + c of a saturating rate. See kernels/safeguards/poles.h. */
int_list poles_of(const graph *g, int_list rhs);

/* Whether f may have a narrow pulse along the time or along a state: one of the PULSES_ constants.
 */
int pulses_of(const graph *g, int_list rhs);

#endif
