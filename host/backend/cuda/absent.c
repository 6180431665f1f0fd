/* The cuda back end of a build that had no CUDA. The build says why, and what to do. */
#include "backend/backend.h"

#ifndef CUDA_TROUBLE
#define CUDA_TROUBLE "Build it again with CUDA."
#endif

static const char REASON[] =
    "this birk was built without the CUDA Toolkit, and cannot use the CUDA driver. " CUDA_TROUBLE;

backend *cuda_backend(arena *memory, const problem *p, placement where) {
    (void)memory, (void)p, (void)where;
    fail(BIRK_ERROR_SYSTEM, "%s", REASON);
}

void cuda_describe_kernel(text *out, const problem *p, const char *architecture, const char *what) {
    (void)out, (void)p, (void)architecture, (void)what;
    fail(BIRK_ERROR_SYSTEM, "%s", REASON);
}

void cuda_describe_devices(text *out) { text_printf(out, "cuda: none (%s)\n", REASON); }
