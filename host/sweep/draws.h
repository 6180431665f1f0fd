/* What a sweep draws: inputs for each sample, and noise for each output row. */
#ifndef BIRK_SWEEP_DRAWS_H
#define BIRK_SWEEP_DRAWS_H

#include "sweep/distribution.h"
#include "sweep/sampling.h"

typedef struct {
    distribution_list varied, noises;
    int_list inputs; /* for each name of `varied` */
    sampler sampler; /* once sealed */
    bool are_own;    /* to each row or subject of a table */
} draws;

/* Reads the options, and the model's noises. */
draws draws_create(arena *memory, const setup *s);
/* Takes a setting of --vary that has a distribution. Messages start with `context`. */
void draws_add(arena *memory, draws *all, const setup *s, const char *context, setting varied);
void draws_seal(arena *memory, draws *all, const setup *s);

/* Whether the results have the column `sample` without being asked. Sweeps that the first releases
 * could run keep the columns that they had. */
bool draws_show_sample(const draws *all);

/* Fills values[k * stride + j] with input j of sample first + k, modulo the number of samples. */
void draws_fill(const draws *all, uint64_t seed, int64_t first, int64_t count, double *values,
                int stride);

#endif
