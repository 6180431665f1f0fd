/* What birk does with Thrust. It is a module of its own, birk-thrust.so, as it needs nvcc and the
 * CUDA runtime. Arrays are device memory unless said otherwise, and each call is complete on
 * return. A call returns NULL, or why it failed. */
#ifndef BIRK_BACKEND_CUDA_THRUST_MODULE_H
#define BIRK_BACKEND_CUDA_THRUST_MODULE_H

#include "sweep/digest.h"

typedef struct {
    /* Keeps, in order, the first *count slots of `order` that are busy, and updates *count. */
    const char *(*compact)(int *order, const int *busy, int *count, void *stream);
    /* Digests the finite values[k * stride] whose status[k * stride] is no failure. `scratch` has
     * room for count + DIGEST_POINTS numbers. `result` is on the host. */
    const char *(*reduce)(const double *values, const int64_t *status, int64_t stride,
                          int64_t count, double *scratch, digest *result, void *stream);
} thrust_calls;

#endif
