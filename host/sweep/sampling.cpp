// Random123's counter-based Philox, and Boost's Sobol sequence (Joe and Kuo's direction numbers).
#include "sweep/sampling.h"

#include <Random123/philox.h>
#include <boost/math/special_functions/erf.hpp>
#include <boost/random/sobol.hpp>
#include <cstring>
#include <vector>

#include "base/hash.h"

namespace {

constexpr uint64_t SHUFFLE_ROUNDS = 6;
enum purpose : uint64_t { DRAW, SOBOL_SHIFT, SHUFFLE, NEW_SEED = SHUFFLE + SHUFFLE_ROUNDS };

// One sequence of Philox's numbers for each purpose.
struct stream {
    uint64_t seed;
    int number;
};

stream stream_of(const sampler &s, const coordinate &c) {
    return c.name ? stream{seed_for_name(s.seed, c.name), 0} : stream{s.seed, c.dimension};
}

uint64_t random_bits(stream from, uint64_t why, uint64_t index) {
    return r123::Philox2x64()({{index, why << 32 | static_cast<uint64_t>(from.number)}},
                              {{from.seed}})[0];
}

double unit(uint64_t bits) { return (static_cast<double>(bits >> 12) + 0.5) * 0x1p-52; }

// A keyed permutation of the samples: a Feistel network, repeated until it lands among them.
uint64_t shuffled(const sampler &s, stream from, uint64_t index) {
    int half = 2;
    while (1ULL << 2 * half < static_cast<uint64_t>(s.samples)) half++;
    const uint64_t low = (1ULL << half) - 1;
    do {
        for (uint64_t round = 0; round < SHUFFLE_ROUNDS; round++)
            index = (index & low) << half |
                    ((index >> half ^ random_bits(from, SHUFFLE + round, index & low)) & low);
    } while (index >= static_cast<uint64_t>(s.samples));
    return index;
}

double draw(const sampler &s, stream from, uint64_t sample) {
    double u = unit(random_bits(from, DRAW, sample));
    if (s.kind == SAMPLER_RANDOM) return u;
    return std::min((static_cast<double>(shuffled(s, from, sample)) + u) /
                        static_cast<double>(s.samples),
                    1 - 0x1p-53);
}

// Boost starts at the second point; the first is the origin. A random digital shift keeps the
// sequence's balance, and makes each seed's estimate unbiased.
void draw_sobol(const sampler &s, int64_t first, int64_t count, double *units, int stride) {
    boost::random::sobol engine(static_cast<size_t>(s.dimensions));
    std::vector<uint64_t> point(static_cast<size_t>(s.dimensions)), shifts(point.size());
    for (size_t d = 0; d < shifts.size(); d++)
        shifts[d] = random_bits(stream_of(s, s.coordinates[d]), SOBOL_SHIFT, 0);
    uint64_t next = 1; // the point at which the engine stands
    for (int64_t k = 0; k < count; k++, units += stride) {
        auto index = static_cast<uint64_t>((first + k) % s.samples);
        if (s.shuffles) index = shuffled(s, {s.seed, 0}, index);
        if (index > 0 && index != next) engine.seed(index - 1);
        if (index > 0) next = index + 1;
        for (uint64_t &bits : point) bits = index ? engine() : 0;
        for (size_t d = 0; d < shifts.size(); d++)
            units[d] = unit(point[static_cast<size_t>(s.coordinates[d].dimension)] ^ shifts[d]);
    }
}

} // namespace

bool sampler_draw(const sampler *s, int64_t first, int64_t count, double *units, int stride) {
    try {
        if (s->kind == SAMPLER_SOBOL) draw_sobol(*s, first, count, units, stride);
        for (int d = 0; s->kind != SAMPLER_SOBOL && d < s->dimensions; d++) {
            const stream from = stream_of(*s, s->coordinates[d]);
            for (int64_t k = 0; k < count; k++)
                units[k * stride + d] =
                    draw(*s, from, static_cast<uint64_t>((first + k) % s->samples));
        }
        return true;
    } catch (const std::exception &) {
        return false;
    }
}

uint64_t seed_for_name(uint64_t seed, const char *name) {
    return random_bits({seed, 1}, NEW_SEED, XXH3_64bits(name, std::strlen(name)));
}

uint64_t seed_for_number(uint64_t seed, int64_t number) {
    return random_bits({seed, 0}, NEW_SEED, static_cast<uint64_t>(number));
}

double independent_unit(uint64_t seed, int64_t sample, int index) {
    return unit(random_bits({seed, index}, DRAW, static_cast<uint64_t>(sample)));
}

double normal_quantile(double probability) {
    namespace policies = boost::math::policies;
    return -M_SQRT2 *
           boost::math::erfc_inv(2 * probability,
                                 policies::make_policy(policies::promote_double<false>()));
}
