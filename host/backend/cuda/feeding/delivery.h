/* Takes a solved block off its device. */
#ifndef BIRK_BACKEND_CUDA_FEEDING_DELIVERY_H
#define BIRK_BACKEND_CUDA_FEEDING_DELIVERY_H

#include "backend/cuda/feeding/feeder.h"

typedef struct {
    feeder *from; /* NULL while the caller holds no block */
    solved_block block;
    text digests;
    bool has_seen_failure; /* in an earlier block of this stream */
} delivery;

/* Brings the feeder's oldest block to the host. Needs the device's context to be current. */
void delivery_fetch(delivery *d);
/* Frees the block's place in the ring. */
void delivery_release(delivery *d);

#endif
