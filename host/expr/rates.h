/* How fast formulas change along the solution. */
#ifndef BIRK_EXPR_RATES_H
#define BIRK_EXPR_RATES_H

#include "expr/graph.h"

/* The last `algebraic` entries of `rhs` are constraints. A rate is NaN if it needs the rate of an
 * algebraic state that only a coupled system of constraints determines. */
int_list rates_of(graph *g, int_list formulas, int_list rhs, int algebraic);

#endif
