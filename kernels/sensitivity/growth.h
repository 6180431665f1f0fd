/* Keeps steps short enough for a mode that grows in a sensitivity alone.
 *
 * growth.h sees to a mode that moves the states. A state that keeps still excites none, and a long
 * step would damp its sensitivity unnoticed while that is below the tolerance. So where such a
 * state may grow, its sensitivity's error must also be small beside the sensitivity itself. */
#ifndef BIRK_KERNELS_SENSITIVITY_GROWTH_H
#define BIRK_KERNELS_SENSITIVITY_GROWTH_H

#include "sensitivity/stages.h"

/* What is known of each state in this attempt. The partials are done with s->point. */
#define WATCH(i) s->point[i]
enum { WATCH_MOVING, WATCH_STILL, WATCH_GROWING, WATCH_SUDDEN };

/* It has not moved since the restart, but for rounding. */
KERNEL mask is_still(state *s, int i) {
    return magnitude(s->travel[i]) + magnitude(s->fit[i * DEGREE]) <=
           madd(magnitude(s->y[i]), splat(SENSITIVITY_NOISE), splat(2 * SMALLEST_TOLERANCE));
}

/* The e-folds that a state's own term gives it over the attempt, at a stage's rate. */
KERNEL real own_growth(state *s, int i, int stage) {
    EACH_ENTRY (entry, i)
        if (PARTIAL_COLUMNS[entry] == i) return PARTIAL(entry, stage) * s->step.h;
    return ZERO;
}

/* The pivots know only the middle of the attempt. */
KERNEL real watch_of(state *s, int i) {
    const real last = own_growth(s, i, FIRST->stages - 1),
               middle = own_growth(s, i, FIRST->stages / 2);
    const mask growing = (last > HARMLESS_GROWTH) | (PIVOTS_SHOW_GROWTH ? may_grow(s, i) : NONE);
    return pick(last - larger(middle, ZERO) > SUDDEN_GROWTH, splat(WATCH_SUDDEN),
                pick(growing, splat(WATCH_GROWING), splat(WATCH_STILL)));
}

/* What would otherwise be rounded to 0 could never grow again. */
KERNEL void keep_seeds(state *s, mask who, int i) {
    EACH_SENSITIVITY (d)
        set(who & (SENSITIVITY(d)[i] != 0.0) & (magnitude(SENSITIVITY(d)[i]) < SENSITIVITY_SEED),
            &SENSITIVITY(d)[i], splat(SENSITIVITY_SEED));
}

/* Returns the lanes that have any to watch. A still state makes its attempt delicate. */
KERNEL mask watch_still_states(state *s, mask who) {
    mask watched = NONE;
    if (!any(who &= s->now.delicate)) return NONE;
    EACH (i, DIFFERENTIAL) {
        const mask still = who & is_still(s, i);
        WATCH(i) = splat(WATCH_MOVING);
        if (!any(still)) continue;
        keep_seeds(s, still, i);
        set(still, &WATCH(i), watch_of(s, i));
        watched |= WATCH(i) >= (double)(PIVOTS_SHOW_GROWTH ? WATCH_GROWING : WATCH_STILL);
    }
    return team_any(watched);
}

/* Where the pivots do not tell, any sensitivity that rises may be growing. */
KERNEL mask is_watched(state *s, long long d, int i) {
    const mask rising = PIVOTS_SHOW_GROWTH
                            ? NONE
                            : has_sign_of(SENSITIVITY_SLOPE(d)[i] * s->step.h,
                                          pick(SENSITIVITY(d)[i] < 0.0, -ONE, ONE)) |
                                  ends_rising(s, SENSITIVITY_FIT(d), i, sensitivity_end(s, d, i));
    return WATCH(i) >= pick(rising, splat(WATCH_STILL), splat(WATCH_GROWING));
}

/* What the rounding of the rates' terms may do to the sensitivity, into FILTERED. */
KERNEL void spread_noise(state *s) {
    const int last = FIRST->stages - 1;
    EACH (i, STATES) {
        real terms = magnitude(s->forcing[i * FIRST->stages + last]);
        EACH_ENTRY (entry, i)
            terms += magnitude(PARTIAL(entry, last) * LAST_STAGE(PARTIAL_COLUMNS[entry]));
        FILTERED(i, FILTER_BLOCKS - 1) = ZERO;
        FILTERED(i, 0) = terms * s->step.h * SENSITIVITY_NOISE;
    }
    solve_stage_matrices(s, FIRST, FILTER_BLOCKS);
}

/* Takes and returns the sensitivity's squared error. */
SHARED real with_growth_error(state *s, long long d, real error) {
    spread_noise(s);
    EACH (i, DIFFERENTIAL) {
        const real tolerance =
            madd(magnitude(sensitivity_end(s, d, i)), splat(s->work->motion_share),
                 filtered_size(s, i) + SENSITIVITY_LEAST);
        const real scaled =
            smaller(SENSITIVITY_ERROR(i) * rough_reciprocal(tolerance), splat(TOO_LONG));
        set(is_watched(s, d, i), &error, larger(scaled * scaled, error));
        set((WATCH(i) == (double)WATCH_SUDDEN) & (sensitivity_end(s, d, i) != 0.0), &error,
            splat(TOO_LONG));
    }
    return team_largest(error);
}

#endif
