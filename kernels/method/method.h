/* The stepper's method layer, which has two implementations: runge_kutta.h and rosenbrock.h.
 *
 * From t, y, f0 and step.h, a method proposes `dense`, `error` and `dense_error`, and says in
 * step.converged and step.not_finite whether it could. It leaves the matrices mu M - h J of the
 * scheme FIRST factored, and says in now.guess_h whether it will read `dense` again. It knows
 * nothing of the other layers, and they do not know which method it is. */
#ifndef BIRK_KERNELS_METHOD_METHOD_H
#define BIRK_KERNELS_METHOD_METHOD_H

#include "method/rosenbrock.h"
#include "method/runge_kutta.h"

/* The estimate falls as h to this power. */
#define ERROR_ORDER (ROSENBROCK_STAGES ? DEGREE : DEGREE + 1)

KERNEL void propose_step(state *s) {
    if (ROSENBROCK_STAGES)
        propose_rosenbrock_step(s);
    else
        propose_runge_kutta_step(s);
}

/* log2 of the most that the step may grow by. Past a few rounds, Newton's iteration limits it. */
KERNEL real most_growth(const state *s) {
    return pick(s->step.round > STEP_EASY_ROUNDS,
                madd(s->step.round, splat(-STEP_LOSS_PER_ROUND), splat(STEP_NEWTON_GROWTH)),
                splat(STEP_MOST_GROWTH));
}

/* Says what of this attempt the next one may start from. */
KERNEL void keep_guess(state *s, verdict v) {
    if (!ROSENBROCK_STAGES) keep_stage_guess(s, v);
}

/* After a restart, nothing of the last step holds. */
KERNEL void forget_last_step(state *s, mask who) {
    set(who, &s->now.guess_h, ZERO);
    set(who, &s->now.misses, ZERO);
    if (AFFINE) set(who, &s->now.factored_h, NOT_A_NUMBER);
#ifdef IN_MIXED_PRECISION
    if (any(who)) s->now.double_attempts.value &= DOUBLE_THROUGHOUT;
#endif
}

#endif
