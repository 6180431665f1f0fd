/* --summary: statistics for each value and output time, without the rows.
 *
 * Each block of systems is reduced to digests, which are merged pairwise. Blocks depend on the
 * settings alone, so threads, ranks and restarts change no bit. Failed systems are left out. */
#ifndef BIRK_STATS_SUMMARY_H
#define BIRK_STATS_SUMMARY_H

#include "stats/digest.h"
#include "sweep/sweep.h"

typedef struct summary summary;

summary *summary_create(arena *memory, birk_sweep *s);
int64_t summary_block(const summary *all);

/* Appends a block's digests to `bytes`, for summary_add(). */
void summary_reduce(summary *all, const chunk *c, pool *workers, text *bytes);
/* Without groups, they are by time and then by column, each as digest_store() leaves it. */
void summary_add(summary *all, const text *bytes);

/* NULL for a summary of one group at the same times, which a device can reduce. */
struct groups *summary_groups(const summary *all);
double_list summary_probabilities(const summary *all);

/* Without groups: column k's digest at an output time, once all blocks are in. Column 0 is the
 * time, and the values follow. Valid until the next call. */
const digest *summary_result(summary *all, int64_t time, int k);
void summary_write(summary *all, text *out);

#endif
