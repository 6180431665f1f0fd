/* Bounds on the terms that make up a value. They set the scale of its tolerance and of its rounding
 * error: y - 1000 is known no better than y, even where it is near 0. */
#ifndef BIRK_EXPR_TERM_SIZES_H
#define BIRK_EXPR_TERM_SIZES_H

#include "expr/graph.h"

/* Appends each value's bound to the list. */
void append_term_sizes(graph *g, int_list *values);

/* A bound on the rounding error of a value. */
int rounding_noise(graph *g, int value);

#endif
