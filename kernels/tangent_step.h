/* The tangents over a step that the states have passed. Their errors count like the states' own. */
#ifndef BIRK_KERNELS_TANGENT_STEP_H
#define BIRK_KERNELS_TANGENT_STEP_H

#include "tangent_growth.h"
#include "tangent_troughs.h"

#define GUESS_STEP s->tangent_guess[0]
#define GUESS_ANCHOR s->tangent_guess[1]

/* Leaves each state's in TANGENT_ERROR. */
KERNEL real tangent_error(state *s, long long d, real share) {
    max_norm size = empty_norm();
    filter_defect(s, TANGENT_SLOPE(d), s->tangent_spare);
    EACH (i, STATES) {
        real error = estimated_error(s, s->tangent_spare, i, share);
        if (INTERPOLATING)
            error = larger(magnitude(interpolant_defect(s, TANGENT_SLOPE(d), s->tangent_spare,
                                                        TANGENT_FIT(d), i, share)),
                           error);
        TANGENT_ERROR(i) = error * (1.0 / TANGENT_SLACK);
        error = TANGENT_ERROR(i) * s->tangent_weight[i];
        include(&size, error * error);
    }
    return norm_value(size);
}

/* Returns those of the lanes whose attempt is still good. */
KERNEL mask attempt_tangents(state *s, mask trying) {
    const real share = own_share(s), ratio = s->step.h / GUESS_STEP;
    const mask undefined = partials_at_stages(s, trying), watched = watch_still_states(s, trying);
    mask who = trying;
    EACH_DIRECTION (d) {
        BY_SCHEME(FIRST,
                  guess_stages(s, FIRST, TANGENT_FIT(d), GUESS_STEP != 0.0, GUESS_ANCHOR, ratio));
        who &= solve_tangent(s, who, d);
        const mask spoilt = uses_undefined(s, who & undefined, TANGENT(d));
        end_system(s, spoilt & (s->now.misses >= MOST_UNDEFINED), STATUS_NOT_DIFFERENTIABLE);
        who &= ~spoilt;
        BY_SCHEME(FIRST, fit_tangent(s, who, TANGENT_FIT(d)));
        real error = tangent_error(s, d, share);
        who &= is_finite(error);
        if (any(who & watched)) set(watched, &error, with_growth_error(s, d, error));
        set(who, &s->step.error, larger(error, s->step.error));
        mind_tangent(s, who & (s->step.error <= 1.0) & (TANGENT(d)[TANGENT_TIME] == 0.0), d);
        who &= s->now.live;
        if (!any(who)) break;
    }
    s->step.converged &= ~trying | who;
    const mask accepted = who & (s->step.error <= 1.0);
    ONCE {
        set(trying, &GUESS_STEP, pick(who, s->step.h, ZERO));
        set(trying, &GUESS_ANCHOR, one_if(accepted));
    }
    return accepted;
}

INLINED void advance_tangents(state *s, mask who, real theta) {
    const real rate = 1.0 / s->step.h;
    EACH_DIRECTION (d) {
        EACH (i, STATES) {
            set(who, &TANGENT_SLOPE(d)[i], derivatives_at(s, TANGENT_FIT(d), i, ONE).first * rate);
            set(who, &TANGENT(d)[i], TANGENT(d)[i] + increment_at(s, TANGENT_FIT(d), i, theta));
        }
    }
}

KERNEL void clear_stages(state *s) {
    EACH (k, STATES * FIRST->stages) s->z[k] = ZERO;
}

/* Their slopes serve only the error estimate, and may start out infinite. */
KERNEL void restart_tangents(state *s, mask who) {
    partials_at_present(s, who);
    clear_stages(s);
    EACH_DIRECTION (d) {
        begin_tangent(s, TANGENT(d));
        evaluate_last_cuts(s);
        EACH (i, STATES) set(who, &TANGENT_SLOPE(d)[i], evaluate_last_row(s, i));
        leave_troughs(s, who, d);
    }
    ONCE set(who, &GUESS_STEP, ZERO);
}

/* For lanes whose algebraic states have just settled, with the factors of that attempt. Starting
 * from 0 leaves no rounding error of the old values, which would be a seed. */
KERNEL void settle_tangents(state *s, mask who) {
    const mask undefined = partials_at_present(s, who);
    EACH_DIRECTION (d) {
        clear_stages(s);
        EACH (k, ALGEBRAIC) set(who, &TANGENT(d)[DIFFERENTIAL + k], ZERO);
        const mask solved = solve_tangent(s, who, d);
        end_system(s, (who & ~solved) | uses_undefined(s, who & undefined, TANGENT(d)),
                   STATUS_NOT_DIFFERENTIABLE);
        EACH (k, ALGEBRAIC)
            set(who, &TANGENT(d)[DIFFERENTIAL + k], tangent_increment(s, DIFFERENTIAL + k));
    }
}

#endif
