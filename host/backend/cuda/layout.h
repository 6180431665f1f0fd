/* The choice between one thread and a team for each system.
 *
 * It starts from the counts. A long run times the candidates on its first systems, and the cache
 * remembers the winner. All give bitwise identical results. */
#ifndef BIRK_BACKEND_CUDA_LAYOUT_H
#define BIRK_BACKEND_CUDA_LAYOUT_H

#include "backend/cuda/feeding/gpus.h"

/* The layout that the counts suggest for a problem_for_gpu(). */
problem suggested_layout(arena *memory, const problem *p, int shared_bytes);

typedef struct {
    gpus *devices;
    arena *scratch;
    bool is_final;
    int64_t expected, asked; /* systems, over all runs */
} layout_choice;

/* Gives the devices the layout to start with. */
layout_choice layout_choose(arena *memory, gpus *devices, int64_t expected);
/* May change it before a run. `plan` is NULL for arrays on the device. */
void layout_reconsider(layout_choice *choice, const request *r, const stream_plan *plan);

#endif
