/* One or more devices, each driven by a thread of its own, on one queue of blocks. */
#ifndef BIRK_BACKEND_CUDA_FEEDING_GPUS_H
#define BIRK_BACKEND_CUDA_FEEDING_GPUS_H

#include "backend/cuda/feeding/delivery.h"

typedef struct gpus gpus;

typedef struct {
    gpus *all;
    problem laid_out;
    const device *device;
    const thrust_calls *thrust; /* or NULL */
    gpu_code code;
    feeder feeder;
    outcome fed; /* how its thread ended */
} gpu;

struct gpus {
    backend *base; /* where the figures of a run go */
    arena *memory;
    gpu *each;
    int count, host_threads;
    pool *pool;

    /* Of the run in hand. */
    request request;
    stream_plan plan;
    bool in_place, running; /* `in_place`: on arrays of the device, without a plan */
    int64_t block, delivered;
    shared_queue queue;
    delivery delivery;
};

/* Opens the devices. Each gets the layout that suits it. */
gpus *gpus_create(arena *memory, backend *base, const problem *p, placement where);

/* These do what the functions of a block_stream do. */
void gpus_open(gpus *self, const request *r, const stream_plan *plan);
solved_block *gpus_next(gpus *self, double patience);
void gpus_release(gpus *self);
void gpus_close(gpus *self);
int64_t gpus_demand(gpus *self, int64_t given);

/* For a request whose columns are on the device. */
void gpus_run_in_place(gpus *self, request *r);

#endif
