/* The sensitivities over a step that the states have passed. They use the states' method, error
 * estimate and factors, and their errors count like the states' own. */
#ifndef BIRK_KERNELS_SENSITIVITY_STEP_H
#define BIRK_KERNELS_SENSITIVITY_STEP_H

#include "sensitivity/growth.h"
#include "sensitivity/kinks.h"
#include "sensitivity/reruns.h"

/* Leaves each component's in s->error. */
KERNEL real sensitivity_error(state *s, mask watched, long long p) {
    filter_defect(s, SENSITIVITY_SLOPE(p));
    BY_SCHEME(FIRST, estimate_errors(s, SENSITIVITY_SLOPE(p), SENSITIVITY_DENSE(p)));
    EACH (i, STATES)
        s->error[i] = (INTERPOLATING ? larger(s->dense_error[i], s->error[i]) : s->error[i]) *
                      (1.0 / SENSITIVITY_SLACK);
    const real error = weighted_square(s, s->error);
    return any(watched) ? larger(sensitivity_motion_error(s, watched, p), error) : error;
}

/* Of the lanes in which a vector asks for a rerun or has no derivative, that with the earliest
 * parameter ends the system. */
KERNEL void end_by_sensitivity(state *s, long long p, mask magnified, mask undefined) {
    if (!any(magnified | undefined)) return;
    const mask first = with_earliest_parameter(s, magnified | undefined, p);
    run_again(s, sensitivities_by(s, p), first & magnified);
    end_system(s, first & undefined, STATUS_NOT_DIFFERENTIABLE);
    end_replicas_together(s);
}

/* Steps each vector in turn, and returns the largest squared error. That is not a number where
 * one cannot be stepped, and the later parameters then have no say. */
KERNEL real sensitivities_error(state *s, mask trying) {
    if (!any(trying)) return ZERO;
    const extrapolation guess = extrapolate_from(s, s->now.sensitivity_h, s->now.sensitivity_moved);
    const mask undefined = partials_at_stages(s, trying), watched = classify_states(s, trying);
    const mask on_kink = rests_on_kink(s, trying);
    s->now.on_kink = (s->now.on_kink & ~trying) | on_kink;
    mask who = trying, passing = trying;
    real worst = ZERO;
    EACH_PARAMETER (p) {
        BY_SCHEME(FIRST, guess_stages(s, FIRST, SENSITIVITY_DENSE(p), guess));
        mask solved = solve_on_branches(s, who, on_kink, p, 0);
        const mask spoilt = uses_undefined(s, solved & (undefined | on_kink), SENSITIVITY(p));
        solved &= ~spoilt;
        BY_SCHEME(FIRST, form_dense_output(s, solved, SENSITIVITY_DENSE(p)));
        const real error = sensitivity_error(s, solved & watched, p);
        solved &= is_finite(error);
        worst = larger(error, worst);
        passing &= solved & (error <= 1.0);
        passing &= ~in_earlier_replica(s, ~passing);
        end_by_sensitivity(s, p, examine_sensitivity(s, passing & (DELAY(p) == 0.0), p),
                           spoilt & ~in_earlier_replica(s, ~solved) &
                               (s->now.misses >= MOST_UNDEFINED));
        passing = ~in_any_replica(s, ~passing);
        if (!any(who = ~in_any_replica(s, ~solved) & is_live(s))) break;
    }
    set(trying, &s->now.sensitivity_h, pick(who, s->step.h, ZERO));
    s->now.sensitivity_moved &= ~trying;
    return pick(who, largest_in_replicas(s, worst), NOT_A_NUMBER);
}

INLINED void advance_sensitivities(state *s, mask who, real theta) {
    s->now.sensitivity_moved |= who;
    EACH_PARAMETER (p) {
        EACH (i, STATES) {
            set(who, &SENSITIVITY_SLOPE(p)[i], end_slope(s, SENSITIVITY_DENSE(p), i));
            set(who, &SENSITIVITY(p)[i],
                SENSITIVITY(p)[i] + increment_at(s, SENSITIVITY_DENSE(p), i, theta));
        }
    }
}

KERNEL void clear_stages(state *s) {
    EACH (k, STATES * FIRST->stages) s->z[k] = ZERO;
}

/* The slopes serve only the error estimate, and may start out infinite. */
SHARED void evaluate_slopes(state *s, mask who) {
    partials_at_present(s, who);
    clear_stages(s);
    EACH_PARAMETER (p) {
        begin_sensitivity(s, SENSITIVITY(p));
        evaluate_last_cuts(s);
        EACH (i, STATES) set(who, &SENSITIVITY_SLOPE(p)[i], evaluate_last_row(s, i));
    }
}

/* After any change to the vectors between two steps. */
KERNEL void restart_sensitivities(state *s, mask who) {
    if (!any(who)) return;
    evaluate_slopes(s, who);
    EACH_PARAMETER (p) forget_minima_left_behind(s, sensitivities_by(s, p), who);
    set(who, &s->now.sensitivity_h, ZERO);
}

/* A step's final slope is all rounding error where its vector has cancelled to next to nothing. No
 * shorter step mends that. */
KERNEL void renew_doubtful_slopes(state *s, mask attempted) {
    const mask who = attempted & (s->now.misses == DOUBTFUL_MISSES);
    if (any(who)) evaluate_slopes(s, who);
}

/* For lanes whose algebraic states have just become consistent, with the factors of that attempt.
 * Starting from 0 leaves no rounding error of the old values, which would be a seed. */
KERNEL void initialise_sensitivities(state *s, mask who) {
    if (!any(who)) return;
    const mask undefined = partials_at_present(s, who),
               on_kink = rests_on_kink(s, who & s->now.on_kink);
    EACH_PARAMETER (p) {
        clear_stages(s);
        EACH (k, ALGEBRAIC) set(who, &SENSITIVITY(p)[DIFFERENTIAL + k], ZERO);
        const mask solved = solve_on_branches(s, who, on_kink, p, 1);
        const mask spoilt = uses_undefined(s, who & undefined, SENSITIVITY(p));
        end_system(s, in_any_replica(s, (who & ~solved) | spoilt), STATUS_NOT_DIFFERENTIABLE);
        EACH (k, ALGEBRAIC)
            set(who, &SENSITIVITY(p)[DIFFERENTIAL + k], last_increment(s, DIFFERENTIAL + k));
    }
}

#endif
