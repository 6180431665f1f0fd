/* Joins a chain of additions into one step, which keeps its total in the processor's registers. */
#ifndef BIRK_CODEGEN_SUMS_H
#define BIRK_CODEGEN_SUMS_H

#include "codegen/fused_step.h"

/* If `s` adds a term to a sum that nothing else uses, it becomes the whole sum. */
void lengthen_sum(step *steps, step *s);

#endif
