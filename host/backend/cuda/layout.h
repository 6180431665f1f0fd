/* The choice between one thread and a team for each system.
 *
 * It starts from the counts. A long run times the candidates on its first systems, and the cache
 * remembers the winner. All have the same bits, so the choice changes no result. */
#ifndef BIRK_BACKEND_CUDA_LAYOUT_H
#define BIRK_BACKEND_CUDA_LAYOUT_H

#include "backend/cuda/feeding/gpus.h"

/* Both take a problem_for_gpu(). */
problem suggested_layout(arena *memory, const problem *p, int shared_bytes);
/* Teams of `size` threads; 0 for lone ones. */
problem sized_layout(arena *memory, const problem *p, int size, int shared_bytes);

/* The size to start with, for all of the devices. */
int first_layout(gpus *self);
/* Before a run; `line` is NULL for arrays on the device. */
void reconsider_layout(gpus *self, const request *r, const conveyor *line);

#endif
