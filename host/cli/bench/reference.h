/* The error of a batch's results, against a much tighter run of the workload's anchors. */
#ifndef BIRK_CLI_BENCH_REFERENCE_H
#define BIRK_CLI_BENCH_REFERENCE_H

#include "workload.h"

/* The options that make a summary of the rows. */
#define SUMMARY_OPTIONS "summary by quantiles"

typedef struct reference reference;

/* Solves as many anchors as batches of up to `largest` systems have, or as `seconds` allow. */
reference *reference_create(const workload *w, const char *backend, int64_t largest,
                            double seconds);
void reference_free(reference *r);

typedef struct {
    /* The largest |y - ref| / (|ref| + 1e-6) of the systems that end alike in both runs; NaN if
     * there are none. */
    double error;
    uint64_t causes; /* a bit for each status that is a failure */
} check;

/* Solves a batch of this size, or the largest whose rows fit in memory. `systems` is room for it.
 */
check reference_check(const reference *r, birk_sweep *sweep, int64_t size, int64_t *systems);

#endif
