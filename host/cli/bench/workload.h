/* The sweep that is timed, and the batches that are drawn from it. */
#ifndef BIRK_CLI_BENCH_WORKLOAD_H
#define BIRK_CLI_BENCH_WORKLOAD_H

#include "../cli.h"

enum { MOST_STRATA = 256 };

/* The input that is varied where the command line varies none. */
typedef struct {
    const char *name; /* or NULL */
    double least, most, values[MOST_STRATA];
} variation;

/* The sweep is cut into strata of equal length, each with an anchor at a random place. A batch
 * takes consecutive systems from each anchor on. So it covers the whole sweep, and neighbours are
 * as alike as they are there, which matters to a warp. A small batch takes the strata of the lowest
 * ranks. */
typedef struct {
    int64_t first, count, anchor;
    int rank;
} stratum;

typedef struct {
    const invocation *call;
    const birk_model *model;
    variation own;
    int64_t first, count; /* the sweep's systems */
    int strata_count;
    stratum strata[MOST_STRATA];
} workload;

/* Whether the command line varies anything. */
bool is_varied(const invocation *call);

workload *workload_create(const invocation *call, const birk_model *model);

/* Makes the sweep, without the options among `except` and with the settings, which end with one
 * that has no name. Its axes are fixed and its kernel is compiled. On failure *sweep is NULL. */
birk_code workload_open(const workload *w, const char *except, const argument *settings,
                        birk_sweep **sweep);

/* Fills systems[size]. A batch that is larger than the sweep goes through it again and again. */
void workload_draw(const workload *w, int64_t size, int64_t *systems);
/* The stratum of one of the sweep's systems. */
const stratum *workload_stratum(const workload *w, int64_t system);

#endif
