/* A root function that has just crossed may be taken back by an error alone, to cross a second
 * time. It then gets that move as an offset, until it is on its own side again. Two errors do so:
 * that of the dense output, when consistent initialisation corrects the algebraic states, and the
 * rounding in an event that keeps its function, as a cell's division keeps a concentration. */
#ifndef BIRK_KERNELS_EVENTS_ROOT_OFFSETS_H
#define BIRK_KERNELS_EVENTS_ROOT_OFFSETS_H

#include "events/modes.h"
#include "method/tolerance.h"

KERNEL void start_offsets(state *s, mask who) {
    EACH (k, OFFSETS * ROOTS) set(who, &ROOT_OFFSET(k), ZERO);
    EACH (k, OFFSETS * ALGEBRAIC) set(who, &s->stepped_error[k], -ONE);
}

KERNEL mask is_at_stop(state *s, int k) {
    return k < SWITCHES ? NONE : (s->rebounding[k - SWITCHES] > 0.0) & (MODE(k) > 0.0);
}

/* Such a switch is held in a mode that its argument has yet to reach. */
KERNEL mask has_offset_switch(state *s) {
    mask some = NONE;
    if (!OFFSETS) return NONE;
    EACH (k, SWITCHES) some |= ROOT_OFFSET(k) != 0.0;
    return team_any(some);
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
    const real before = s->earlier_roots[k], g = s->root_values[k], move = before - g;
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
    EACH (k, ROOTS) s->earlier_roots[k] = s->root_values[k];
    evaluate_roots(s);
    set_loose(s, ALL, loose);
    EACH (k, ROOTS) add_offset(s, who, k);
}

/* Each state by a share of its own, so that their ratios change too. */
KERNEL void load_nudged_state(state *s) {
    EACH (i, STATES) s->point[i] = s->y[i] * (1.0 + (i + 1) * NUDGE);
}

/* Before the flagged events fire. s->nudged is what they would make of a slightly different state.
 */
KERNEL void note_roots_before_firing(state *s, mask who) {
    if (!OFFSETS) return;
    evaluate_loose_roots(s, who);
    EACH (k, ROOTS) s->earlier_roots[k] = s->root_values[k];
    load_nudged_state(s);
    model_fire(s, s->now.t, s->point, s->fired_values);
    EACH (i, STATES) s->nudged[i] = s->fired_values[i];
}

KERNEL mask is_rounded_back(state *s, int k) {
    const real before = s->earlier_roots[k], g = s->root_values[k];
    return has_left(s, k, g) & ~has_left(s, k, before) &
           (magnitude(before - g) <= ROUNDING_SHARE * s->root_values[ROOTS + k]);
}

/* Afterwards. Two small moves are meant, and get no offset: that of a function which reads no
 * state, such as a timer, and that of one which the events put exactly on its border from any
 * state. */
KERNEL void add_offsets_after_firing(state *s, mask who) {
    mask some = NONE;
    if (!OFFSETS) return;
    evaluate_loose_roots(s, who);
    EACH (k, ROOTS) some |= is_rounded_back(s, k);
    if (!any(who &= team_any(some))) return;
    set_loose(s, who, ONE);
    model_roots(s, s->now.t, s->nudged, s->nudged_roots);
    EACH (k, ROOTS) {
        const real g = s->root_values[k];
        set((g == op_floor(g)) & (g == s->nudged_roots[k]), &s->earlier_roots[k], g);
    }
    load_nudged_state(s);
    model_roots(s, s->now.t, s->point, s->nudged_roots);
    set_loose(s, who, ZERO);
    EACH (k, ROOTS)
        set(who & is_rounded_back(s, k) & differs(s->nudged_roots[k], s->root_values[k]),
            &ROOT_OFFSET(k),
            madd(s->earlier_roots[k] - s->root_values[k], splat(OFFSET_MARGIN), ROOT_OFFSET(k)));
}

/* For the lanes that have just taken a step, and those that have just become consistent. */
KERNEL void update_offsets(state *s, mask stepped) {
    if (!OFFSETS) return;
    if (any(is_consistent(s))) add_offsets(s, is_consistent(s));
    note_stepped_values(s, stepped);
    drop_needless_offsets(s, stepped);
}

#endif
