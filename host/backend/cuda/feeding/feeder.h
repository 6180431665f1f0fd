/* Keeps one device's threads supplied from a queue that all devices share. Between two launches it
 * notes which blocks are done; during one it loads further blocks into the ring. */
#ifndef BIRK_BACKEND_CUDA_FEEDING_FEEDER_H
#define BIRK_BACKEND_CUDA_FEEDING_FEEDER_H

#include <pthread.h>
#include <stdatomic.h>

#include "backend/cuda/feeding/ring.h"

/* The lock guards the fields that are not atomic, and what the feeders share with the thread that
 * takes their blocks. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    int devices;
    int64_t next, count; /* systems: those claimed so far, and the most that there can be */
    int64_t cursor;      /* the source's number after the last claimed system */
    bool source_waits;   /* it had nothing when last asked */
    double lookahead;    /* systems that a device wants to have loaded */
    _Atomic int64_t finished, retries;
    atomic_bool cancelled;
} shared_queue;

typedef struct {
    system_range systems;
    int64_t turn; /* how many systems all devices claimed before these */
    int64_t end;  /* among this device's systems */
    int64_t tallies[TALLY_COUNT];
    bool done;
} block_record;

typedef struct {
    ring *ring;
    shared_queue *queue;
    block_record records[MOST_BLOCKS];         /* by place in the ring */
    int64_t claimed, keyed, drained, released; /* blocks */
    int64_t loaded, taken;                     /* systems */
    double pace;  /* systems that are taken for each attempt of a launch */
    int draining; /* launches since the last system was taken */
    bool paused;  /* the device is wanted for something else */
} feeder;

/* These need the device's context to be current. */

/* Loads the first blocks, up to this device's share. */
void feeder_begin(feeder *f, const request *r, int64_t share);
void feeder_run(feeder *f);
/* In place of both, for arrays that are on the device already. */
void feeder_run_in_place(feeder *f, const request *r);

/* For the thread that takes the blocks, once it knows that the oldest is done. */
static inline const block_record *feeder_oldest(const feeder *f) {
    return &f->records[f->released % f->ring->places];
}

/* With the lock held: the k-th of the blocks that have not been released, if it is done. */
static inline block_record *feeder_solved(feeder *f, int k) {
    block_record *b = &f->records[(f->released + k) % f->ring->places];
    return f->released + k < f->claimed && b->done ? b : NULL;
}

#endif
