/* A state goes below 0 only if the equations take it there. Below 0 a model is often smooth again,
 * so the error test alone would see nothing wrong. See "Positivity" in docs/mathematics.md. */
#ifndef BIRK_KERNELS_SAFEGUARDS_POSITIVITY_H
#define BIRK_KERNELS_SAFEGUARDS_POSITIVITY_H

#include "safeguards/poles.h"
#include "safeguards/solution.h"

/* A value that has overshot 0 comes back to just above it, from where it can grow again, unless the
 * step began at 0. */
KERNEL real lifted(state *s, int i, real value) { return 0.5 * smaller(-value, s->y[i]); }

/* Between ends that are not negative, a value that is below 0 within the tolerance has overshot. */
KERNEL real within_step(state *s, int i, real value) {
    if (!ADAPTIVE) return value;
    const mask overshot =
        (smaller(s->y[i], end_value(s, i)) >= 0.0) & (value < 0.0) & (value * s->weight[i] > -1.0);
    return pick(overshot, lifted(s, i, value), value);
}

/* The state within a step, as events and observers see it. */
INLINED real state_at(state *s, int i, real theta) {
    return within_step(s, i, s->y[i] + increment_at(s, s->dense, i, theta));
}

/* Puts the first `count` states at theta into s->point, and returns their time. */
KERNEL real go_to_with(state *s, real theta, int count) {
    BY_SCHEME(FIRST, EACH (i, count) s->point[i] = state_at(s, i, theta));
    return time_at(s, theta);
}
KERNEL real go_to(state *s, real theta) { return go_to_with(s, theta, STATES); }

/* A state that has come down to 0 is not extrapolated below it, but guessed to stay. */
KERNEL void keep_guess_above_zero(state *s) {
    const mask who = s->now.needs_safeguards & (s->now.guess_h != 0.0);
    if (!ADAPTIVE || !any(who)) return;
    EACH (i, DIFFERENTIAL) {
        mask landed = who & (s->y[i] >= 0.0) & (s->y[i] < s->atol[i]);
        if (!any(landed)) continue;
        landed &= extrapolated(s, s->dense, i, from_last_attempt(s), 1.0) < -s->y[i];
        UNROLLED for (int k = 0; k < DEGREE; k++) set(landed, &s->dense[i * DEGREE + k], ZERO);
    }
}

KERNEL mask falls_below_zero(state *s, int i) {
    return i < DIFFERENTIAL ? (s->y[i] >= 0.0) & (end_value(s, i) < 0.0) : NONE;
}

/* Leaves as suspects the states that end below 0 although f, with them at 0, does not point there.
 * One that truly crosses may drag others along, so those are asked again. */
KERNEL void find_overshoots(state *s, mask asking) {
    EACH (i, STATES) s->suspect[i] = one_if(asking & falls_below_zero(s, i));
    ROLLED while (any(asking)) {
        mask cleared = NONE, left = NONE;
        EACH (i, STATES) s->point[i] = pick(s->suspect[i] > 0.0, ZERO, end_value(s, i));
        model_rhs(s, s->step.t_end, s->point, s->trial_f);
        EACH (i, DIFFERENTIAL) {
            const mask crosses =
                (s->suspect[i] > 0.0) & unless(s->trial_f[i] * direction(s) >= 0.0);
            set(crosses, &s->suspect[i], ZERO);
            cleared |= crosses;
            left |= s->suspect[i] > 0.0;
        }
        asking &= team_any(cleared) & team_any(left);
    }
}

/* The correction counts as error. In a model that has proved undefined somewhere, like a draining
 * tank, the state comes back to 0 itself. A pole that it has passed on the way still counts. */
KERNEL void take_back_overshoots(state *s, mask who) {
    mask fallen = NONE;
    EACH (i, DIFFERENTIAL) fallen |= falls_below_zero(s, i);
    if (!any(who &= team_any(fallen))) return;
    if (POLES) raise_caution(s, find_poles_crossed(s, who).crossed);
    find_overshoots(s, who);
    EACH (i, DIFFERENTIAL) {
        const mask overshot = s->suspect[i] > 0.0;
        const real end = end_value(s, i),
                   above = pick(s->now.met_undefined, ZERO, lifted(s, i, end));
        set(overshot, &s->error[i], larger((above - end) * OVERSHOOT_WEIGHT, s->error[i]));
        set(overshot, &s->dense[i * DEGREE], above - s->y[i]);
    }
}

/* Row pivoting lets rounding errors into a state that rests at 0, where they would be a seed. */
KERNEL void keep_at_rest(state *s) {
    real largest = ZERO;
    EACH (i, STATES) largest = larger(magnitude(increment(s, i)), largest);
    largest = team_largest(largest);
    EACH (i, DIFFERENTIAL) {
        const real move = magnitude(increment(s, i));
        const mask noise = (s->y[i] == 0.0) & (s->f0[i] == 0.0) & (move < s->atol[i]) &
                           (move < largest * STRAY_SHARE);
        UNROLLED for (int k = 0; k < DEGREE; k++) set(noise, &s->dense[i * DEGREE + k], ZERO);
    }
}

#endif
