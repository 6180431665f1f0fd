/* Quotients whose two sides vanish together, like u / (1 - exp(-u)) or x / abs(x). As written they
 * are 0/0 at one point, and lose their digits near it. */
#ifndef BIRK_EXPR_REMOVABLE_H
#define BIRK_EXPR_REMOVABLE_H

#include "expr/graph.h"

/* Replaces the nodes in each list by ones that are evaluated stably. */
void remove_singularities(graph *g, int_list *const *lists, int count);

#endif
