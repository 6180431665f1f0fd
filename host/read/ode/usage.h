/* Which names the equations read. The graph cannot tell, as equal formulas share one node. */
#ifndef BIRK_READ_ODE_USAGE_H
#define BIRK_READ_ODE_USAGE_H

#include "read/ode/resolver.h"

/* `equations` has the names in the rates, constraints and events. The start values count as
 * equations too, and so do the terms of doses, such as F_x. */
void usage_trace(const resolver *r, symbol *equations);

#endif
