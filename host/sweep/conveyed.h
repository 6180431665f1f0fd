/* Runs a sweep on devices without pause: their kernels write the rows as the file has them. */
#ifndef BIRK_SWEEP_CONVEYED_H
#define BIRK_SWEEP_CONVEYED_H

#include "sweep/sink.h"

/* False, with nothing done, for a sweep that has to go chunk by chunk. */
bool sweep_convey(arena *memory, birk_sweep *s, sink *out);

#endif
