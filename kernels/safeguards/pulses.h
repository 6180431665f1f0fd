/* A smooth pulse in time can lie between two stages, and then no error estimate sees it. The host
 * has found the arguments u of the functions that could shape one, which matter only near u = 0. A
 * step may bring each of them only so much closer to 0. See "Pulses" in docs/mathematics.md. */
#ifndef BIRK_KERNELS_SAFEGUARDS_PULSES_H
#define BIRK_KERNELS_SAFEGUARDS_PULSES_H

#include "events/sampling.h"
#include "safeguards/positivity.h"

/* For the part of the step up to theta. It falls with h as fast as the squared error estimate does,
 * so the controller can follow it. An argument that is not finite says nothing. */
KERNEL real pulses_error(state *s, mask who, real theta) {
    real worst = ZERO;
    if (!ADAPTIVE || !any(who)) return ZERO;
    EACH (k, PULSE_ARGUMENTS) s->last_arguments[k] = NOT_A_NUMBER;
    ROLLED for (int at = 0; at < ROOT_SAMPLES; at++) {
        const real t = go_to(s, theta * (at * SAMPLE_SPACING));
        model_pulse_arguments(s, t, s->point, s->pulse_arguments);
        EACH (k, PULSE_ARGUMENTS) {
            const real before = s->last_arguments[k], u = s->pulse_arguments[k];
            const real change =
                magnitude(u - before) / (1.0 + smaller(magnitude(u), magnitude(before)));
            set(is_finite(change), &worst, larger(change, worst));
            s->last_arguments[k] = u;
        }
    }
    worst = smaller(team_largest(worst) * (1.0 / PULSE_SHARE), splat(0x1p64));
    return pick(magnitude(s->step.h) > span(s) * SHORTEST_SAMPLED_STEP,
                squared(squared(squared(worst))), ZERO);
}

#endif
