/* Feeds one device from the caller's arrays. While a chunk is solved, the one before is copied
 * back and the one after is copied in, through pinned memory and on a second stream. */
#ifndef BIRK_BACKEND_CUDA_FEEDER_H
#define BIRK_BACKEND_CUDA_FEEDER_H

#include "backend/cuda/engine.h"

/* The systems of a request, which the devices claim in chunks. */
typedef struct {
    const request *request;
    _Atomic int64_t next;
    int devices;
    atomic_int ready; /* devices that have claimed their first chunk */
    tally totals;
} shared_queue;

typedef struct feeder feeder;

/* These need the device's context to be current. */
feeder *feeder_create(arena *memory, engine *e);
/* Returns the seconds that its copies took. */
double feeder_run(feeder *f, shared_queue *queue);

#endif
