/* Forward sensitivities. Each direction is one input, and has a sensitivity: the derivatives by
 * that input of all that a system knows. arrays.h has its layout.
 *
 * sensitivity_step.h carries the sensitivities over a step, sensitivity_jumps.h over a switch, an
 * event or a record, and sensitivity_bursts.h through a fast phase. */
#ifndef BIRK_KERNELS_SENSITIVITY_VECTORS_H
#define BIRK_KERNELS_SENSITIVITY_VECTORS_H

#include "method/control.h"

#define EACH_SENSITIVITY(d) ROLLED for (long long d = 0; d < SENSITIVITIES; d++)
#define SENSITIVITY(d) (s->sensitivities + (d)*SENSITIVITY_LENGTH)
#define SENSITIVITY_SLOPE(d) (s->sensitivity_slopes + (d)*STATES)
#define SENSITIVITY_FIT(d) (s->sensitivity_fits + (d)*STATES * DEGREE)
#define TROUGH(d, i) s->sensitivity_troughs[(d)*STATES + (i)]
#define NO_TROUGH 0x1p1023
#define LOWERING(d, i) s->sensitivity_lowerings[(d)*STATES + (i)]

/* With the inputs in s->point. */
KERNEL void start_sensitivities(state *s, mask who) {
    EACH_SENSITIVITY (d) {
        ONCE s->point[INPUTS] = splat((double)d);
        model_start_sensitivity(s, ZERO, s->point, s->result);
        copy_where(who, SENSITIVITY(d), s->result, SENSITIVITY_LENGTH);
        EACH (i, STATES) set(who, &TROUGH(d, i), splat(NO_TROUGH));
    }
}

/* Puts a sensitivity behind the state in s->point. */
KERNEL void load_sensitivity(state *s, long long d) {
    EACH (k, SENSITIVITY_LENGTH) s->point[STATES + k] = SENSITIVITY(d)[k];
}

/* The same as it is at theta of the attempt, and at a time that does not move. */
KERNEL void load_passed_sensitivity(state *s, long long d, real theta) {
    const real lag = SENSITIVITY(d)[SENSITIVITY_TIME] / s->step.h;
    EACH (k, SENSITIVITY_LENGTH) {
        const real moved = k < STATES ? madd(derivatives_at(s, s->fit, k, theta).first, -lag,
                                             increment_at(s, SENSITIVITY_FIT(d), k, theta))
                                      : ZERO;
        s->point[STATES + k] = k == SENSITIVITY_TIME ? ZERO : SENSITIVITY(d)[k] + moved;
    }
}

KERNEL void load_state(state *s) {
    EACH (i, STATES) s->point[i] = s->y[i];
}

#endif
