/* The choice of a layout and a precision. It goes by the model and the kind of device alone, so
 * that a run is bitwise repeatable there. */
#ifndef BIRK_BACKEND_CUDA_LAYOUT_H
#define BIRK_BACKEND_CUDA_LAYOUT_H

#include "backend/backend.h"

/* For a device of this compute capability, whose blocks may use up to `shared_bytes` of shared
 * memory. */
problem lay_out_for_gpu(arena *memory, const problem *p, int capability, int shared_bytes);

/* "thread", "lanes" or "warps". */
const char *layout_name(const problem *laid_out);

#endif
