/* Sorts programs into batches: steps of one form that do not need each other. */
#ifndef BIRK_MODEL_SCHEDULE_H
#define BIRK_MODEL_SCHEDULE_H

#include "model/program.h"

/* Fills in the batches and their registers from the instructions. */
void schedule_batches(arena *memory, programs *all);

#endif
