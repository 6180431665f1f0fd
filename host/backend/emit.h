/* The whole source of a kernel: the files of kernels/, around what is generated for the problem.
 * Only numbers are generated, so no text of a model reaches a compiler. */
#ifndef BIRK_BACKEND_EMIT_H
#define BIRK_BACKEND_EMIT_H

#include "backend/backend.h"

typedef enum { TARGET_CPU, TARGET_GPU } target;

const char *kernel_source(arena *memory, const problem *p, target where);

/* Whether a GPU thread holds the whole system in registers. */
bool fits_in_registers(const problem *p);

/* Or else it runs as batches. */
bool is_compiled(const problem *p, int program, target where);

#endif
