/* Root functions that read algebraic states.
 *
 * A root is found on the dense output. Consistent initialisation then moves the algebraic states by
 * that polynomial's error, which may take the function back, to cross a second time. Such a
 * function gets that move as an offset, until it is on its own side again. */
#ifndef BIRK_KERNELS_EVENTS_ROOT_OFFSETS_H
#define BIRK_KERNELS_EVENTS_ROOT_OFFSETS_H

#include "events/modes.h"
#include "method/tolerance.h"

#define HAS_OFFSETS ((ALGEBRAIC > 0) & (ROOTS > 0))

KERNEL void start_offsets(state *s, mask who) {
    EACH (k, HAS_OFFSETS * ROOTS) set(who, &ROOT_OFFSET(k), ZERO);
    EACH (k, HAS_OFFSETS * ALGEBRAIC) set(who, &s->stepped_error[k], -ONE);
}

KERNEL mask is_at_stop(state *s, int k) {
    return k < SWITCHES ? NONE : (s->rebounding[k - SWITCHES] > 0.0) & (MODE(k) > 0.0);
}

KERNEL void drop_needless_offsets(state *s, mask who) {
    mask some = NONE;
    EACH (k, ROOTS) some |= ROOT_OFFSET(k) != 0.0;
    if (!any(who &= team_any(some))) return;
    evaluate_roots(s);
    EACH (k, ROOTS) {
        const real g = s->root_values[k];
        set(who & (plain_mode(s, k, g) == MODE(k)) & ~has_left(s, k, g) & ~is_at_stop(s, k),
            &ROOT_OFFSET(k), ZERO);
    }
}

KERNEL void note_stepped_values(state *s, mask who) {
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        const real last_term = magnitude(s->dense[(i + 1) * DEGREE - 1]);
        set(who, &s->stepped[k], s->y[i]);
        set(who, &s->stepped_error[k],
            ADAPTIVE ? POLISH_RANGE / s->weight[i]
                     : last_term + tolerance_of(s, i, magnitude(s->y[i])));
    }
}

/* A body must not be initialised into its stop either, nor bounce on it for ever by rounding. */
KERNEL void add_offset(state *s, mask who, int k) {
    const real before = s->stepped_roots[k], g = s->root_values[k], move = before - g;
    const mask back = has_left(s, k, g) & ~has_left(s, k, before);
    const real slack = STOP_SLACK * root_tolerance(s, s->work->rtol, s->root_values[ROOTS + k]);
    const real offset = pick(is_at_stop(s, k), pick(back | (move < 0.0), move, ZERO) + slack,
                             pick(back, move * OFFSET_MARGIN, ZERO));
    set(who & differs(g, before), &ROOT_OFFSET(k), ROOT_OFFSET(k) + offset);
}

/* An algebraic state that has moved by more than the step's error has truly jumped. */
KERNEL void add_offsets(state *s, mask who) {
    const real loose = HELD(HELD_LOOSENESS, 0);
    load_state(s);
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        set(magnitude(s->y[i] - s->stepped[k]) <= s->stepped_error[k], &s->point[i], s->stepped[k]);
        set(who, &s->stepped[k], s->y[i]);
    }
    set_loose(s, ALL, ZERO);
    model_roots(s, s->now.t, s->point, s->root_values);
    EACH (k, ROOTS) s->stepped_roots[k] = s->root_values[k];
    evaluate_roots(s);
    set_loose(s, ALL, loose);
    EACH (k, ROOTS) add_offset(s, who, k);
}

/* For the lanes that have just taken a step, and those that have just become consistent. */
KERNEL void update_offsets(state *s, mask stepped) {
    if (!HAS_OFFSETS) return;
    if (any(is_consistent(s))) add_offsets(s, is_consistent(s));
    note_stepped_values(s, stepped);
    drop_needless_offsets(s, stepped);
}

#endif
