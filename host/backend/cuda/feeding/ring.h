/* One device's memory for a stream: a ring of blocks, each with its systems' inputs and rows.
 * Every call needs the device's context to be current. */
#ifndef BIRK_BACKEND_CUDA_FEEDING_RING_H
#define BIRK_BACKEND_CUDA_FEEDING_RING_H

#include "backend/cuda/engine.h"
#include "backend/stream.h"

typedef struct {
    engine *engine;
    buffer header, store, scratch;                  /* on the device */
    buffer loading[2], fetching[2], aside, digests; /* pinned */
    CUstream load_stream, fetch_stream;
    stopwatch load_watch, fetch_watch;
    double load_seconds, fetch_seconds;
    const double *atol, *at; /* on the device, */
    double *settling;        /* as is this */
    arena *memory;
    pool *helpers; /* to make inputs */
    int threads;

    const stream_plan *plan;
    int64_t block, times;
    int places; /* for blocks */
    int loads;  /* so far */
    double *inputs, *rows, *asides;
    int fetched[2]; /* the place whose rows each buffer has or is getting, or -1 */
    int next_fetch;
} ring;

ring *ring_create(arena *memory, engine *e, int threads);

/* Makes room for up to `count` systems in blocks of this size. False if not one block fits. */
bool ring_reserve(ring *g, const stream_plan *plan, int64_t block, int64_t count);
/* The request's job, on the ring. Without a plan, on the request's own device arrays. */
job ring_job(ring *g, const request *r, const stream_plan *plan);

/* Makes a block's inputs and starts to send them. They have arrived after ring_finish_loading(). */
void ring_load(ring *g, int place, system_range systems);
void ring_finish_loading(ring *g);

/* Starts to fetch a block's rows, into the buffer that was not filled last. */
void ring_fetch_ahead(ring *g, int place, int64_t count);
void *ring_rows(ring *g, int place, int64_t count);
double *ring_aside(ring *g, int place, int64_t count);
/* Reduces a block on the device, and appends the plan's digests. Returns false if it cannot. */
bool ring_digest(ring *g, int place, int64_t count, text *digests);
/* The place is free to be loaded again. */
void ring_forget(ring *g, int place);

#endif
