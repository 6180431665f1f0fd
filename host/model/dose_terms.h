/* The names by which a model shapes the doses into its state x, number n: F_x or Fn, ALAG_x or
 * ALAGn, R_x or Rn, and D_x or Dn. The second of each is NONMEM's. */
#ifndef BIRK_MODEL_DOSE_TERMS_H
#define BIRK_MODEL_DOSE_TERMS_H

#include "model/description.h"

/* What the host works out for each state. An amount is divided by the size, which is that of the
 * compartment if the state is a concentration, and else 1. */
enum { SCALE_BIOAVAILABILITY, SCALE_LAG, SCALE_RATE, SCALE_DURATION, SCALE_SIZE, SCALE_COUNT };

extern const char *const DOSE_TERM_LETTERS[SCALE_SIZE];

typedef struct {
    int node;            /* or NO_NODE */
    const char *why_not; /* why a name that the model has cannot serve, or NULL */
    bool is_numbered;    /* the name is NONMEM's */
} dose_term;

/* Whether this is such a name of the first kind. */
bool is_named_dose_term(const description *d, const char *name);

/* For each of the model's names: whether an equation reads it. */
const bool *names_in_equations(const description *d);

/* `target` is the state's name as a CMT. The message belongs to `memory`. */
dose_term dose_term_find(arena *memory, const description *d, const bool *in_equations, int scale,
                         int state, const char *target);

/* The host evaluates terms and sizes before the run, so they may depend neither on states nor on
 * values that events change. */
bool is_known_ahead(const description *d, int path);

#endif
