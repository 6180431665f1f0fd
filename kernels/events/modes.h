/* Switches and events, and the modes of their root functions.
 *
 * A root function g is the argument of a switch or the condition of an event. Its mode is floor(g)
 * for the first FLOORS of them, and else 1 where g >= 0 and 0 below. f reads the modes, not g, and
 * they are held for a whole step, so the step sees a smooth problem. */
#ifndef BIRK_KERNELS_EVENTS_MODES_H
#define BIRK_KERNELS_EVENTS_MODES_H

#include "lanes/maths.h"
#include "state.h"

#define MODE(k) HELD(HELD_FLOOR, k)
#define ROOT_OFFSET(k) HELD(HELD_OFFSET, k)

/* The root functions, and then the sizes of their terms. */
KERNEL void evaluate_roots(state *s) { model_roots(s, s->now.t, s->y, s->root_values); }

KERNEL real with_offset(const state *s, int k, real g) { return OFFSETS ? g + ROOT_OFFSET(k) : g; }

KERNEL real plain_mode(const state *s, int k, real g) {
    return k < FLOORS ? op_floor(g) : op_heav(g);
}

KERNEL real mode_of(const state *s, int k, real g) {
    return plain_mode(s, k, with_offset(s, k, g));
}

/* False where g or its mode is not a number, which is no fault in a branch that is not taken. */
KERNEL mask has_left(const state *s, int k, real g) {
    return magnitude(mode_of(s, k, g) - MODE(k)) > 0.0;
}

KERNEL real root_tolerance(const state *s, double rtol, real size) {
    return madd(size, splat(rtol), splat(s->work->atol[STATES]));
}

/* With `loose` 1, the switches follow their arguments and not their modes. */
KERNEL void set_loose(state *s, mask who, real loose) {
    EACH (only, ROOTS > 0) set(who, &HELD(HELD_LOOSENESS, 0), loose);
}

/* The same with each switch inside a root function following its own argument. */
KERNEL void evaluate_loose_roots(state *s, mask who) {
    set_loose(s, who, ONE);
    evaluate_roots(s);
    set_loose(s, who, ZERO);
}

/* The switches of the lanes in `who` stay loose. */
SHARED void evaluate_loose_rhs(state *s, mask who, real t, vec y) {
    set_loose(s, who, ONE);
    model_rhs(s, t, y, s->trial_f);
}

#endif
