/* The distributions of --vary and --noise. */
#ifndef BIRK_SWEEP_DISTRIBUTION_H
#define BIRK_SWEEP_DISTRIBUTION_H

#include "sweep/covariance.h"

typedef struct {
    string_list names; /* one, but for mvnormal */
    bool normal, logarithmic;
    double a, b;
    const covariance *covariance; /* of mvnormal; else NULL */
} distribution;
typedef LIST(distribution) distribution_list;

bool is_distribution(arena *memory, const char *spec);
/* The names that a setting such as a,b=mvnormal:FILE draws. */
string_list distribution_names(arena *memory, setting given);
/* The spec must be a distribution. Messages start with `context`. */
distribution distribution_read(arena *memory, const setup *s, const char *context,
                               string_list names, const char *spec);

/* Replaces uniform values between 0 and 1, one for each name of each distribution, by draws. */
void distributions_transform(distribution_list all, double *values);
/* Extends a hash by their numbers. */
uint64_t distributions_hash(distribution_list all, uint64_t hash);
/* Whether one of them was read from this file. */
bool distributions_read_file(distribution_list all, const char *path);

#endif
