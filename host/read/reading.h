/* A model is read again, from its document, for each set of options that changes it. */
#ifndef BIRK_READ_READING_H
#define BIRK_READ_READING_H

#include "base/options.h"
#include "model/dosing_needs.h"
#include "model/model.h"

/* The model itself, or one in `memory` that follows those of the options that bear on it. */
const birk_model *model_with_options(arena *memory, const birk_model *model,
                                     const birk_options *options);

/* The model itself, or one in `memory` that is no outline, and has each input that is `given`
 * awake and what the records need. Its
 * names and their order are the same. `given` may be NULL. */
const birk_model *model_completed(arena *memory, const birk_model *model, const bool *given,
                                  dosing_needs needs);

#endif
