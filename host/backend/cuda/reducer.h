/* Device memory for a caller that wants only digests of the results, which then never leave it. */
#ifndef BIRK_BACKEND_CUDA_REDUCER_H
#define BIRK_BACKEND_CUDA_REDUCER_H

#include "backend/backend.h"
#include "sweep/digest.h"

typedef struct reducer reducer;
struct reducer {
    /* Returns NULL if the device's memory is short. */
    void *(*allocate)(reducer *self, size_t bytes);
    void (*copy)(reducer *self, void *to, const void *from, size_t bytes, bool to_device);
    /* See thrust_calls.reduce. */
    void (*reduce)(reducer *self, const double *values, const int64_t *status, int64_t stride,
                   int64_t count, double *scratch, digest *result);
};

/* NULL unless the back end is one CUDA device, with Thrust. */
reducer *reducer_create(arena *memory, backend *on);

#endif
