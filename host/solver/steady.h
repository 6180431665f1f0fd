/* What --steady and --equilibrate ask of the stepper. */
#ifndef BIRK_SOLVER_STEADY_H
#define BIRK_SOLVER_STEADY_H

#include "solver/setup_fields.h"

/* Once the inputs and the method are known. Fails if the options do not go together. */
void steady_prepare(setup *s);

/* After an input has been given, or is so no longer. */
void steady_follow_given(setup *s, int input);

/* Whether --equilibrate has a value for this input. */
bool steady_replaces(const setup *s, int input);

#endif
