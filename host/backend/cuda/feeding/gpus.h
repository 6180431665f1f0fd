/* The cuda back end's own data. */
#ifndef BIRK_BACKEND_CUDA_FEEDING_GPUS_H
#define BIRK_BACKEND_CUDA_FEEDING_GPUS_H

#include "backend/cuda/feeding/feeder.h"
#include "base/pool.h"

typedef struct gpus gpus;

typedef struct {
    gpus *all;
    arena *memory; /* of its layout */
    problem laid_out;
    const device *device;
    const thrust_calls *thrust; /* or NULL */
    gpu_code code;
    feeder feeder;
} gpu;

struct gpus {
    backend base;
    arena *memory;
    const problem *problem; /* without a layout */
    gpu *each;              /* base.threads of them: a host thread drives each */
    pool *pool;
    arena *run_memory;
    int *cells; /* room for a conveyor's input_cells and output_cells */

    int size;                /* of the teams, or 0 */
    bool settled;            /* on that */
    int64_t expected, asked; /* systems, over all runs */
    const column *no_outputs;

    /* Of the run in hand. */
    request *request;
    const conveyor *line; /* NULL for arrays on the device */
    int64_t block;
    shared_queue queue;
};

/* Changes to teams of this size, or with 0 to lone threads. */
void gpus_adopt(gpus *self, int size);
/* As a backend's convey(); or without a line, on the device's arrays. */
bool gpus_run(gpus *self, request *r, const conveyor *line);

/* Hands the solved blocks to the conveyor's taker, in order, until all are taken or the run is
 * cancelled. For the thread that started the run. */
void deliver_blocks(gpus *self);
/* Asks the caller's callback. Wakes all who wait if that cancels the run. */
void report_progress(gpus *self);
void cancel_run(gpus *self);

/* Conveys the request's columns on the host. */
void run_on_columns(gpus *self, request *r);

#endif
