/* Finds a model's switches and makes them hold their modes; see kernels/events/modes.h. */
#ifndef BIRK_MODEL_SWITCHES_H
#define BIRK_MODEL_SWITCHES_H

#include "expr/graph.h"

/* A root function with a floor in it, like mod(t, 0.1), lands a rounding error to either side of 0
 * when it wraps. The function returned lands exactly on 0, and so crosses as often as it would in
 * exact arithmetic. */
int root_function_snapped(graph *g, int root_function);

/* Makes each switch in PROGRAM_rhs and in the events' root functions read its mode. Fills in
 * PROGRAM_roots and PROGRAM_rates, and their counts in `sizes`. With switches, the rates end
 * with the change that f feels from their new modes; see expr/levels.h. */
void switches_lock(graph *g, int_list events, int_list outputs[PROGRAM_COUNT], shape *sizes);

#endif
