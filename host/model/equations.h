/* A model's formulas as nodes, grouped by what they are for. */
#ifndef BIRK_MODEL_EQUATIONS_H
#define BIRK_MODEL_EQUATIONS_H

#include "model/formula.h"

typedef struct {
    int_list rhs;                         /* the derivatives, then the constraints */
    int_list events;                      /* guards that fire as they rise to 0 */
    int_list start, fire, observe, rates; /* the outputs of these programs */
    const char **places; /* of each event that needs a crossing, for messages; else NULL */
    bool exact, stops;
} equations;

equations equations_build(resolver *r);

/* A guard with a floor in it, like mod(t, 0.1), lands a rounding error to either side of 0 when it
 * wraps. This one lands on 0, and so crosses as often as it would in exact arithmetic. */
int guard_snapped(graph *g, int guard);

/* Makes each switch in `rhs` and `events` read its mode. Returns the guards in the stepper's order,
 * followed by the sizes of their terms, and sets how many there are in `sizes`. */
int_list equations_lock(graph *g, equations *e, shape *sizes);

#endif
