/* The programs of forward sensitivities; see kernels/sensitivity/vectors.h. */
#ifndef BIRK_MODEL_SENSITIVITIES_H
#define BIRK_MODEL_SENSITIVITIES_H

#include "model/model.h"

/* Reads the inputs of --sensitivity, once the model has its names and columns. */
void sensitivity_inputs_choose(birk_model *model, const char *list);

/* Whether a column has sensitivities. They are stored in the order of the columns, separately for
 * output rows and for summaries of the run. */
static inline bool has_sensitivities(const model_column *c) { return c->kind != SHOWS_OWN; }

/* Adds the sensitivity programs to `outputs`. It must follow switches_lock(). */
void sensitivities_build(birk_model *model, const description *d, int_list outputs[PROGRAM_COUNT]);

#endif
