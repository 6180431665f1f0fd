/* What the cycles of a steady-state dose need to know of a model; see kernels/events/cycles.h. */
#ifndef BIRK_MODEL_CYCLING_H
#define BIRK_MODEL_CYCLING_H

#include "model/description.h"

typedef struct {
    /* For each state: no rate reads it, its own included, but those of other such states. */
    bool *accumulates;
    int_list stops;           /* the events that only stop the system once a condition holds */
    bool has_timed_rates;     /* t appears in a rate or a constraint */
    bool has_timed_events;    /* or in the root function of another event */
    bool has_discrete_states; /* a rate reads a parameter that an event assigns */
} cycling;

/* The result belongs to `memory`. */
cycling cycling_of(arena *memory, const description *d);

#endif
