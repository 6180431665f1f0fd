/* What values a node can take, by interval arithmetic. The bounds may be wider than the truth. */
#ifndef BIRK_EXPR_BOUNDS_H
#define BIRK_EXPR_BOUNDS_H

#include "expr/graph.h"

typedef struct {
    double low, high;
} interval;

/* Returns bounds for every node so far. The first `count` parameters are assumed to keep the signs
 * that they have here, unless they are 0. */
const interval *graph_bounds(const graph *g, const double *parameters, int count);

#endif
