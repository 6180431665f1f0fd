/* --summary and --by: what a sweep summarises, in which blocks, and in which groups. */
#ifndef BIRK_SWEEP_GROUPING_H
#define BIRK_SWEEP_GROUPING_H

#include "stats/summary.h"
#include "sweep/sweep.h"

typedef struct {
    summary *summary;
    int_list cells; /* of a system, for each name of --by; -1 stands for its sample */
    int64_t block;  /* systems; it decides the last bits, so it must not change between releases */
} grouping;

grouping grouping_create(arena *memory, const birk_sweep *s, bool on_device);
/* The group of each of these systems, or NULL without --by. */
group **grouping_sort(arena *memory, const grouping *by, const selection *of, system_range systems);

#endif
