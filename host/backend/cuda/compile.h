/* The stepper, through NVRTC and the cache. */
#ifndef BIRK_BACKEND_CUDA_COMPILE_H
#define BIRK_BACKEND_CUDA_COMPILE_H

#include "backend/backend.h"
#include "backend/cuda/driver/architectures.h"
#include "backend/cuda/driver/toolkit.h"

typedef struct {
    const char *image; /* a CUBIN, or PTX for a device that NVRTC does not know */
    size_t size;
    const char *report; /* from ptxas */
    const char *note;   /* a warning, or NULL */
} gpu_code;

/* `capability` is 80 for sm_80. */
gpu_code gpu_compile(arena *memory, const problem *p, int capability, bool as_ptx);

/* What NVRTC makes for such a device under the driver in use. Fails if nothing would run. */
gpu_target gpu_target_for(arena *memory, int capability);

/* Which NVRTC would serve such a device, or why none. */
void gpu_describe_compiler(text *out, int capability);

#endif
