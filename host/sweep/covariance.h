/* The covariance matrix of `mvnormal`, as the factor that correlates independent normal draws. */
#ifndef BIRK_SWEEP_COVARIANCE_H
#define BIRK_SWEEP_COVARIANCE_H

#include "solver/setup.h"

/* The matrix is L L^T. With its rows taken in the order of the pivots, L is lower triangular. */
typedef struct {
    const char *path;
    int size, rank;
    int *pivots;    /* all of the names' places */
    double *factor; /* L, as [name][size], of which the first `rank` columns count */
} covariance;

/* Reads a table with these names as its header, in any order. It must be symmetric and positive
 * semidefinite. Messages start with `context`. */
const covariance *covariance_load(arena *memory, const setup *s, const char *context,
                                  string_list names, const char *path);

/* Replaces independent standard normal values, one for each name, by correlated ones. */
void covariance_correlate(const covariance *c, double *values);

#endif
