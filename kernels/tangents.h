/* Forward sensitivities. Each direction is one input, and has a tangent: the derivatives by that
 * input of all that a system knows. arrays.h has its layout.
 *
 * tangent_step.h carries the tangents over a step, tangent_jumps.h over a switch, an event or a
 * record, and tangent_bursts.h through a fast phase. */
#ifndef BIRK_KERNELS_TANGENTS_H
#define BIRK_KERNELS_TANGENTS_H

#include "control.h"

#define EACH_DIRECTION(d) ROLLED for (long long d = 0; d < DIRECTIONS; d++)
#define TANGENT(d) (s->tangents + (d)*TANGENT_LENGTH)
#define TANGENT_SLOPE(d) (s->tangent_slopes + (d)*STATES)
#define TANGENT_FIT(d) (s->tangent_fits + (d)*STATES * DEGREE)
#define TROUGH(d, i) s->tangent_troughs[(d)*STATES + (i)]
#define NO_TROUGH 0x1p1023
#define LOWERING(d, i) s->tangent_lowerings[(d)*STATES + (i)]

/* With the inputs in s->point. */
KERNEL void start_tangents(state *s, mask who) {
    EACH_DIRECTION (d) {
        ONCE s->point[INPUTS] = splat((double)d);
        model_start_tangent(s, ZERO, s->point, s->result);
        copy_where(who, TANGENT(d), s->result, TANGENT_LENGTH);
        EACH (i, STATES) set(who, &TROUGH(d, i), splat(NO_TROUGH));
    }
}

/* Puts a tangent behind the state in s->point. */
KERNEL void load_tangent(state *s, long long d) {
    EACH (k, TANGENT_LENGTH) s->point[STATES + k] = TANGENT(d)[k];
}

/* The same as it is at theta of the attempt, and at a time that does not move. */
KERNEL void load_passed_tangent(state *s, long long d, real theta) {
    const real lag = TANGENT(d)[TANGENT_TIME] / s->step.h;
    EACH (k, TANGENT_LENGTH) {
        const real moved = k < STATES ? madd(derivatives_at(s, s->fit, k, theta).first, -lag,
                                             increment_at(s, TANGENT_FIT(d), k, theta))
                                      : ZERO;
        s->point[STATES + k] = k == TANGENT_TIME ? ZERO : TANGENT(d)[k] + moved;
    }
}

KERNEL void load_state(state *s) {
    EACH (i, STATES) s->point[i] = s->y[i];
}

#endif
