/* The sensitivities over a step that the states have passed. Their errors count like the states'
 * own. */
#ifndef BIRK_KERNELS_SENSITIVITY_STEP_H
#define BIRK_KERNELS_SENSITIVITY_STEP_H

#include "sensitivity/growth.h"
#include "sensitivity/reruns.h"

#define GUESS_STEP s->sensitivity_guess[0]
#define GUESS_ANCHOR s->sensitivity_guess[1]

/* Leaves each state's in SENSITIVITY_ERROR. */
KERNEL real sensitivity_error(state *s, long long d, real share) {
    max_norm size = empty_norm();
    filter_defect(s, SENSITIVITY_SLOPE(d), s->sensitivity_spare);
    EACH (i, STATES) {
        real error = estimated_error(s, s->sensitivity_spare, i, share);
        if (INTERPOLATING)
            error =
                larger(magnitude(interpolant_defect(s, SENSITIVITY_SLOPE(d), s->sensitivity_spare,
                                                    SENSITIVITY_FIT(d), i, share)),
                       error);
        SENSITIVITY_ERROR(i) = error * (1.0 / SENSITIVITY_SLACK);
        error = SENSITIVITY_ERROR(i) * s->sensitivity_weight[i];
        include(&size, error * error);
    }
    return norm_value(size);
}

/* Returns those of the lanes whose attempt is still good. */
KERNEL mask attempt_sensitivities(state *s, mask trying) {
    const real share = own_share(s), ratio = s->step.h / GUESS_STEP;
    const mask undefined = partials_at_stages(s, trying), watched = watch_still_states(s, trying);
    mask who = trying;
    EACH_SENSITIVITY (d) {
        BY_SCHEME(FIRST, guess_stages(s, FIRST, SENSITIVITY_FIT(d), GUESS_STEP != 0.0, GUESS_ANCHOR,
                                      ratio));
        who &= solve_sensitivity(s, who, d);
        const mask spoilt = uses_undefined(s, who & undefined, SENSITIVITY(d));
        end_system(s, spoilt & (s->now.misses >= MOST_UNDEFINED), STATUS_NOT_DIFFERENTIABLE);
        who &= ~spoilt;
        BY_SCHEME(FIRST, fit_sensitivity(s, who, SENSITIVITY_FIT(d)));
        real error = sensitivity_error(s, d, share);
        who &= is_finite(error);
        if (any(who & watched)) set(watched, &error, with_growth_error(s, d, error));
        set(who, &s->step.error, larger(error, s->step.error));
        mind_sensitivity(
            s, who & (s->step.error <= 1.0) & (SENSITIVITY(d)[SENSITIVITY_TIME] == 0.0), d);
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

INLINED void advance_sensitivities(state *s, mask who, real theta) {
    const real rate = 1.0 / s->step.h;
    EACH_SENSITIVITY (d) {
        EACH (i, STATES) {
            set(who, &SENSITIVITY_SLOPE(d)[i],
                derivatives_at(s, SENSITIVITY_FIT(d), i, ONE).first * rate);
            set(who, &SENSITIVITY(d)[i],
                SENSITIVITY(d)[i] + increment_at(s, SENSITIVITY_FIT(d), i, theta));
        }
    }
}

KERNEL void clear_stages(state *s) {
    EACH (k, STATES * FIRST->stages) s->z[k] = ZERO;
}

/* Their slopes serve only the error estimate, and may start out infinite. */
KERNEL void restart_sensitivities(state *s, mask who) {
    partials_at_present(s, who);
    clear_stages(s);
    EACH_SENSITIVITY (d) {
        begin_sensitivity(s, SENSITIVITY(d));
        evaluate_last_cuts(s);
        EACH (i, STATES) set(who, &SENSITIVITY_SLOPE(d)[i], evaluate_last_row(s, i));
        leave_troughs(s, who, d);
    }
    ONCE set(who, &GUESS_STEP, ZERO);
}

/* For lanes whose algebraic states have just settled, with the factors of that attempt. Starting
 * from 0 leaves no rounding error of the old values, which would be a seed. */
KERNEL void settle_sensitivities(state *s, mask who) {
    const mask undefined = partials_at_present(s, who);
    EACH_SENSITIVITY (d) {
        clear_stages(s);
        EACH (k, ALGEBRAIC) set(who, &SENSITIVITY(d)[DIFFERENTIAL + k], ZERO);
        const mask solved = solve_sensitivity(s, who, d);
        end_system(s, (who & ~solved) | uses_undefined(s, who & undefined, SENSITIVITY(d)),
                   STATUS_NOT_DIFFERENTIABLE);
        EACH (k, ALGEBRAIC)
            set(who, &SENSITIVITY(d)[DIFFERENTIAL + k], sensitivity_increment(s, DIFFERENTIAL + k));
    }
}

#endif
