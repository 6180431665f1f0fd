/* Consistent initialisation: solves 0 = f_a(t, y) for the algebraic states, at the start and after
 * each jump.
 *
 * An initialising lane attempts a step so short that only its algebraic states can move, and takes
 * one Newton iteration in it. With the damping below, that is a damped Newton method on the
 * algebraic equations, which needs no matrix or launch of its own. */
#ifndef BIRK_KERNELS_METHOD_INITIALISATION_H
#define BIRK_KERNELS_METHOD_INITIALISATION_H

#include "method/method.h"

KERNEL void begin_initialisation(state *s, mask who) {
    if (!ALGEBRAIC) return;
    enter(s, who, LANE_INITIALISING);
    forget_last_step(s, who);
    set(who, &s->now.residual, splat(LARGEST));
    EACH (k, ALGEBRAIC) set(who, &s->last_move[k], ZERO);
}

/* Goes on from the present point if its residual is the least so far, and else takes back half of
 * the last move. */
KERNEL void continue_initialisation(state *s) {
    progress *now = &s->now;
    const mask who = is_initialising(s);
    if (!any(who)) return;
    model_rhs(s, now->t, s->y, s->trial_f);
    real residual = ZERO;
    max_norm size = empty_norm();
    for (int i = DIFFERENTIAL; i < STATES; i++) {
        include(&size, squared(increment(s, i) / tolerance_of(s, i, magnitude(s->y[i]))));
        residual = madd(s->trial_f[i], s->trial_f[i], residual);
    }
    const mask solved = who & ~s->step.bad_pivot & ~s->step.not_finite;
    const mask done = solved & (norm_value(size) < NEWTON_GOAL * NEWTON_GOAL);
    const mask better = done | (solved & (residual < now->residual));
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        set(who, &s->last_move[k], pick(better, increment(s, i), 0.5 * s->last_move[k]));
        set(who, &s->y[i], s->y[i] + pick(better, s->last_move[k], -s->last_move[k]));
    }
    set(better, &now->residual, residual);
    count_if(who, &now->misses);
    enter(s, done, LANE_CONSISTENT);
    if (s->work->may_retry) end_system(s, who & s->step.bad_pivot, STATUS_RETRY);
    end_system(s, who & ~done & (now->misses > INITIALISING_MOST_ROUNDS), STATUS_INCONSISTENT);
}

#endif
