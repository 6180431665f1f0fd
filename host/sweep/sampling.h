/* Draws that depend only on the seed, the sample's number and the dimension. */
#ifndef BIRK_SWEEP_SAMPLING_H
#define BIRK_SWEEP_SAMPLING_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MOST_SOBOL_DIMENSIONS = 3667 };

typedef enum { SAMPLER_RANDOM, SAMPLER_LHS, SAMPLER_SOBOL } sampler_kind;
typedef struct {
    sampler_kind kind;
    uint64_t seed;
    int64_t samples;
    int dimensions;
} sampler;

/* Fills units[k * stride + d], strictly between 0 and 1, for samples first + k modulo their number.
 * False if memory is short. */
bool sampler_draw(const sampler *s, int64_t first, int64_t count, double *units, int stride);

double normal_quantile(double probability);

#ifdef __cplusplus
}
#endif
#endif
