/* The messages between rank 0, which makes the inputs and writes, and the ranks that only solve.
 * A rank is first told which inputs vary. It then gets one chunk at a time, and returns its rows.
 */
#ifndef BIRK_SWEEP_RANKS_H
#define BIRK_SWEEP_RANKS_H

#include "sweep/sweep.h"

/* On rank 0. */
void rank_brief(const birk_sweep *s, int rank);
void rank_assign(const birk_sweep *s, int rank, const chunk *c);
/* Returns the seconds that the rank took. */
double rank_collect(const birk_sweep *s, int rank, chunk *c);
void rank_dismiss(const birk_sweep *s, int rank);

/* On the others: until dismissed. */
void rank_serve(arena *memory, birk_sweep *s);

#endif
