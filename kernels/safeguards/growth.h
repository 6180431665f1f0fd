/* Keeps steps short enough for a growing mode; see "Growing modes" in docs/mathematics.md.
 *
 * An L-stable method damps every mode that its step is long for, also one that should grow, and the
 * error test does not mind while the mode is below the tolerance. So a state that may take part in
 * such a mode is watched: its error must also be within its motion tolerance,
 *     motion_share (length of its path since the last jump) + rounding noise.
 * This follows any number of modes, real or complex, and lapses by itself as the path grows.
 *
 * Two vetoes cover what that cannot see: a real mode that hides under a larger motion, and growth
 * that sets in late in a step. */
#ifndef BIRK_KERNELS_SAFEGUARDS_GROWTH_H
#define BIRK_KERNELS_SAFEGUARDS_GROWTH_H

#include "linear/spectrum.h"
#include "method/estimate.h"
#include "safeguards/positivity.h"
#include "sensitivity/vectors.h"

/* For states and sensitivities alike. A motion tolerance of 0 stands for none. */

/* No step mends what rounding errors do, as to a velocity whose position has come to rest. The
 * caller gives them as the filter's input, and the filter tells how they spread in a step. */
KERNEL void allow_for_rounding(state *s, mask who) {
    apply_filter(s);
    EACH (i, DIFFERENTIAL)
        set(who & (s->motion_tolerance[i] > 0.0), &s->motion_tolerance[i],
            s->motion_tolerance[i] + filtered_size(s, i));
}

KERNEL real scaled_square(real error, real weight) {
    return squared(smaller(splat(LARGEST_ERROR), error * weight));
}

/* The squared norm of s->error in motion tolerances, and 0 in a lane that is not watched. */
KERNEL real motion_error(state *s, mask watched) {
    max_norm size = empty_norm();
    EACH (i, DIFFERENTIAL) {
        const real tolerance = s->motion_tolerance[i];
        include(&size, scaled_square(s->error[i],
                                     pick(tolerance > 0.0, rough_reciprocal(tolerance), ZERO)));
    }
    return pick(watched, norm_value(size), ZERO);
}

/* The watch on the states. A state's path_length is kept negative once it is watched. */

KERNEL void start_watching(state *s, mask who, int i) {
    const real length = s->path_length[i];
    const mask may_grow =
        PIVOTS_SHOW_GROWTH ? pivot_shows_growth(s, i) : (s->y[i] != 0.0) | (s->f0[i] != 0.0);
    set(who & (length >= 0.0) & may_grow, &s->path_length[i], -SMALLEST_TOLERANCE - length);
}

KERNEL void lengthen_path(state *s, mask who, int i) {
    const real move = magnitude(increment(s, i)), length = s->path_length[i];
    set(who, &s->path_length[i], length + pick(length < 0.0, -move, move));
}

/* A switch is placed only to the rounding of the time, and so is the motion that starts at it. */
KERNEL real share_of_motion(const state *s) {
    const real share = splat(s->work->motion_share);
    if (!SWITCHES) return share;
    return madd(magnitude(s->now.origin) * GATHERED_NOISE,
                rough_reciprocal(magnitude(s->now.elapsed + s->step.h)), share);
}

/* What rises from near 0 is held to its own size, however long its way down was. A guided method's
 * error is no overestimate, as that of Radau IIA is, and gets the share rtol. */
KERNEL real motion_tolerance_of(state *s, mask who, int i) {
    const real size = magnitude(s->y[i]), length = -s->path_length[i];
    mask rising = has_sign_of(s->f0[i] * s->step.h, s->y[i]);
    if (ALGEBRAIC) rising |= ends_rising(s, the_states(s), i);
    const real motion = pick(rising, smaller(size, length), length) + magnitude(increment(s, i)),
               least = madd(size, splat(ROUNDING_NOISE), splat(SMALLEST_TOLERANCE)),
               tolerance = madd(motion, share_of_motion(s), least);
    return pick(who & (length > 0.0) & (tolerance * s->weight[i] < 1.0),
                GUIDED ? madd(motion, splat(s->work->rtol), least) : tolerance, ZERO);
}

