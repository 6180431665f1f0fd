/* Where a sweep's blocks go, in order. Their rows, or a summary of them, are counted and drawn, and
 * go to a file or to memory. */
#ifndef BIRK_SWEEP_SINK_H
#define BIRK_SWEEP_SINK_H

#include "sweep/output.h"

typedef struct sink sink;

/* At most one of these is set. With none, the rows are dropped. */
typedef struct {
    output *file;
    cell *const *arrays;
    birk_table **summary;
} destination;

/* Checks the options, and only then has the solver compile. With --resume, the blocks that were
 * kept are in the sweep's total on return. */
sink *sink_open(arena *memory, birk_sweep *s, destination to);
/* Says in the plan what the sink needs of its blocks. */
void sink_shape(const sink *out, stream_plan *plan);
/* How many systems from this one on may share a block. */
int64_t sink_room(const sink *out, int64_t system);

void sink_write(sink *out, const solved_block *b);
void sink_close(sink *out);

#endif
