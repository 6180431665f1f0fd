/* Where a solution cannot go, though a step can: through 0 against the flow, and through a pole.
 * Beyond them a model is often smooth again, so that the error test sees nothing wrong. */
#ifndef BIRK_KERNELS_SAFEGUARDS_POSITIVITY_H
#define BIRK_KERNELS_SAFEGUARDS_POSITIVITY_H

#include "method/control.h"

KERNEL mask falls_below_zero(state *s, int i) {
    return i < DIFFERENTIAL ? (s->y[i] >= 0.0) & (end_value(s, i) < 0.0) : NONE;
}
KERNEL mask is_held(state *s, int i) { return falls_below_zero(s, i) & (s->point[i] == 0.0); }

/* Leaves the attempt's end in s->point, with 0 for each state that the flow does not take below it.
 * One that does cross may drag others along, so those are asked again. */
KERNEL void find_overshoots(state *s, mask asking) {
    EACH (i, STATES) s->point[i] = pick(falls_below_zero(s, i), ZERO, end_value(s, i));
    ROLLED while (any(asking)) {
        mask freed = NONE, held = NONE;
        model_rhs(s, s->step.t_end, s->point, s->f1);
        EACH (i, DIFFERENTIAL) {
            mask crosses = is_held(s, i) & unless(s->f1[i] * direction(s) >= 0.0);
            set(crosses, &s->point[i], end_value(s, i));
            freed |= crosses;
            held |= is_held(s, i);
        }
        asking &= team_any(freed) & team_any(held);
    }
}

/* An overshoot is error. The state comes back to just above 0, from where it can grow again; but to
 * 0 itself in a model that has proved undefined below it, like a draining tank. */
KERNEL void hold_above_zero(state *s, mask who) {
    mask fallen = NONE;
    EACH (i, DIFFERENTIAL) fallen |= falls_below_zero(s, i);
    if (!any(who &= team_any(fallen))) return;
    find_overshoots(s, who);
    EACH (i, DIFFERENTIAL) {
        mask held = who & is_held(s, i);
        real depth = -end_value(s, i);
        real above = pick(s->now.met_undefined, ZERO, 0.5 * smaller(depth, s->y[i]));
        real scaled = (depth + above) * OVERSHOOT_WEIGHT * s->weight[i];
        set(held, &s->step.error, larger(scaled * scaled, s->step.error));
        set(held, &s->fit[i * DEGREE], above - s->y[i]);
    }
    s->step.error = team_largest(s->step.error);
}

/* Within a step at the limit of resolution, f stays as it is only if a numerator vanishes too. */
KERNEL mask is_removable(state *s) {
    mask moved = NONE, changed = NONE;
    EACH (i, STATES) {
        real change = magnitude(s->f1[i] - s->f0[i]);
        moved |= magnitude(s->fit[i * DEGREE]) > POLE_SHARE * magnitude(s->y[i]);
        const mask large = change > 0.5 * magnitude(s->f0[i]);
        const mask matters =
            change * s->weight[i] * magnitude(s->now.t1 - s->now.t0) > s->now.caution;
        changed |= large & matters;
    }
    return ~team_any(changed) &
           (~team_any(moved) | (magnitude(s->step.h) <= POLE_SHARE * magnitude(s->now.elapsed)));
}

/* Rejects a step in which a denominator changes its sign. A solution may rest closer to a pole than
 * the tolerance, which then has to tighten. The attempt's end is in s->point, with f in s->f1. */
KERNEL void stop_at_poles(state *s, mask who) {
    mask jumped = NONE, far = NONE;
    model_poles(s, s->now.t, s->y, s->poles);
    model_poles(s, s->step.t_end, s->point, s->result);
    EACH (k, POLES) jumped |= who & (s->poles[k] * s->result[k] < 0.0);
    jumped = team_any(jumped);
    set(who & ~jumped, &s->now.caution, larger(s->now.caution * CAUTION_FADING, ONE));
    if (!any(jumped)) return;
    reject_as_too_long(s, jumped & ~is_removable(s));
    EACH (i, STATES) far |= magnitude(s->fit[i * DEGREE]) * s->weight[i] > CAUTION_RANGE;
    set(jumped & ~team_any(far), &s->now.caution,
        smaller(s->now.caution * CAUTION_RISE, splat(GREATER(s->work->rtol / POLE_SHARE, 1.0))));
}

#endif
