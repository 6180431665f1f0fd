/* Runs jobs whose arrays are on one device: the slots, the launches and the compaction between
 * them. Every call needs the device's context to be current. */
#ifndef BIRK_BACKEND_CUDA_ENGINE_H
#define BIRK_BACKEND_CUDA_ENGINE_H

#include <stdatomic.h>

#include "backend/cuda/compile.h"
#include "backend/cuda/library_lu.h"
#include "backend/cuda/thrust_module.h"

/* Shared by the devices of one run, and by the thread that watches them. */
typedef struct {
    _Atomic int64_t finished, retries;
    atomic_bool cancelled;
} tally;

typedef struct {
    const device *device;
    const problem *problem;
    const thrust_calls *thrust; /* or NULL */
    library_lu *lu;             /* or NULL: the kernel is fused */
    CUmodule module;
    CUfunction kernel;
    job tables; /* the model's, on the device */
    int most_slots;
    size_t slot_bytes;

    arena *slot_memory;
    int slots;
    int *identity; /* on the host */
    bool clean;    /* all slots are idle, and in their order */

    job work;
    launch on;
    CUstream stream;
    unsigned long long *counters; /* pinned */
    int64_t reported;             /* of the finished systems */
    stopwatch watch;
    double seconds;
} engine;

engine *engine_create(arena *memory, const device *d, const problem *p, gpu_code code,
                      const thrust_calls *thrust);

/* Makes slots for as many of `count` systems as fill the device and fit its memory. */
void engine_reserve(engine *e, int64_t count, CUstream stream);

/* Starts on a job whose columns, tolerances and times are on the device, and returns at once. */
void engine_start(engine *e, const job *work, CUstream stream);
/* Launches until the job is done or cancelled. */
void engine_finish(engine *e, tally *totals);

#endif
