/* Deals passes to warps, in levels with a block barrier between them, and gives each value a cell.
 */
#ifndef BIRK_PASSES_DEALING_H
#define BIRK_PASSES_DEALING_H

#include "passes/rounds.h"

/* Passes of one step may run at the same time. A barrier of the warp or the block ends a step. */
typedef struct {
    int warp, level, step;
} seat;

typedef struct {
    seat *seats; /* for each pass */
    int levels;
    int cost;     /* the sum of each level's busiest warp */
    int *cell_of; /* for each term that is in a cell */
    int cells;
} deal;

deal deal_passes(arena *memory, const forest *f, pass_list passes, int warps);

#endif
