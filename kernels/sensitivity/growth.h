/* The sensitivities' side of safeguards/growth.h.
 *
 * A state that keeps still excites no mode, so the watch on the states sees nothing, and a long
 * step would damp its sensitivity unnoticed while that is below the tolerance. Where such a state
 * may grow, its sensitivity S gets the motion tolerance motion_share |S| + rounding noise. */
#ifndef BIRK_KERNELS_SENSITIVITY_GROWTH_H
#define BIRK_KERNELS_SENSITIVITY_GROWTH_H

#include "safeguards/growth.h"
#include "sensitivity/stages.h"

/* What s->growth_class says of a state in this attempt. */
enum { STATE_MOVING, STATE_STILL, STATE_GROWING, STATE_SUDDEN };

/* It has not moved since the last jump, but for rounding. */
KERNEL mask is_still(state *s, int i) {
    return magnitude(s->path_length[i]) + magnitude(increment(s, i)) <=
           madd(magnitude(s->y[i]), splat(SENSITIVITY_NOISE), splat(2 * SMALLEST_TOLERANCE));
}

/* The pivots know only the middle of the attempt. */
KERNEL real class_of_still(state *s, int i) {
    const real last = own_growth(s, i, FIRST->stages - 1),
               middle = own_growth(s, i, FIRST->stages / 2);
    const mask growing =
        (last > HARMLESS_GROWTH) | (PIVOTS_SHOW_GROWTH ? pivot_shows_growth(s, i) : NONE);
    return pick(last - larger(middle, ZERO) > SUDDEN_GROWTH, splat(STATE_SUDDEN),
                pick(growing, splat(STATE_GROWING), splat(STATE_STILL)));
}

/* What would otherwise be rounded to 0 could never grow again. */
KERNEL void keep_seeds(state *s, mask who, int i) {
    EACH_PARAMETER (p)
        set(who & (SENSITIVITY(p)[i] != 0.0) & (magnitude(SENSITIVITY(p)[i]) < SENSITIVITY_SEED),
            &SENSITIVITY(p)[i], splat(SENSITIVITY_SEED));
}

/* Returns the lanes that have any to watch. An attempt with a still state needs safeguards. */
KERNEL mask classify_states(state *s, mask who) {
    mask watched = NONE;
    if (!any(who &= s->now.needs_safeguards)) return NONE;
    EACH (i, DIFFERENTIAL) {
        const mask still = who & is_still(s, i);
        s->growth_class[i] = splat(STATE_MOVING);
        if (!any(still)) continue;
        keep_seeds(s, still, i);
        set(still, &s->growth_class[i], class_of_still(s, i));
        watched |= s->growth_class[i] >= (double)(PIVOTS_SHOW_GROWTH ? STATE_GROWING : STATE_STILL);
    }
    return team_any(watched);
}

/* Where the pivots do not tell, any sensitivity that rises may be growing. */
KERNEL mask is_watched(state *s, long long p, int i) {
    const solution v = sensitivities_by(s, p);
    const mask rising = PIVOTS_SHOW_GROWTH ? NONE
                                           : has_sign_of(SENSITIVITY_SLOPE(p)[i] * s->step.h,
                                                         pick(v.y[i] < 0.0, -ONE, ONE)) |
                                                 ends_rising(s, v, i);
    return s->growth_class[i] >= pick(rising, splat(STATE_STILL), splat(STATE_GROWING));
}

/* The sum of the sizes of the terms of row i, at the last stage. */
KERNEL real size_of_terms(state *s, int i) {
    const int last = FIRST->stages - 1;
    real sum = magnitude(s->forcing[i * FIRST->stages + last]);
    EACH_ENTRY (entry, i)
        sum += magnitude(PARTIAL(entry, last) * LAST_STAGE(PARTIAL_COLUMNS[entry]));
    return sum;
}

/* The squared error in motion tolerances. Sudden growth is a veto. */
SHARED real sensitivity_motion_error(state *s, mask watched, long long p) {
    mask sudden = NONE;
    EACH (i, STATES) {
        set_filter_input(s, i, size_of_terms(s, i) * s->step.h * SENSITIVITY_NOISE, ZERO);
        if (i >= DIFFERENTIAL) continue;
        const real size = magnitude(end_of(s, sensitivities_by(s, p), i));
        s->motion_tolerance[i] =
            pick(is_watched(s, p, i),
                 madd(size, splat(s->work->motion_share), splat(SENSITIVITY_LEAST)), ZERO);
        sudden |= (s->growth_class[i] == (double)STATE_SUDDEN) & (size != 0.0);
    }
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        sudden |= is_long(s) & misses_constraint(s, i, LAST_STAGE(i), evaluate_last_row(s, i),
                                                 s->sensitivity_weight[i]);
    }
    allow_for_rounding(s, watched);
    return pick(watched & team_any(sudden), splat(TOO_LONG), motion_error(s, watched));
}

#endif
