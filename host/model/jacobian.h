/* The symbolic Jacobian. */
#ifndef BIRK_MODEL_JACOBIAN_H
#define BIRK_MODEL_JACOBIAN_H

#include "model/graph.h"

typedef struct {
    position at;
    int node;
} jacobian_entry;
typedef LIST(jacobian_entry) jacobian_list;

/* The entries that are not zero by structure, column by column. */
jacobian_list jacobian_of(graph *g, int_list equations);

/* How fast each root changes while the states and the time change at these rates. */
int_list derivatives_along(graph *g, int_list roots, int_list rates, int time_rate);

#endif
