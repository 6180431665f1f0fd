/* How fast formulas change along the solution. */
#ifndef BIRK_EXPR_RATES_H
#define BIRK_EXPR_RATES_H

#include "expr/graph.h"

/* The last `algebraic` of `rhs` are constraints. A rate is no number if it needs an algebraic state
 * whose equations can only be solved together. */
int_list rates_of(graph *g, int_list formulas, int_list rhs, int algebraic);

#endif
