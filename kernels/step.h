/* One attempted step of M y' = f(t, y, p) in every live lane. Start reading here.
 *
 * An attempt passes through five layers, whose equations are in docs/mathematics.md:
 *     method/       proposes a step, with its dense output and an error estimate for each state;
 *     safeguards/   correct the proposal, weigh the states, and may veto it;
 *     acceptance.h  judges it once, and controller.h picks the next h;
 *     events/       takes up the start, roots and records between two steps;
 *     observers/    read the step for output rows and maxima, and carry sensitivity/ over it.
 *
 * What a problem does not use does nothing, and costs a specialised kernel nothing.
 *
 * The includer defines the problem first: the SHAPE macros, the schemes FIRST and SECOND, and the
 * functions model_<program>. */
#ifndef BIRK_KERNELS_STEP_H
#define BIRK_KERNELS_STEP_H

#include "acceptance.h"
#include "controller.h"
#include "events/perturbations.h"
#include "events/restart.h"

KERNEL void begin_attempt(state *s) {
    restart_lanes(s);
    plan_step(s);
    keep_guess_above_zero(s);
}

/* Moves the accepted lanes to the step's end, or to the root that cuts it. */
INLINED void advance(state *s, verdict v) {
    EACH (i, STATES) {
        const real y = ROOTS ? state_at(s, i, v.theta) : end_value(s, i);
        if (INTERPOLATING) set(v.accepted, &s->slope[i], end_slope(s, s->dense, i));
        set(v.accepted, &s->y[i], y);
        set(v.accepted, &s->f0[i], s->f1[i]);
    }
    set(v.accepted, &s->now.t, time_at(s, v.theta));
    set(v.accepted, &s->now.elapsed, madd(v.theta, s->step.h, s->now.elapsed));
    count_if(v.accepted, &s->now.steps);
}

KERNEL void conclude_attempt(state *s) {
    verdict v = judge_step(s);
    choose_next_step(s, v);
    keep_guess(s, v);
    end_if_sinking(s, v);
    update_minima_and_paths(s, v);
    v.accepted &= is_live(s); /* Those two may have ended a system, which then stays where it is. */
    v.cut &= v.accepted;

    observe_step(s, v);
    widen_ranges(s, v);
    BY_SCHEME(FIRST, advance(s, v));
    meet_discontinuities(s, v);
    observe_arrival(s, v);
    end_if_finished(s, v);
    perturb_when_due(s, v);
}

KERNEL void attempt_step(state *s) {
    begin_attempt(s);
    propose_step(s);
    correct_step(s);
    weigh_step(s);
    if (GUIDED) { /* The step so far has only been a guide for that of the user's method. */
        propose_guided_step(s);
        correct_step(s);
    }
    conclude_attempt(s);
}

#endif
