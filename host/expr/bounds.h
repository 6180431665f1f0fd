/* What values a node can take, by interval arithmetic. The bounds may be wider than the truth. */
#ifndef BIRK_EXPR_BOUNDS_H
#define BIRK_EXPR_BOUNDS_H

#include "expr/graph.h"

typedef struct {
    double low, high;
} interval;

/* For every node so far. The first `count` parameters are taken to keep the signs that they have
 * here, but for 0. */
const interval *graph_bounds(const graph *g, const double *parameters, int count);

#endif
