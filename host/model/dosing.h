/* What records need of a model: where doses go, and which values they can change. */
#ifndef BIRK_MODEL_DOSING_H
#define BIRK_MODEL_DOSING_H

#include "model/model.h"

typedef struct dosing {
    int states;           /* the model's own, without the algebraic ones */
    const char **why_not; /* for each: why it takes no dose, or NULL */
    int first_rate;       /* among the held values: each one's infusion */
    int *held_of;         /* for each named input: its held value, or -1 */
    int_list changing;    /* held values that the model's events change */
    bool is_scaled;       /* some state has an F_ or an ALAG_ */
    /* Its PROGRAM_observe gives each state's bioavailability and lag, and PROGRAM_row_sensitivity
     * their derivatives, from those of the held values in y. */
    programs scales;
} dosing;

/* Adds the infusions to the description. The result belongs to `memory`. */
const dosing *dosing_add(arena *memory, description *d);

#endif
