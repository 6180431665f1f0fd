#include "stats/digest.h"

#include <math.h>

#include "base/number.h"

void digest_values(double *values, int64_t count, digest *result) {
    *result = (digest){.count = count, .points = result->points};
    if (count == 0) return;
    numbers_sort(values, (size_t)count);
    double middle = values[count / 2], sum = 0;
    for (int64_t k = 0; k < count; k++) sum += values[k] - middle;
    result->mean = middle + sum / (double)count;
    for (int64_t k = 0; k < count; k++)
        result->squares += (values[k] - result->mean) * (values[k] - result->mean);
    result->lowest = values[0];
    result->highest = values[count - 1];
    for (int64_t k = 0; k < digest_points(count); k++)
        result->points[k] = values[DIGEST_RANK(k, digest_points(count), count)];
}

static void merge_points(const digest *a, const digest *b, digest *result) {
    const digest *sides[] = {a, b};
    const int64_t points = digest_points(result->count);
    int64_t taken[] = {0, 0};
    double passed = 0, last = 0;
    for (int64_t k = 0; k < points; k++) {
        const double wanted = ((double)k + 0.5) * (double)result->count / (double)points;
        while (passed < wanted &&
               taken[0] + taken[1] < digest_points(a->count) + digest_points(b->count)) {
            int side =
                taken[0] == digest_points(a->count) ||
                (taken[1] < digest_points(b->count) && b->points[taken[1]] < a->points[taken[0]]);
            last = sides[side]->points[taken[side]++];
            passed += (double)sides[side]->count / (double)digest_points(sides[side]->count);
        }
        result->points[k] = last;
    }
}

/* The moments merge by Chan, Golub and LeVeque's formula. */
void digest_merge(const digest *a, const digest *b, digest *result) {
    const digest *first = a->count ? a : b, *second = b->count ? b : a;
    const double shift = second->mean - first->mean,
                 share = b->count ? (double)b->count / (double)(a->count + b->count) : 0;
    result->count = a->count + b->count;
    result->mean = first->mean + shift * share;
    result->squares = a->squares + b->squares + shift * shift * (double)a->count * share;
    result->lowest = fmin(first->lowest, second->lowest);
    result->highest = fmax(first->highest, second->highest);
    merge_points(a, b, result);
}

double digest_quantile(const digest *d, double probability) {
    if (d->count == 0) return NAN;
    const double points = (double)digest_points(d->count);
    const double place = fmin(
        fmax((probability * (double)(d->count - 1) + 0.5) * points / (double)d->count - 0.5, 0),
        points - 1);
    const double below = d->points[(int64_t)place], above = d->points[(int64_t)ceil(place)];
    return below + (place - floor(place)) * (above - below);
}
