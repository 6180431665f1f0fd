/* What a GPU is projected to do with a problem, before any kernel is compiled. */
#ifndef BIRK_BACKEND_CUDA_PROJECTION_H
#define BIRK_BACKEND_CUDA_PROJECTION_H

#include "backend/backend.h"
#include "backend/cuda/driver/device.h"

/* Fails with BIRK_ERROR_SYSTEM, and the reason, if the CPU would be faster, or if one attempt,
 * which no launch can cut, would outlast the watchdog of a device that drives a display. */
void require_worthwhile(const device *d, const problem *laid_out, rival cpu);

#endif
