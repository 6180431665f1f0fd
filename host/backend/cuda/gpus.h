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
    gpu_code code;
    engine *engine;
    feeder *feeder;
    double copy_seconds;
} gpu;

struct gpus {
    backend base;
    const problem *problem;
    const thrust_calls *thrust; /* or NULL */
    gpu *each;                  /* base.threads of them: a host thread drives each */
    pool *pool;
    shared_queue queue;
};

#endif
