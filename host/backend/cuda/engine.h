/* Runs jobs whose arrays are on one device: the slots, the launches and the compaction between
 * them. Every call needs the device's context to be current. */
#ifndef BIRK_BACKEND_CUDA_ENGINE_H
#define BIRK_BACKEND_CUDA_ENGINE_H

#include "backend/cuda/compile.h"
#include "backend/cuda/library_lu.h"
#include "backend/cuda/thrust_module.h"

enum { MOST_BLOCKS = 4096 };
/* A thread counts places in 32 bits. */
static const double MOST_PLACES = 4294967296.0;

/* The kernels of kernels/driver/copies.h. */
typedef enum { KEY_COLUMNS, FIND_RETRIES, COPY_COLUMN, COPIERS } copier;

typedef struct {
    const device *device;
    const problem *problem;
    const thrust_calls *thrust; /* or NULL */
    library_lu *lu;             /* or NULL: the kernel is fused */
    CUmodule module;
    CUfunction kernel, copiers[COPIERS];
    job tables;                                 /* the model's, on the device */
    int per_block, block_threads, shared_bytes; /* a block's systems, and what they take */
    int most_slots;
    size_t slot_bytes;

    arena *slot_memory;
    int slots;
    int *identity;              /* on the host */
    int *orders[2];             /* a compaction copies from one to the other */
    char *scratch;              /* for that; NULL if there is none, or if one has failed */
    char trouble[MESSAGE_SIZE]; /* why, or empty */
    bool clean;                 /* all slots are idle, and in their order */

    CUstream stream;
    job work;
    launch on;
    int budget;                   /* attempts that make a launch of the right length */
    bool compacted;               /* in this job */
    int busy;                     /* threads that hold a system */
    unsigned long long *counters; /* pinned: those of the last round alone */
    stopwatch watch;
    double seconds;
} engine;

engine *engine_create(arena *memory, const device *d, const problem *p, gpu_code code,
                      const thrust_calls *thrust);

/* Makes slots for as many of `count` systems as fill the device and fit its memory. */
void engine_reserve(engine *e, int64_t count);

/* Takes up a job of `count` systems in all, whose columns, tolerances, times and counters are on
 * the device. */
void engine_begin(engine *e, const job *work, int64_t count);
/* Starts a round, in which threads may take `count` more systems from place `first` on, and make
 * at most `budget` attempts. */
void engine_launch(engine *e, int64_t first, int64_t count, int budget);
/* Waits for the round, and returns how many systems were taken. `last`: no more will be offered. */
int64_t engine_wait(engine *e, bool last);

/* Queues one of those kernels, on so many threads. */
void engine_copy(engine *e, copier which, int64_t threads, void *argument);

#endif
