/* The symbolic Jacobian. */
#ifndef BIRK_EXPR_JACOBIAN_H
#define BIRK_EXPR_JACOBIAN_H

#include "expr/graph.h"

typedef struct {
    position at;
    int node;
} jacobian_entry;
typedef LIST(jacobian_entry) jacobian_list;

/* The entries that are not zero by structure, column by column. */
jacobian_list jacobian_of(graph *g, int_list equations);

/* Roughly, g_frozen() has no derivative. */
typedef enum { ROUGHLY, EXACTLY } precision;

/* The same by any nodes, whose places in the list are the columns. NO_NODE leaves one empty. */
jacobian_list partials_of(graph *g, int_list equations, int_list seeds, precision how);

/* The roots' derivatives in one direction. `seed` gives each node's, and is told the usual one. */
typedef int seeding(void *context, const node *n, int usual);
int_list derivatives_of(graph *g, int_list roots, seeding *seed, void *context, precision how);

/* How fast each root changes while the states and the time change at these rates. */
int_list derivatives_along(graph *g, int_list roots, int_list rates, int time_rate);

#endif
