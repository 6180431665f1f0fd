/* A solution cannot pass through a pole of f, though a step can, and beyond it f is smooth again.
 * So no denominator may change its sign. See "Poles" in docs/mathematics.md. */
#ifndef BIRK_KERNELS_SAFEGUARDS_POLES_H
#define BIRK_KERNELS_SAFEGUARDS_POLES_H

#include "method/tolerance.h"

/* Within a step at the limit of resolution, f stays as it is only if a numerator vanishes too.
 * `unresolved` says that the denominators change by hardly more than their rounding errors. */
KERNEL mask is_removable(state *s, mask unresolved) {
    mask changed = NONE;
    EACH (i, STATES) {
        const real change = magnitude(s->f1[i] - s->f0[i]);
        const mask matters = change * s->weight[i] * span(s) > s->now.caution;
        changed |= matters & (change > 0.5 * magnitude(s->f0[i]));
    }
    return ~team_any(changed) &
           (unresolved | (magnitude(s->step.h) <= POLE_SHARE * magnitude(s->now.elapsed)));
}

typedef struct {
    mask crossed, resolved; /* the latter by more than the denominator's rounding errors */
} pole_crossing;

KERNEL pole_crossing find_poles_crossed(state *s, mask who) {
    pole_crossing found = {NONE, NONE};
    load_end(s);
    model_poles(s, s->now.t, s->y, s->start_poles);
    model_poles(s, s->step.t_end, s->point, s->end_poles);
    EACH (k, POLES) {
        const real before = s->start_poles[k], after = s->end_poles[k];
        const mask crosses = who & (before * after < 0.0);
        found.crossed |= crosses;
        found.resolved |=
            crosses & (magnitude(after - before) > POLE_SHARE * s->end_poles[POLES + k]);
    }
    found.crossed = team_any(found.crossed);
    return found;
}

/* A solution may rest closer to a pole than the tolerance. So a short step that crosses one
 * tightens the tolerance of the steps to come. */
KERNEL void raise_caution(state *s, mask crossed) {
    mask far = NONE;
    if (!any(crossed)) return;
    EACH (i, STATES)
        far |=
            magnitude(increment(s, i)) * weight_of(s, i, size_over_step(s->y[i], end_value(s, i))) >
            CAUTION_RANGE;
    set(crossed & ~team_any(far), &s->now.caution,
        smaller(s->now.caution * CAUTION_RISE, splat(GREATER(s->work->rtol / POLE_SHARE, 1.0))));
}

/* Each step that crosses none lets the tolerance recover a little. */
KERNEL mask crosses_pole(state *s, mask who) {
    if (!POLES) return NONE;
    const pole_crossing found = find_poles_crossed(s, who);
    set(who & ~found.crossed, &s->now.caution, larger(s->now.caution * CAUTION_RECOVERY, ONE));
    if (!any(found.crossed)) return NONE;
    const mask vetoed = found.crossed & ~is_removable(s, ~team_any(found.resolved));
    raise_caution(s, found.crossed);
    return vetoed;
}

#endif
