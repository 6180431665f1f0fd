/* The systems of a run, which are those of the shard unless birk_sweep_select() has listed others.
 *
 * The pipeline knows a system only by its position in the run. These functions take positions, and
 * ask the space for the systems that stand there. */
#ifndef BIRK_SWEEP_SELECTION_H
#define BIRK_SWEEP_SELECTION_H

#include "sweep/space.h"

typedef struct {
    const space *space;
    const int64_t *systems; /* at each position; NULL if each system is at its own number */
} selection;

static inline int64_t selection_system(const selection *of, int64_t position) {
    return of->systems ? of->systems[position] : position;
}

/* Like space_fill(). */
void selection_fill(const selection *of, system_range positions, cell *cells, int width);

/* With records, these are like population_rows(), its sum, and population_pack(). */
int64_t *selection_rows(arena *memory, const selection *of, system_range positions);
int64_t selection_total_rows(const selection *of, system_range positions);
int64_t selection_pack(arena *memory, const selection *of, system_range positions, cell *rows,
                       int width, int first_label);

#endif
