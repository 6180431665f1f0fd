/* Uniform draws, strictly between 0 and 1, that depend on no draw before them. */
#ifndef BIRK_SWEEP_SAMPLING_H
#define BIRK_SWEEP_SAMPLING_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MOST_SOBOL_DIMENSIONS = 3667 };

/* One value of a sample. Its random numbers follow from its name or, without one, its dimension. */
typedef struct {
    const char *name; /* or NULL */
    int dimension;    /* of Sobol's sequence; each coordinate has another */
} coordinate;

typedef enum { SAMPLER_RANDOM, SAMPLER_LHS, SAMPLER_SOBOL } sampler_kind;
typedef struct {
    sampler_kind kind;
    uint64_t seed;
    int64_t samples;
    int dimensions;
    const coordinate *coordinates;
    /* Sobol's points come in an order that the seed picks. Two seeds' points differ only by a
     * shift, so in the same order they would be far from independent. */
    bool shuffles;
} sampler;

/* Fills units[k * stride + d] for samples first + k modulo their number. False if memory is short.
 */
bool sampler_draw(const sampler *s, int64_t first, int64_t count, double *units, int stride);

/* Seeds whose draws are independent of this one's, and of each other's. */
uint64_t seed_for_name(uint64_t seed, const char *name);
uint64_t seed_for_number(uint64_t seed, int64_t number);
/* A plain random draw, of which a sample has one for each index. */
double independent_unit(uint64_t seed, int64_t sample, int index);

double normal_quantile(double probability);

#ifdef __cplusplus
}
#endif
#endif
