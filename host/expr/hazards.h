/* Finds the features of a right-hand side that a long step could pass over unnoticed: poles and
 * pulses. */
#ifndef BIRK_EXPR_HAZARDS_H
#define BIRK_EXPR_HAZARDS_H

#include "expr/graph.h"

/* The factors of denominators that are polynomials in the states and may change their sign, like
 * the km + c of a saturating rate. See kernels/safeguards/poles.h. */
int_list poles_of(const graph *g, int_list rhs);

/* Whether f is made of sums and products of the states alone, as mass-action kinetics is. */
bool is_polynomial_in_states(const graph *g, int_list rhs);

/* Whether f may have a narrow pulse along the time or along a state: one of the PULSES_ constants.
 */
int pulses_of(const graph *g, int_list rhs);

/* The arguments u of the functions in `formulas` that could shape a pulse in time. Each function is
 * level, or falls away, where |u| is far above 1. A state whose rate in `rhs` is constant is a
 * clock, and stands for the time. See kernels/safeguards/pulses.h. */
int_list pulse_arguments_of(graph *g, int_list formulas, int_list rhs, int differential);

#endif
