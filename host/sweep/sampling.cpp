// Random123's counter-based Philox, and Boost's Sobol sequence (Joe and Kuo's direction numbers).
#include "sweep/sampling.h"

#include <Random123/philox.h>
#include <boost/math/special_functions/erf.hpp>
#include <boost/random/sobol.hpp>

namespace {

enum purpose : uint64_t { DRAW, SOBOL_SHIFT, SHUFFLE };

uint64_t random_bits(const sampler &s, uint64_t why, uint64_t index, int dimension) {
    return r123::Philox2x64()({{index, why << 32 | static_cast<uint64_t>(dimension)}},
                              {{s.seed}})[0];
}

double unit(uint64_t bits) { return (static_cast<double>(bits >> 12) + 0.5) * 0x1p-52; }

// A keyed permutation of the samples: a Feistel network, repeated until it lands among them.
uint64_t shuffled(const sampler &s, uint64_t index, int dimension) {
    constexpr uint64_t rounds = 6;
    int half = 2;
    while (1ULL << 2 * half < static_cast<uint64_t>(s.samples)) half++;
    const uint64_t low = (1ULL << half) - 1;
    do {
        for (uint64_t round = 0; round < rounds; round++)
            index =
                (index & low) << half |
                ((index >> half ^ random_bits(s, SHUFFLE + round, index & low, dimension)) & low);
    } while (index >= static_cast<uint64_t>(s.samples));
    return index;
}

double draw(const sampler &s, uint64_t sample, int dimension) {
    double u = unit(random_bits(s, DRAW, sample, dimension));
    if (s.kind == SAMPLER_RANDOM) return u;
    return std::min((static_cast<double>(shuffled(s, sample, dimension)) + u) /
                        static_cast<double>(s.samples),
                    1 - 0x1p-53);
}

// Boost starts at the second point; the first is the origin. A random digital shift keeps the
// sequence's balance, and makes each seed's estimate unbiased.
void draw_sobol(const sampler &s, int64_t first, int64_t count, double *units, int stride) {
    boost::random::sobol engine(static_cast<size_t>(s.dimensions));
    for (int64_t k = 0; k < count; k++) {
        const auto sample = static_cast<uint64_t>((first + k) % s.samples);
        if (sample > 0 && (k == 0 || sample == 1)) engine.seed(sample - 1);
        for (int d = 0; d < s.dimensions; d++)
            units[k * stride + d] =
                unit((sample ? engine() : 0) ^ random_bits(s, SOBOL_SHIFT, 0, d));
    }
}

} // namespace

bool sampler_draw(const sampler *s, int64_t first, int64_t count, double *units, int stride) {
    try {
        if (s->kind == SAMPLER_SOBOL) draw_sobol(*s, first, count, units, stride);
        for (int64_t k = 0; s->kind != SAMPLER_SOBOL && k < count; k++)
            for (int d = 0; d < s->dimensions; d++)
                units[k * stride + d] =
                    draw(*s, static_cast<uint64_t>((first + k) % s->samples), d);
        return true;
    } catch (const std::exception &) {
        return false;
    }
}

double normal_quantile(double probability) {
    namespace policies = boost::math::policies;
    return -M_SQRT2 *
           boost::math::erfc_inv(2 * probability,
                                 policies::make_policy(policies::promote_double<false>()));
}
