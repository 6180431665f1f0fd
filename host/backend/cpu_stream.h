/* The stream of a back end on the CPU. It solves one block while the caller holds the one before.
 */
#ifndef BIRK_BACKEND_CPU_STREAM_H
#define BIRK_BACKEND_CPU_STREAM_H

#include "backend/stream.h"

/* It makes the inputs with the back end's own `helpers`, which are idle between its runs. */
block_stream *cpu_stream_create(arena *memory, backend *on, const problem *p, pool *helpers);

#endif
