/* What records need of a model: where doses go, and which values they can change. */
#ifndef BIRK_MODEL_DOSING_H
#define BIRK_MODEL_DOSING_H

#include "model/model.h"

/* What the host works out for each state. An amount is divided by the size, which is that of the
 * compartment if the state is a concentration, and else 1. */
enum { SCALE_BIOAVAILABILITY, SCALE_LAG, SCALE_SIZE, SCALE_COUNT };

typedef struct dosing {
    int states;             /* the number of the model's own differential states */
    const char **why_not;   /* for each: why it takes no dose, or NULL */
    int first_rate;         /* the first of the held values that are the states' infusion rates */
    int *held_of;           /* for each named input: its held value, or -1 */
    int_list changing;      /* held values that events change, or that follow from inputs */
    bool is_scaled;         /* some state has an F_ or an ALAG_ */
    name_table targets;     /* for each state, its name as a CMT: a species goes by its id */
    bool has_sizes;         /* some state is a concentration */
    int *diluted;           /* for each held value: how many states' sizes depend on it */
    const char **why_fixed; /* for each held value: why a record cannot change it, or NULL */
    /* PROGRAM_observe gives each state's scales. PROGRAM_row_sensitivity gives
     * their derivatives, and takes the held values' derivatives as its y. */
    programs scales;
} dosing;

/* Adds the infusions to the description. The result belongs to `memory`. */
const dosing *dosing_add(arena *memory, description *d);

#endif
