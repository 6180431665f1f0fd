/* Small random jumps of the states, by which --verify learns how much an error can have grown; see
 * "Perturbations" in docs/mathematics.md.
 *
 * A deviation that has decayed below rounding is lost to every run alike, and Radau IIA's long
 * steps damp what rounding puts back. A perturbation is far above the tolerance, so the steps
 * resolve it for as long as it does not decay. */
#ifndef BIRK_KERNELS_EVENTS_PERTURBATIONS_H
#define BIRK_KERNELS_EVENTS_PERTURBATIONS_H

#include "events/modes.h"
#include "method/initialisation.h"

/* The range that a state has covered since it last jumped, and the value that the last step left.
 */
#define RANGE_LOW(i) s->ranges[3 * (i)]
#define RANGE_HIGH(i) s->ranges[3 * (i) + 1]
#define LEFT_AT(i) s->ranges[3 * (i) + 2]

KERNEL void start_perturbations(state *s, mask who) {
    if (!PERTURBED) return;
    set(who, &s->now.perturbed_at, s->now.t0);
    EACH (i, DIFFERENTIAL) set(who, &LEFT_AT(i), NOT_A_NUMBER);
}

/* While the lanes are still at the step's start. A state that is constant, or moves at a constant
 * rate as a clock does, makes no errors. Its range stays empty, and it is never perturbed. */
KERNEL void widen_ranges(state *s, verdict v) {
    EACH (i, PERTURBED * DIFFERENTIAL) {
        const mask jumped = v.accepted & unless(s->y[i] == LEFT_AT(i));
        const mask curved = v.accepted & (magnitude(s->dense[i * DEGREE + 1]) >
                                          STRAIGHT_STEP * magnitude(increment(s, i)));
        const real end = s->y[i] + increment_at(s, s->dense, i, v.theta);
        set(jumped, &RANGE_LOW(i), s->y[i]);
        set(jumped, &RANGE_HIGH(i), s->y[i]);
        set(curved, &RANGE_LOW(i), smaller(end, RANGE_LOW(i)));
        set(curved, &RANGE_HIGH(i), larger(end, RANGE_HIGH(i)));
    }
}

/* -1, 0 or 1 times a size from 1/2 to 1. It comes from the digits of the state's own history, so
 * that states which a symmetry keeps equal stay so. */
KERNEL real random_factor(state *s, int i, int draw) {
    const real low = RANGE_LOW(i), high = RANGE_HIGH(i);
    const real digits =
        (s->now.steps + (7.0 * draw + 1.0)) *
        (1e3 + 618.0339887 * (high - low) / (magnitude(high) + magnitude(low)) + 0.4142135624);
    const real third = 3.0 * (digits - op_floor(digits));
    return (op_floor(third) - 1.0) * (0.5 + 0.5 * (third - op_floor(third)));
}

/* It is relative, so it keeps the state's sign. It points into the range, beyond which the model
 * may be undefined. */
KERNEL real perturbed_state(state *s, int i, int draw) {
    const real y = s->y[i], low = RANGE_LOW(i), high = RANGE_HIGH(i);
    const real change = PERTURBATION * y * random_factor(s, i, draw);
    const real inward = pick(y - low > high - y, -magnitude(change), magnitude(change));
    return pick(high > low, y + pick((y + change >= low) & (y + change <= high), change, inward),
                y);
}

/* Whether s->point is in the model's domain, and on this side of every switch and event. */
KERNEL mask is_harmless(state *s) {
    mask crosses = NONE;
    if (ROOTS) model_roots(s, s->now.t, s->point, s->root_values);
    EACH (k, ROOTS) crosses |= has_left(s, k, s->root_values[k]);
    crosses = team_any(crosses);
    model_rhs(s, s->now.t, s->point, s->trial_f);
    return ~crosses & all_finite(s->trial_f, STATES);
}

KERNEL void perturb_states(state *s, mask due) {
    mask who = due;
    ROLLED for (int draw = 0; draw < PERTURBATION_DRAWS; draw++) {
        if (!any(who)) break;
        mask moves = NONE;
        EACH (i, STATES) {
            s->point[i] = i < DIFFERENTIAL ? perturbed_state(s, i, draw) : s->y[i];
            moves |= s->point[i] != s->y[i];
        }
        moves = team_any(moves);
        const mask taken = who & moves & is_harmless(s);
        copy_where(taken, s->y, s->point, STATES);
        who &= ~taken;
    }
    set(due, &s->now.perturbed_at, s->now.t);
    set(due & ~who, &s->now.cause, splat(CAUSE_JUMP));
    enter(s, due & ~who, LANE_RESTARTING);
    begin_initialisation(s, due & ~who);
}

/* After an attempt. Perturbations come at growing distances at first, and then at even ones. No
 * step is longer than that distance. They would keep a system from ever settling. */
KERNEL void perturb_when_due(state *s, verdict v) {
    if (!PERTURBED) return;
    progress *now = &s->now;
    const real passed = magnitude(now->t - now->t0), length = larger(span(s), passed);
    const real distance = clamp(passed * PERTURBATION_SHARE, length * FIRST_PERTURBATION,
                                length * (1.0 / EVEN_PERTURBATIONS));
    const mask stepping =
        v.accepted & is_in(s, LANE_STEPPING) & (distance > 0.0) & ~is_settling(s) & ~is_cycling(s);
    const mask due = stepping & (magnitude(now->t - now->perturbed_at) >= distance);
    set(stepping, &now->h, clamp(now->h, -distance, distance));
    if (any(due)) perturb_states(s, due);
    EACH (i, DIFFERENTIAL) set(v.accepted, &LEFT_AT(i), s->y[i]);
}

#endif
