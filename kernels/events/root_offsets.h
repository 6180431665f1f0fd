/* Guards that look at algebraic states.
 *
 * A crossing is found on the interpolant. Settling then moves the algebraic states by its error,
 * which may take the guard back, to cross a second time. Such a guard is shifted by that move,
 * until it is on its own side again. */
#ifndef BIRK_KERNELS_EVENTS_ROOT_OFFSETS_H
#define BIRK_KERNELS_EVENTS_ROOT_OFFSETS_H

#include "events/events.h"

#define PASSED_VALUE(k) s->passed[k]
#define PASSED_ERROR(k) s->passed[ALGEBRAIC + (k)]

/* For lanes that have just taken a step. */
KERNEL void note_algebraic(state *s, mask who) {
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        const real rough = magnitude(s->fit[(i + 1) * DEGREE - 1]);
        set(who, &PASSED_VALUE(k), s->y[i]);
        set(who, &PASSED_ERROR(k),
            ADAPTIVE ? POLISH_RANGE / s->weight[i]
                     : rough + tolerance_of(s, i, magnitude(s->y[i])));
    }
}

KERNEL mask is_at_stop(state *s, int k) {
    return k < SWITCHES ? NONE
                        : (s->rebounding[k - SWITCHES] > 0.0) & (s->held[HELD_MODES + k] > 0.0);
}

KERNEL void drop_needless_shifts(state *s, mask who) {
    mask shifted = NONE;
    EACH (k, ROOTS) shifted |= SHIFT(k) != 0.0;
    if (!any(who &= team_any(shifted))) return;
    model_roots(s, s->now.t, s->y, s->result);
    EACH (k, ROOTS) {
        const mask needless = (plain_mode(s, k, s->result[k]) == s->held[HELD_MODES + k]) &
                              ~has_left(s, k, s->result[k]);
        set(who & needless & ~is_at_stop(s, k), &SHIFT(k), ZERO);
    }
}

/* A body must not settle into its stop either, nor bounce on it for ever by rounding. */
KERNEL void shift_guard(state *s, mask who, int k, real before) {
    const real guard = s->result[k], move = before - guard;
    const mask back = has_left(s, k, guard) & ~has_left(s, k, before);
    const real slack = STOP_SLACK * guard_tolerance(s, s->work->rtol, s->result[ROOTS + k]);
    const real shift = pick(is_at_stop(s, k), pick(back | (move < 0.0), move, ZERO) + slack,
                            pick(back, move * SHIFT_MARGIN, ZERO));
    set(who & differs(guard, before), &SHIFT(k), SHIFT(k) + shift);
}

/* For lanes that have just settled. A larger move than the step's error is a true jump. */
KERNEL void shift_guards(state *s, mask who) {
    const real loose = s->held[HELD_LOOSE];
    load_state(s);
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        set(magnitude(s->y[i] - PASSED_VALUE(k)) <= PASSED_ERROR(k), &s->point[i], PASSED_VALUE(k));
        set(who, &PASSED_VALUE(k), s->y[i]);
    }
    set_loose(s, ALL, ZERO);
    model_roots(s, s->now.t, s->point, s->result);
    EACH (k, ROOTS) s->dips[k] = s->result[k];
    model_roots(s, s->now.t, s->y, s->result);
    set_loose(s, ALL, loose);
    EACH (k, ROOTS) shift_guard(s, who, k, s->dips[k]);
}

#endif
