/* Absolute tolerances for a model whose units could be anything. */
#ifndef BIRK_MODEL_SCALE_H
#define BIRK_MODEL_SCALE_H

#include "model/description.h"

/* Sets each state's atol, and the model's, from its values at the start with the default inputs. */
void description_scale_atol(description *d);

#endif
