/* The whole source of a kernel: the files of kernels/, around what is generated for the problem.
 * Only numbers are generated, so no text of a model reaches a compiler. */
#ifndef BIRK_BACKEND_EMIT_H
#define BIRK_BACKEND_EMIT_H

#include "backend/backend.h"
#include "backend/code_size.h"

const char *kernel_source(arena *memory, const problem *p, target where);

#endif
