/* Which back end is faster, from the times of some batches. */
#ifndef BIRK_CLI_BENCH_VERDICT_H
#define BIRK_CLI_BENCH_VERDICT_H

#include <stdbool.h>
#include <stdio.h>

/* The seconds that a back end took for batches of rising sizes. There is at least one. */
typedef struct {
    const char *name;
    const double *sizes, *seconds;
    size_t count;
    double lanes;
    double start_seconds; /* which each command pays once */
} curve;

/* The seconds for a batch of any size, without those of the start. */
double curve_seconds(const curve *c, double size);

/* The size from which on the fastest of the GPU's curves stays ahead; infinite if there is none. */
double break_even(const curve *cpu, const curve *gpus, int count, bool with_start);

/* One sentence about a sweep of `size` systems. If `count` is 0, `why_no_gpu` is a clause of it. */
void print_verdict(FILE *to, const char *subject, double size, const curve *cpu, const curve *gpus,
                   int count, const char *why_no_gpu);

#endif
