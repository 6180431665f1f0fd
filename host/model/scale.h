/* Absolute tolerances for a model whose units could be anything. */
#ifndef BIRK_MODEL_SCALE_H
#define BIRK_MODEL_SCALE_H

#include "model/description.h"

/* A state's default atol is this share of its scale. */
#define ATOL_SHARE 1e-10
/* What an event or a dose brings sets the scale only if it is below this share of the usual one. */
#define MUCH_SMALLER 1e-3

/* An event gives the state or held value `target` this value. Both are nodes along the path. */
typedef struct {
    int target, value;
} event_effect;
typedef LIST(event_effect) effect_list;

/* Sets each state's atol, and the model's, from its values at the start with the default inputs,
 * and from what events and functions of the time bring later. */
void description_scale_atol(description *d, effect_list effects);

#endif
