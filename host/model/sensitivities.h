/* The programs of forward sensitivities; see kernels/sensitivities.h. */
#ifndef BIRK_MODEL_SENSITIVITIES_H
#define BIRK_MODEL_SENSITIVITIES_H

#include "model/model.h"

/* Reads the inputs of --sensitivity, once the model has its names and columns. */
void sensitivity_inputs_choose(birk_model *model, const char *list);

/* Whether a column has derivatives. Those of the rows and those of the end each keep their order.
 */
static inline bool has_sensitivities(const model_column *c) {
    return c->kind != SHOWS_OWN && c->input < 0;
}

/* Adds them to the others, whose switches are locked. */
void sensitivities_build(birk_model *model, const description *d, int_list outputs[PROGRAM_COUNT]);

#endif