/* Returns the lanes in which some motion tolerance is tighter than the user's. Rounding takes a
 * solve, which is spent only where the step may depend on it. */
KERNEL mask watch_states(state *s, mask who) {
    mask watched = NONE, limiting = NONE;
    if (!any(who)) return NONE;
    EACH (i, DIFFERENTIAL) {
        start_watching(s, who, i);
        s->motion_tolerance[i] = ZERO;
        if (!any(who & (s->path_length[i] < 0.0))) continue;
        const real tolerance = s->motion_tolerance[i] = motion_tolerance_of(s, who, i);
        watched |= tolerance > 0.0;
        limiting |=
            (tolerance > 0.0) & (s->error[i] >= tolerance * (GUIDED ? 0.0 : LIMITING_ERROR));
    }
    if (LINEAR != LINEAR_LIBRARY && any(limiting = team_any(limiting))) {
        EACH (i, STATES)
            set_filter_input(s, i, magnitude(s->y[i]) * (i < DIFFERENTIAL ? GATHERED_NOISE : 0.0),
                             ZERO);
        allow_for_rounding(s, limiting);
    }
    return team_any(watched);
}

/* The veto on a real mode with h lambda > mu, which shows in the signs of the pivots. A mode grows
 * in a sensitivity even where the state rests. */

KERNEL mask has_sensitivity(state *s, int i) {
    mask some = NONE;
    EACH_PARAMETER (p) some |= SENSITIVITY(p)[i] != 0.0;
    return in_any_replica(s, some);
}

KERNEL mask is_resting(state *s, int i) {
    return (s->f0[i] == 0.0) & (increment(s, i) == 0.0) & ~has_sensitivity(s, i);
}

KERNEL mask is_moving(state *s, int i) {
    return (magnitude(increment(s, i)) > ROUNDING_NOISE * magnitude(s->y[i])) |
           has_sensitivity(s, i);
}

/* An odd number of negative pivots makes the determinant negative, which takes such a mode. An even
 * number may be an activator and its inhibitor, but the latter's pivot falls as mu rises. */
KERNEL mask pivots_outrun_growth(state *s) {
    if (!any(has_negative_pivot(s))) return NONE;
    mask odd = NONE, moving = NONE, inhibited = NONE;
    EACH (i, STATES) {
        const mask negative = (INVERSE_PIVOT(i, 0) < 0) & ~is_resting(s, i);
        odd ^= negative;
        moving |= negative & is_moving(s, i);
        inhibited |= HAS_PAIR ? negative & (pivot_twist(s, i) > 0) : negative;
    }
    const mask growing = s->step.converged & team_any(moving) &
                         ((FIRST->reals ? team_odd(odd) : NONE) | ~team_any(inhibited));
    return any(growing) ? growing & negative_pivots_are_sure(s) : NONE;
}

/* A Rosenbrock step turns a mode's sign well before a pivot changes its own, so there a low pivot
 * is looked into too. */

KERNEL mask has_low_pivot(state *s, int i) {
    return inverse_pivot_of(s, i) * (LOW_PIVOT * FIRST->eigenvalue[0]) > 1.0;
}

/* One round of inverse iteration. Returns the vector's size in the states with low pivots. */
KERNEL real iterate_inversely(state *s) {
    real size = ZERO;
    apply_filter(s);
    EACH (i, STATES) {
        FILTERED(i, 0) *= i < DIFFERENTIAL ? FIRST->eigenvalue[0] : 0.0;
        size =
            larger(pick(has_low_pivot(s, i), magnitude(FILTERED(i, 0)) * s->weight[i], ZERO), size);
    }
    return team_largest(size);
}

/* A stable system may have such a pivot as well. But mu E^-1 multiplies a mode by
 * mu / (mu - h lambda), which is above 1 only for one that grows. */
KERNEL mask low_pivot_outruns_growth(state *s) {
    mask who = NONE;
    if (HAS_PAIR || DEGREE == 1) return NONE;
    EACH (i, DIFFERENTIAL) who |= has_low_pivot(s, i);
    if (!any(who = s->step.converged & team_any(who))) return NONE;
    EACH (i, STATES)
        set_filter_input(s, i,
                         i < DIFFERENTIAL ? pick(has_low_pivot(s, i) & is_moving(s, i),
                                                 tolerance_of(s, i, magnitude(s->y[i])), ZERO)
                                          : ZERO,
                         ZERO);
    real size = ZERO, before = ZERO;
    ROLLED for (int round = 0; round < INVERSE_ROUNDS; round++) {
        before = size;
        size = iterate_inversely(s);
    }
    return who & (size * LOW_PIVOT > before);
}

