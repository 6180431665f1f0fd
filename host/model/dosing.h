/* What records need of a model: where doses go, and which values they can change. */
#ifndef BIRK_MODEL_DOSING_H
#define BIRK_MODEL_DOSING_H

#include "model/model.h"

typedef struct dosing {
    int states;           /* the number of the model's own differential states */
    const char **why_not; /* for each: why it takes no dose, or NULL */
    int first_rate;       /* the first of the held values that are the states' infusion rates */
    int *held_of;         /* for each named input: its held value, or -1 */
    int_list changing;    /* held values that events change, or that follow from inputs */
    bool is_scaled;       /* some state has an F_ or an ALAG_ */
    /* PROGRAM_observe gives each state's bioavailability and lag. PROGRAM_row_sensitivity gives
     * their derivatives, and takes the held values' derivatives as its y. */
    programs scales;
} dosing;

/* Adds the infusions to the description. The result belongs to `memory`. */
const dosing *dosing_add(arena *memory, description *d);

#endif
