/* From a model's description to its programs and its symbolic factorisation. */
#ifndef BIRK_MODEL_BUILD_H
#define BIRK_MODEL_BUILD_H

#include "model/model.h"

/* Fills in a model that already has its arena, and frees the description. With `outline`, the
 * Jacobian and the sensitivities are left out. */
void model_build(birk_model *model, description *d, bool outline);

#endif
