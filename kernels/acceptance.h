/* The one place where a step is accepted or rejected.
 *
 * Each test gives a squared error, which is 1 at the tolerance. The step is accepted if the largest
 * of them is at most 1. The tests run from the cheapest to the dearest, each for the lanes that
 * have passed so far. None of them changes the step. But a pole tightens the tolerance of later
 * steps, and testing the sensitivities means stepping them, which may end the system. See
 * "Acceptance" in docs/mathematics.md. */
#ifndef BIRK_KERNELS_ACCEPTANCE_H
#define BIRK_KERNELS_ACCEPTANCE_H

#include "events/root_finding.h"
#include "observers/observers.h"
#include "safeguards/pulses.h"
#include "safeguards/safeguards.h"

KERNEL mask passes(const verdict *v) { return v->error <= 1.0; }

/* An error that is not a number means that there is no step to judge. */
KERNEL void count_error(verdict *v, real error) {
    set(passes(v) & unless(error <= v->error), &v->error, error);
}

/* The squared maximum norm of the states' errors, in tolerances. */
KERNEL real states_error(state *s) {
    max_norm size = empty_norm();
    EACH (i, STATES) {
        const real error = INTERPOLATING ? larger(s->dense_error[i], s->error[i]) : s->error[i];
        include(&size, scaled_square(error, s->weight[i]));
    }
    const real error = norm_value(size);
    return any(s->step.watched) ? larger(motion_error(s, s->step.watched), error) : error;
}

/* A step is only good if the model is defined at its end. f there is the next step's f0. */
KERNEL mask is_defined_at_end(state *s) {
    load_end(s);
    model_rhs(s, s->step.t_end, s->point, s->f1);
    return all_finite(s->point, STATES) & all_finite(s->f1, STATES);
}

KERNEL verdict judge_step(state *s) {
    verdict v;
    v.attempted = is_in(s, LANE_STEPPING);
    const real estimated = ADAPTIVE ? states_error(s) : ZERO;
    const mask finite = is_defined_at_end(s) & is_finite(estimated);
    const mask not_finite = s->step.not_finite | (s->step.converged & ~finite);
    v.attempted &= ~leaves_single_range(s, not_finite);
    const mask solved = v.attempted & s->step.converged;
    v.not_finite = v.attempted & not_finite;
    v.error = pick(solved & finite, estimated, NOT_A_NUMBER);

    const mask vetoed = vetoes(s, solved & finite, passes(&v));
    if (any(vetoed)) set(vetoed, &v.error, larger(splat(TOO_LONG), v.error));
    const crossing first = find_first_crossing(s, passes(&v));
    v.theta = first.theta;
    v.not_finite |= first.undefined;
    if (ROOTS) count_error(&v, pick(first.undefined, NOT_A_NUMBER, first.error));
    if (PULSE_ARGUMENTS) count_error(&v, pulses_error(s, passes(&v), v.theta));
    if (PEAKS) count_error(&v, peaks_error(s, passes(&v), v.theta));
    if (SENSITIVE) count_error(&v, sensitivities_error(s, passes(&v)));

    v.accepted = passes(&v);
    v.cut = v.accepted & first.found;
    return v;
}

#endif