/* With row pivoting there is only the determinant, and no way to leave out a state at rest. */
KERNEL mask outruns_growth(state *s) {
    if (HAS_PLAIN_PIVOTS) return pivots_outrun_growth(s);
    mask negative = NONE, moving = NONE, doubtful = NONE;
#ifdef HAS_DENSE_LU
    if (ALGEBRAIC || !FIRST->reals) return NONE;
    EACH (i, STATES) {
        const real inverse = real_inverse_pivot(s, i);
        negative ^= (inverse < 0.0) ^ was_swapped(s, i);
        moving |= is_moving(s, i);
        doubtful |= ~has_sure_sign(s, i, inverse) |
                    (is_resting(s, i) & ((s->y[i] == 0.0) | (s->jacobian[i] * s->step.h > 0.0)));
    }
#endif
    return team_odd(negative) & team_any(moving) & ~team_any(doubtful);
}

/* The veto on late growth. The pivots know only one point of an attempt, so a long one is also
 * looked at from its end, and from its middle if that point is the start. */

KERNEL mask is_long(const state *s) { return magnitude(s->step.h) > LONG_STEP * span(s); }

/* Growth through an algebraic component shows in no diagonal entry. The watch sees it only if that
 * component is right, which Newton's iteration does not ensure within its tolerance of 0. */
KERNEL mask misses_constraint(state *s, int i, real end, real residual, real weight) {
    const real own = magnitude(s->own_slope[i - DIFFERENTIAL] * end), size = magnitude(end);
    return (size * weight < 1.0) & (magnitude(residual) > SOURCE_SHARE * own);
}

/* A state near atol, which was not growing fast at the start. */
KERNEL mask is_dormant(state *s, int i) {
    return is_near_atol(s, i, magnitude(end_value(s, i))) &
           has_sign_of(s->y[i] - s->f0[i] * s->step.h, s->y[i]);
}

/* Whether a suspect feeds itself fast at s->point. */
KERNEL mask suspect_grows(state *s, real t) {
    mask growing = NONE;
    model_jacobian(s, t, s->point, s->jacobian);
    EACH (i, DIFFERENTIAL)
        growing |= (s->suspect[i] > 0.0) & (s->jacobian[i] * s->step.h > SUDDEN_GROWTH) &
                   is_finite(s->jacobian[i]);
    return team_any(growing);
}

KERNEL mask grows_midway(state *s, mask who) {
    mask suspected = NONE;
    if (AFFINE || JACOBIAN_NODE > 0.0 || !any(who &= is_long(s))) return NONE;
    EACH (i, DIFFERENTIAL) {
        s->suspect[i] = one_if(is_dormant(s, i));
        suspected |= s->suspect[i] > 0.0;
    }
    if (!any(who &= team_any(suspected))) return NONE;
    return who & suspect_grows(s, go_to(s, splat(0.5)));
}

/* Returns the lanes in which a dormant state feeds itself fast at the end. */
KERNEL mask ends_in_growth(state *s, mask who) {
    mask suspected = NONE, growing = NONE;
    if (AFFINE || !any(who &= is_long(s))) return NONE;
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        growing |= misses_constraint(s, i, end_value(s, i), s->f1[i], s->weight[i]);
    }
    EACH (i, DIFFERENTIAL) {
        const real end = end_value(s, i);
        s->suspect[i] =
            one_if(is_dormant(s, i) &
                   ((end == 0.0) | has_sign_of(s->f1[i] * s->step.h - SUDDEN_GROWTH * end, end)));
        suspected |= s->suspect[i] > 0.0;
    }
    if (!any(who & team_any(suspected))) return ALGEBRAIC ? who & team_any(growing) : NONE;
    load_end(s);
    return who & (team_any(growing) | suspect_grows(s, s->step.t_end));
}

#endif
