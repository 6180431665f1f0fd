/* A system at rest is not steady if the time alone will move it again. This holds the state and
 * asks the model at later times, far enough apart to cover any run with a few dozen of them. */
#ifndef BIRK_KERNELS_OBSERVERS_LOOKAHEAD_H
#define BIRK_KERNELS_OBSERVERS_LOOKAHEAD_H

#include "events/modes.h"
#include "method/tolerance.h"

/* A state answers a change of its rate for as long as that lasts, or until it has relaxed. A rate
 * that only falls has done its work, so the time so far bounds what is left. */
KERNEL mask changes_rates(state *s, real t) {
    mask some = NONE;
    model_rhs(s, t, s->y, s->trial_f);
    EACH (i, STATES) {
        if (IS_INTEGRAL(i)) continue;
        const real lasting = magnitude(
            pick(magnitude(s->trial_f[i]) > magnitude(s->f0[i]), t - s->now.t, s->now.elapsed));
        const real move =
            magnitude(s->trial_f[i] - s->f0[i]) / (1.0 / lasting + magnitude(s->jacobian[i]));
        some |= move > tolerance_of(s, i, magnitude(s->y[i]));
    }
    return some;
}

/* A root function may cross 0 and return between two of the times, so one that nears it counts. */
KERNEL mask nears_roots(state *s, real t) {
    mask some = NONE;
    if (ROOTS) model_roots(s, t, s->y, s->root_values);
    EACH (k, ROOTS) {
        const real distance = magnitude(s->root_values[k]);
        some |= has_left(s, k, s->root_values[k]) | (distance < CALMING * s->root_distances[k]);
        s->root_distances[k] = distance;
    }
    return some;
}

/* So does the argument of a pulse, until the pulse is on. */
KERNEL mask nears_pulse(state *s, real t) {
    mask some = NONE;
    if (PULSE_ARGUMENTS) model_pulse_arguments(s, t, s->y, s->pulse_arguments);
    EACH (k, PULSE_ARGUMENTS) {
        const real before = s->last_arguments[k], u = magnitude(s->pulse_arguments[k]);
        some |= (before > 1.0) & (u < CALMING * before);
        s->last_arguments[k] = u;
    }
    return some;
}

/* With J at the present state in s->jacobian. */
KERNEL mask time_will_move(state *s, mask who) {
    if (AUTONOMOUS || !any(who)) return NONE;
    mask moves = NONE;
    real ahead = s->now.elapsed * FIRST_LOOK;
    EACH (k, ROOTS) s->root_distances[k] = ZERO;
    EACH (k, PULSE_ARGUMENTS) s->last_arguments[k] = ZERO;
    ROLLED for (int look = 0; look < LOOKS_AHEAD; look++) {
        const real t = s->now.t + ahead;
        mask found = changes_rates(s, t);
        found |= nears_roots(s, t);
        found |= nears_pulse(s, t);
        moves |= team_any(found);
        if (!any(who & ~moves)) break;
        ahead *= LOOKAHEAD_RATIO;
    }
    return moves;
}

#endif
