/* Brings the systems that need a retry from a caller's device arrays to the CPU, and their results
 * back. The other systems' elements stay where they are. */
#ifndef BIRK_BACKEND_CUDA_FEEDING_HANDOVER_H
#define BIRK_BACKEND_CUDA_FEEDING_HANDOVER_H

#include "backend/cuda/engine.h"

/* The request is one that the engine has run, and left with r->retries systems to retry. */
void hand_over_retries(engine *e, backend *host, request *r);

#endif
