/* What values a node can take, by interval arithmetic. The bounds may be wider than the truth. */
#ifndef BIRK_MODEL_BOUNDS_H
#define BIRK_MODEL_BOUNDS_H

#include "model/graph.h"

typedef struct {
    double low, high;
} interval;

/* For every node so far. Each parameter is taken to keep the sign that it has in `parameters`,
 * unless that is 0 or NULL. */
const interval *graph_bounds(const graph *g, const double *parameters);

#endif
