/* The statistics of many numbers, in a fixed space. Two digests can be merged. */
#ifndef BIRK_STATS_DIGEST_H
#define BIRK_STATS_DIGEST_H

#include <stddef.h>
#include <stdint.h>

enum { DIGEST_POINTS = 2048 };

/* Point k stands for an equal share of the sorted values, and is the one in that share's middle. */
#define DIGEST_RANK(k, points, count) ((2 * (k) + 1) * (count) / (2 * (points)))

typedef struct {
    int64_t count;
    double mean, squares; /* the sum of squared deviations from the mean */
    double lowest, highest;
    double *points; /* sorted: all the values, or DIGEST_POINTS of them */
} digest;

/* Stored, a digest is this many of its first bytes, and then its points. */
enum { DIGEST_HEAD = offsetof(digest, points) };

static inline int64_t digest_points(int64_t count) {
    return count < DIGEST_POINTS ? count : (int64_t)DIGEST_POINTS;
}

/* Sorts `values`. Each `points` must have room for the result. */
void digest_values(double *values, int64_t count, digest *result);
void digest_merge(const digest *a, const digest *b, digest *result);

/* Linear between order statistics, as NumPy's default. Exact up to DIGEST_POINTS values; beyond,
 * the rank is off by at most 1 / (2 DIGEST_POINTS) of the count for each level of merging. */
double digest_quantile(const digest *d, double probability);

#endif
