/* What birk does with Thrust. It is a module of its own, birk-thrust.so, as it needs nvcc and the
 * CUDA runtime. Arrays are device memory unless said otherwise, and
 * a call returns NULL, or why it failed. */
#ifndef BIRK_BACKEND_CUDA_THRUST_MODULE_H
#define BIRK_BACKEND_CUDA_THRUST_MODULE_H

#include "stats/digest.h"

/* Digest d of all is that of cell `first_cell + d % cells` at output time `d / cells`, over the
 * systems that did not fail and whose value is finite. */
typedef struct {
    const double *rows; /* [systems][times][width] */
    int64_t systems, times;
    int width, status_cell, first_cell, cells;
    int64_t first_digest, digests;
    /* The results come first, each REDUCED_HEAD numbers and then digest_points(systems). */
    char *scratch;
    size_t scratch_bytes;
} reduction;

/* The count, mean, squares, lowest and highest. */
enum { REDUCED_HEAD = 5 };

/* The results, the partial sums, and the values with their keys twice over, for sorting. */
static inline size_t reduction_bytes(int64_t digests, int64_t systems) {
    enum { FOR_EACH_VALUE = 32, FOR_EACH_POINT = 24, FOR_THRUST = 1 << 20 };
    return (size_t)(digests * (systems * FOR_EACH_VALUE +
                               (digest_points(systems) + REDUCED_HEAD) * FOR_EACH_POINT)) +
           FOR_THRUST;
}

typedef struct {
    const int *order, *busy; /* see `launch` in job.h */
    int count;               /* of the slots in `order`, and afterwards of those in `kept` */
    int *kept;
    char *scratch;
    size_t scratch_bytes;
} compaction;

/* Thrust needs a few bytes for each thousand slots, and some kilobytes. */
static inline size_t compaction_bytes(int slots) { return (size_t)slots + (16 << 10); }

/* Neither allocates. `what` is on the host. */
typedef struct {
    /* Copies the slots of `order` that are busy to `kept`, in order, and waits for that. */
    const char *(*compact)(compaction *what, void *stream);
    /* Only queues its work on the stream. */
    const char *(*reduce)(const reduction *what, void *stream);
} thrust_calls;

#endif
