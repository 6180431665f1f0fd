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

/* Whether a value that g_frozen() marks counts as a constant, or is differentiated like any other.
 */
typedef enum { KEEP_FROZEN, THROUGH_FROZEN } freezing;

/* The same with respect to any nodes, whose places in `seeds` are the columns. NO_NODE leaves a
 * column empty. */
jacobian_list partials_of(graph *g, int_list equations, int_list seeds, freezing how);

/* The directional derivatives of the nodes `roots`. `seed` returns each node's derivative, and is
 * given the one that the chain rule yields. */
typedef int seeding(void *context, const node *n, int usual);
int_list derivatives_of(graph *g, int_list roots, seeding *seed, void *context, freezing how);

/* One step of that, through frozen values: the derivative of `self`, which is `op` of the operands
 * `in`, from their derivatives `d`. */
int derivative_from(graph *g, int op, int self, const int in[3], const int d[3]);

/* How fast each root changes while the states and the time change at these rates. */
int_list derivatives_along(graph *g, int_list roots, int_list rates, int time_rate);

#endif
