/* Where a sweep's chunks go, in order: encoded, counted, drawn and written. */
#ifndef BIRK_SWEEP_SINK_H
#define BIRK_SWEEP_SINK_H

#include "stats/summary.h"

typedef struct sink sink;

/* Checks the options, and only then has the solver compile. With --resume, the chunks that were
 * kept are counted in on return. */
sink *sink_open(arena *memory, birk_sweep *s, int descriptor);
summary *sink_summary(const sink *out); /* or NULL */

void sink_write(sink *out, const chunk *c, chunk_account account);
/* For a block that was reduced where it was solved. */
void sink_write_digests(sink *out, const text *bytes, const chunk_account *account);

void sink_close(sink *out);

#endif
