/* Formulas that are flat, although the chain rule gives 0 times infinity. */
#ifndef BIRK_EXPR_PLATEAUS_H
#define BIRK_EXPR_PLATEAUS_H

#include "expr/graph.h"

/* Returns the roots in a form for differentiating. A power whose base is clipped to 0, and a
 * sigmoid whose exponential overflows, each become a choice that takes a constant there. */
int_list with_plateaus(graph *g, int_list roots);

#endif
