/* The cuda back end's own data. */
#ifndef BIRK_BACKEND_CUDA_GPUS_H
#define BIRK_BACKEND_CUDA_GPUS_H

#include "backend/cuda/feeder.h"
#include "base/pool.h"

typedef struct gpus gpus;

typedef struct {
    gpus *all;
    arena *memory;
    const device *device;
    const thrust_calls *thrust; /* or NULL */
    gpu_code code;
    feeder feeder;
} gpu;

struct gpus {
    backend base;
    const problem *problem;
    gpu *each; /* base.threads of them: a host thread drives each */
    pool *pool;
    arena *run_memory;
    int *cells; /* room for a conveyor's input_cells and output_cells */

    /* Of the run in hand. */
    request *request;
    const conveyor *line; /* NULL for arrays on the device */
    int64_t block;
    shared_queue queue;
};

/* Hands the solved blocks to the conveyor's taker, in order, until all are taken or the run is
 * cancelled. For the thread that started the run. */
void deliver_blocks(gpus *self);
/* Asks the caller's callback. Wakes all who wait if that cancels the run. */
void report_progress(gpus *self);
void cancel_run(gpus *self);

/* Conveys the request's columns on the host. */
void run_on_columns(gpus *self, request *r);

#endif
