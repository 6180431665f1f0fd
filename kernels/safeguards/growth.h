/* Keeps steps short enough for a growing mode.
 *
 * An L-stable method damps every mode that its step is long for, also one that should grow, and the
 * error test does not mind while the mode is below the tolerance. Two things prevent that.
 *
 * A state that may take part in such a mode is watched: its error must then also be small beside
 * the distance that it has moved, however short that is. This follows any number of modes, real or
 * complex, and lapses by itself as the distance adds up. The pivots tell which states to watch.
 *
 * A real mode that hides under a larger motion shows in the signs of the pivots instead. */
#ifndef BIRK_KERNELS_SAFEGUARDS_GROWTH_H
#define BIRK_KERNELS_SAFEGUARDS_GROWTH_H

#include "lanes/maths.h"
#include "method/dense_output.h"

/* Pivots mean something one by one only without row exchanges or constraints. */
#define HAS_PLAIN_PIVOTS (LINEAR == LINEAR_SPARSE && !ALGEBRAIC)
#define HAS_PAIR (FIRST->stages > FIRST->reals)
#define PIVOTS_SHOW_GROWTH (HAS_PLAIN_PIVOTS && HAS_PAIR)
#define INVERSE_PIVOT(i, stage) s->factors[(i)*FIRST->stages + (stage)]

/* Its sign is that of -d(pivot)/d(shift). */
KERNEL real pivot_twist(state *s, int i) {
    return INVERSE_PIVOT(i, FIRST->reals + 1) * FIRST->shift[FIRST->reals + 1];
}

/* A lone mode with h lambda = z has the pivot mu - z. While states only decay and exchange, a
 * complex pivot's argument lies between 0 and that of mu. Growth turns it further, and rotation
 * turns it back. */
KERNEL mask may_grow(state *s, int i) {
    if (!PIVOTS_SHOW_GROWTH) return (s->y[i] != 0.0) | (s->f0[i] != 0.0);
    const double *mu = FIRST->shift + FIRST->reals;
    real twist = pivot_twist(s, i), re = INVERSE_PIVOT(i, FIRST->reals);
    return (twist > 0.0) | (re < twist * ((HARMLESS_GROWTH - mu[0]) / (mu[1] * mu[1])));
}

/* Whether atol rather than rtol governs a value of this size, by a good margin. */
KERNEL mask is_faint(state *s, int i, real size) { return size * s->work->root_rtol < s->atol[i]; }

/* Most attempts have no state that is faint, has been so, or has hardly moved. They need neither
 * this file's watch nor that of troughs.h. */
KERNEL mask is_delicate(state *s) {
    mask faint = NONE;
    real least = splat(LARGEST);
    EACH (i, DIFFERENTIAL) {
        faint |= is_faint(s, i, smaller(s->trough[i], magnitude(end_value(s, i))));
        least = smaller(magnitude(s->travel[i]) * s->weight[i], least);
    }
    return s->step.converged & team_any(faint | (least * s->work->motion_share < 1.0));
}

/* A state's travel is negative once it is watched. */
KERNEL void watch_state(state *s, int i) {
    real travel = s->travel[i];
    s->travel[i] = pick(s->now.delicate & (travel >= 0.0) & may_grow(s, i),
                        -SMALLEST_TOLERANCE - travel, travel);
}

KERNEL void add_travel(state *s, mask who, int i) {
    real move = magnitude(s->fit[i * DEGREE]), travel = s->travel[i];
    set(who, &s->travel[i], travel + pick(travel < 0.0, -move, move));
}

KERNEL mask has_sign_of(real x, real y) { return pick(y < 0.0, -x, pick(y > 0.0, x, ZERO)) > 0.0; }
KERNEL mask ends_rising(state *s, vec fit, int i, real end) {
    return has_sign_of(derivatives_at(s, fit, i, ONE).first, end);
}

/* A second weight for state i's error, which may be this share of its motion. What rises from near
 * 0 is held to its own size as well, however far it travelled on its way down. */
KERNEL real growth_weight(state *s, int i, double share) {
    mask watched = s->now.delicate & (s->travel[i] < 0.0);
    real size = magnitude(s->y[i]), travel = -s->travel[i];
    mask rising = s->f0[i] * s->step.h * s->y[i] > 0.0;
    if (ALGEBRAIC) rising |= ends_rising(s, s->fit, i, end_value(s, i));
    real scale = pick(rising, smaller(size, travel), travel) + magnitude(s->fit[i * DEGREE]);
    real tolerance =
        madd(scale, splat(share), madd(size, splat(ROUNDING_NOISE), splat(SMALLEST_TOLERANCE)));
    return pick(watched, rough_reciprocal(tolerance), ZERO);
}

/* Row exchanges let rounding errors into a state that rests at 0, where they would be a seed. */
KERNEL void keep_at_rest(state *s) {
    real largest = ZERO;
    EACH (i, STATES) largest = larger(magnitude(s->fit[i * DEGREE]), largest);
    largest = team_largest(largest);
    EACH (i, DIFFERENTIAL) {
        real move = magnitude(s->fit[i * DEGREE]);
        mask noise = (s->y[i] == 0.0) & (s->f0[i] == 0.0) & (move * s->weight[i] < 1.0) &
                     (move < largest * STRAY_SHARE);
        UNROLLED for (int k = 0; k < DEGREE; k++) set(noise, &s->fit[i * DEGREE + k], ZERO);
    }
}

