/* Equality of values that move, as in the trigger time == T.
 *
 * It holds for a few rounding errors, or else a step could pass over it. That span starts at T and
 * never before, so that the event falls due together with those of time >= T. */
#ifndef BIRK_READ_SBML_EQUALITY_H
#define BIRK_READ_SBML_EQUALITY_H

#include "expr/graph.h"

/* The rounding error of a difference, or 0 where that is not finite. */
int equality_slack(graph *g, int difference);

/* 1 where the difference counts as 0, and else 0. */
int equality_holds(graph *g, int difference);

/* A node that is the time at which the difference is 0, if that is now within rounding, and else
 * `otherwise`. */
int equality_instant(graph *g, int difference, int otherwise);

#endif
