/* What records need of a model: where doses go, and which values they can change. */
#ifndef BIRK_MODEL_DOSING_H
#define BIRK_MODEL_DOSING_H

#include "model/cycling.h"
#include "model/dose_terms.h"
#include "model/dosing_needs.h"
#include "model/model.h"

typedef dose_term state_terms[SCALE_SIZE];

typedef struct dosing {
    int states;             /* the number of the model's own differential states */
    int events;             /* and of its own events */
    dosing_needs needs;     /* that it meets */
    state_terms *terms;     /* for each state; their nodes only tell which there are */
    const char **why_not;   /* for each: why it takes no dose, or NULL */
    int first_rate;         /* the first of the held values that are the states' infusion rates */
    int first_switch;       /* the same for those that are 1 while a state is turned off */
    int *held_of;           /* for each named input: its held value, or -1 */
    int_list changing;      /* held values that events change, or that follow from inputs */
    bool is_scaled;         /* some state has an F_ or an ALAG_, or an R_ or a D_ that is needed */
    name_table targets;     /* for each state, its name as a CMT: a species goes by its id */
    bool has_sizes;         /* some state is a concentration */
    int *diluted;           /* for each held value: how many states' sizes depend on it */
    const char **why_fixed; /* for each held value: why a record cannot change it, or NULL */
    /* PROGRAM_observe gives each state's scales. PROGRAM_row_sensitivity gives
     * their derivatives, and takes the held values' derivatives as its y. */
    programs scales;
    cycling cycles;
} dosing;

/* Adds the infusions to the description. The result belongs to `memory`. */
const dosing *dosing_add(arena *memory, description *d, dosing_needs needs);

static inline bool dosing_has_cycles(const dosing *doses) {
    return doses && doses->needs & NEEDS_CYCLES;
}

#endif
