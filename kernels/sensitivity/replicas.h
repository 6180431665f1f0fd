/* Where a CPU has more lanes than systems, neighbouring lanes hold replicas of one system, and
 * share out its parameters. The host chooses how many for each job.
 *
 * Of R replicas, number r keeps parameter p R + r in its vector p. One that would be left without
 * repeats the last parameter. Replicas agree in all but their vectors, and so take the same steps.
 * To keep it so, whatever a vector says about the system must pass through a function of this file,
 * and these are the only ones by which a lane sees another. They give what a single lane finds when
 * it takes the parameters in order, so the results are bitwise identical for any R. */
#ifndef BIRK_KERNELS_SENSITIVITY_REPLICAS_H
#define BIRK_KERNELS_SENSITIVITY_REPLICAS_H

#include "state.h"

KERNEL int replica_count(const state *s) { return LANES > 1 && SENSITIVE ? s->work->replicas : 1; }

#define REPLICAS replica_count(s)                           /* a power of 2 */
#define VECTORS ((SENSITIVITIES + REPLICAS - 1) / REPLICAS) /* that a lane uses */

KERNEL int replica_of(const state *s, int lane) { return lane & (REPLICAS - 1); }

/* The parameter that a lane keeps in its vector p. */
KERNEL int parameter_of(const state *s, long long p, int lane) {
    const int parameter = (int)p * REPLICAS + replica_of(s, lane);
    return REPLICAS == 1 || parameter < SENSITIVITIES ? parameter : SENSITIVITIES - 1;
}

KERNEL real parameters_of(const state *s, long long p) {
    real parameters = ZERO;
    EACH_LANE (lane, ALL) LANE(parameters, lane) = parameter_of(s, p, lane);
    return parameters;
}

#if LANES == 1
KERNEL mask in_any_replica(const state *s, mask m) { return (void)s, m; }
KERNEL mask in_earlier_replica(const state *s, mask m) { return (void)s, (void)m, NONE; }
KERNEL real largest_in_replicas(const state *s, real x) { return (void)s, x; }
#else
KERNEL bits lane_numbers(void) {
    bits numbers = {0};
    UNROLLED for (int lane = 0; lane < LANES; lane++) numbers[lane] = (unsigned)lane;
    return numbers;
}

/* For each lane, a bit for every lane of its system. */
KERNEL bits replica_lanes(const state *s) {
    const unsigned long long count = (unsigned)REPLICAS;
    return ((1ULL << count) - 1) << (lane_numbers() & -count);
}

KERNEL mask in_any_replica(const state *s, mask m) {
    return REPLICAS == 1 ? m : (replica_lanes(s) & (unsigned)lanes_of(m)) != 0;
}

KERNEL mask in_earlier_replica(const state *s, mask m) {
    const bits earlier = (1ULL << lane_numbers()) - 1;
    return REPLICAS == 1 ? NONE : (replica_lanes(s) & earlier & (unsigned)lanes_of(m)) != 0;
}

/* Of values that are numbers. */
KERNEL real largest_in_replicas(const state *s, real x) {
    ROLLED for (int apart = 1; apart < REPLICAS; apart *= 2) {
        real other = x;
        EACH_LANE (lane, ALL) other[lane] = x[lane ^ apart];
        x = larger(other, x);
    }
    return x;
}
#endif

/* Leaves one lane of each system. */
KERNEL mask first_replica_in(const state *s, mask m) { return m & ~in_earlier_replica(s, m); }

/* Leaves more than one only where they repeat the last parameter, as those must stay alike. */
KERNEL mask with_earliest_parameter(const state *s, mask m, long long p) {
    const real earliness = pick(m, -parameters_of(s, p), splat(-LARGEST));
    return m & (earliness == largest_in_replicas(s, earliness));
}

/* After vectors may have ended their lanes. The earliest parameter's status counts. */
KERNEL void end_replicas_together(state *s) {
    const mask ended = is_in(s, LANE_ENDED);
    if (REPLICAS == 1 || !any(ended)) return;
    const mask all = in_any_replica(s, ended);
    set(all, &s->now.status,
        largest_in_replicas(s, pick(first_replica_in(s, ended), s->now.status, ZERO)));
    set(all, &s->now.phase, splat(LANE_ENDED));
}

#endif
