/* Consistent values for the algebraic states, at the start and after each switch.
 *
 * A settling lane attempts a step so short that only its algebraic states can move, with one Newton
 * iteration. That is damped Newton on the algebraic equations, through the ordinary phases. */
#ifndef BIRK_KERNELS_METHOD_INITIALISATION_H
#define BIRK_KERNELS_METHOD_INITIALISATION_H

#include "method/control.h"

KERNEL void begin_settling(state *s, mask who) {
    s->now.settling |= who;
    s->now.guessing &= ~who;
    set(who, &s->now.residual, splat(LARGEST));
    set(who, &s->now.misses, ZERO);
    EACH (i, STATES) set(who, &s->slope[i], ZERO);
}

/* Returns the lanes that have settled. */
KERNEL mask continue_settling(state *s, mask who) {
    progress *now = &s->now;
    model_rhs(s, now->t, s->y, s->result);
    real residual = ZERO;
    max_norm size = empty_norm();
    for (int i = DIFFERENTIAL; i < STATES; i++) {
        real scaled = s->z[(i + 1) * FIRST->stages - 1] / tolerance_of(s, i, magnitude(s->y[i]));
        include(&size, scaled * scaled);
        residual = madd(s->result[i], s->result[i], residual);
    }
    /* Go on from here if this point is the best so far; else take back half of the last move. */
    mask solved = who & ~s->step.bad_pivot & ~s->step.not_finite;
    mask done = solved & (norm_value(size) < NEWTON_GOAL * NEWTON_GOAL);
    mask better = done | (solved & (residual < now->residual));
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        set(who, &s->slope[i], pick(better, s->z[(i + 1) * FIRST->stages - 1], 0.5 * s->slope[i]));
        set(who, &s->y[i], s->y[i] + pick(better, s->slope[i], -s->slope[i]));
    }
    set(better, &now->residual, residual);
    now->misses += one_if(who);
    now->settling &= ~done;
    now->restarting |= done;
    if (s->work->may_retry) end_system(s, who & s->step.bad_pivot, STATUS_RETRY);
    end_system(s, who & ~done & (now->misses > SETTLING_MOST_ROUNDS), STATUS_INCONSISTENT);
    return done;
}

#endif
