/* Forward sensitivities. Each direction is one input, and has a tangent: the derivatives by that
 * input of all that a system knows. arrays.h has its layout.
 *
 * tangent_step.h carries the tangents over a step, and tangent_jumps.h over a switch, an event or a
 * record. */
#ifndef BIRK_KERNELS_TANGENTS_H
#define BIRK_KERNELS_TANGENTS_H

#include "control.h"

#define EACH_DIRECTION(d) ROLLED for (long long d = 0; d < DIRECTIONS; d++)
#define TANGENT(d) (s->tangents + (d)*TANGENT_LENGTH)
#define TANGENT_SLOPE(d) (s->tangent_slopes + (d)*STATES)
#define TANGENT_FIT(d) (s->tangent_fits + (d)*STATES * DEGREE)

/* With the inputs in s->point. */
KERNEL void start_tangents(state *s, mask who) {
    EACH_DIRECTION (d) {
        ONCE s->point[INPUTS] = splat((double)d);
        model_start_tangent(s, ZERO, s->point, s->result);
        copy_where(who, TANGENT(d), s->result, TANGENT_LENGTH);
    }
}

/* Puts a tangent behind the state in s->point, as it is at theta of the attempt. */
KERNEL void load_tangent(state *s, long long d, real theta) {
    EACH (k, TANGENT_LENGTH) {
        const real moved = k < STATES ? increment_at(s, TANGENT_FIT(d), k, theta) : ZERO;
        s->point[STATES + k] = TANGENT(d)[k] + pick(theta == 0.0, ZERO, moved);
    }
}

KERNEL void load_state(state *s) {
    EACH (i, STATES) s->point[i] = s->y[i];
}

/* Before the events themselves fire. */
KERNEL void fire_tangents(state *s, mask who) {
    load_state(s);
    EACH_DIRECTION (d) {
        load_tangent(s, d, ZERO);
        model_fire_tangent(s, s->now.t, s->point, s->result);
        copy_where(who, TANGENT(d), s->result, STATES + CARRIED);
    }
}

#endif