/* A mode grows in a sensitivity even where the state rests. */
KERNEL mask has_sensitivity(state *s, int i) {
    mask some = NONE;
    ROLLED for (long long d = 0; d < SENSITIVITIES; d++) some |=
        s->sensitivities[d * SENSITIVITY_LENGTH + i] != 0.0;
    return some;
}

KERNEL mask is_resting(state *s, int i) {
    return (s->f0[i] == 0.0) & (s->fit[i * DEGREE] == 0.0) & ~has_sensitivity(s, i);
}
KERNEL mask is_moving(state *s, int i) {
    return (magnitude(s->fit[i * DEGREE]) > ROUNDING_NOISE * magnitude(s->y[i])) |
           has_sensitivity(s, i);
}

/* A pivot that has all but cancelled has the sign of its rounding errors. */
KERNEL mask has_sure_sign(state *s, int i, real inverse) {
    return magnitude(inverse * s->step.h * s->jacobian[i]) < 1.0 / SURE_PIVOT;
}

/* The Jacobian is needed so rarely here that it is not worth keeping in registers. */
KERNEL mask negative_pivots_are_sure(state *s) {
    mask doubtful = NONE;
    evaluate_jacobian(s, FIRST, FIRST->stages / 2);
    EACH (i, STATES)
        doubtful |= (INVERSE_PIVOT(i, 0) < 0.0) & ~has_sure_sign(s, i, INVERSE_PIVOT(i, 0));
    return ~team_any(doubtful);
}

/* An odd number of negative pivots makes the determinant negative, which takes a real mode beyond
 * the shift. An even number may be an activator and its inhibitor, but the latter's pivot falls as
 * the shift rises. */
KERNEL mask planned_signs_show_growth(state *s) {
    real least = ZERO;
    EACH (i, STATES) least = smaller(INVERSE_PIVOT(i, 0), least);
    if (!any(team_any(least < 0.0))) return NONE;
    mask odd = NONE, moving = NONE, inhibited = NONE;
    EACH (i, STATES) {
        mask negative = (INVERSE_PIVOT(i, 0) < 0.0) & ~is_resting(s, i);
        odd ^= negative;
        moving |= negative & is_moving(s, i);
        inhibited |= HAS_PAIR ? negative & (pivot_twist(s, i) > 0.0) : negative;
    }
    mask growing = s->step.converged & team_any(moving) &
                   ((FIRST->reals ? team_odd(odd) : NONE) | ~team_any(inhibited));
    return any(growing) ? growing & negative_pivots_are_sure(s) : NONE;
}

#if LANES == 1
/* With row exchanges there is only the determinant, and no way to leave out a state at rest. */
KERNEL mask determinant_shows_growth(state *s) {
    mask negative = NONE, moving = NONE, doubtful = NONE;
    EACH (i, STATES) {
        real inverse = real_inverse_pivot(s, i);
        negative ^= (inverse < 0.0) ^ was_exchanged(s, i);
        moving |= is_moving(s, i);
        doubtful |= ~has_sure_sign(s, i, inverse) | (is_resting(s, i) & (s->y[i] == 0.0)) |
                    (is_resting(s, i) & (s->jacobian[i] * s->step.h > 0.0));
    }
    return team_odd(negative) & team_any(moving) & ~team_any(doubtful);
}
#endif

/* The pivots know only the middle of an attempt. Returns the lanes in which a faint state that was
 * not rising at its start feeds itself fast at its end, where f is s->f1. */
KERNEL mask ends_in_growth(state *s, mask who) {
    mask sudden = NONE, growing = NONE;
    if (!any(who &= magnitude(s->step.h) > LONG_STEP * magnitude(s->now.t1 - s->now.t0)))
        return NONE;
    EACH (i, DIFFERENTIAL) {
        const real end = end_value(s, i);
        s->w[i] = one_if(
            is_faint(s, i, magnitude(end)) & has_sign_of(s->y[i] - s->f0[i] * s->step.h, s->y[i]) &
            ((end == 0.0) | has_sign_of(s->f1[i] * s->step.h - SUDDEN_GROWTH * end, end)));
        sudden |= s->w[i] > 0.0;
    }
    if (!any(who &= team_any(sudden))) return NONE;
    EACH (i, STATES) s->point[i] = end_value(s, i);
    model_jacobian(s, s->step.t_end, s->point, s->jacobian);
    EACH (i, DIFFERENTIAL)
        growing |= (s->w[i] > 0.0) & (s->jacobian[i] * s->step.h > SUDDEN_GROWTH) &
                   is_finite(s->jacobian[i]);
    return who & team_any(growing);
}

KERNEL mask outruns_growth(state *s) {
    if (HAS_PLAIN_PIVOTS) return planned_signs_show_growth(s);
#if LANES == 1
    if (!ALGEBRAIC && FIRST->reals) return determinant_shows_growth(s);
#endif
    return NONE;
}

#endif
