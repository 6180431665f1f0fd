/* The one path through a discontinuity: the start, a switch, an event, a record or a reset.
 *
 * A restart applies the records that are due, takes up the new modes and fires events. If that
 * leaves the algebraic states stale, the lane finds consistent ones and comes through here again.
 * Otherwise it takes up stepping afresh, and the observers see the instant. */
#ifndef BIRK_KERNELS_EVENTS_RESTART_H
#define BIRK_KERNELS_EVENTS_RESTART_H

#include "controller.h"
#include "events/firing.h"
#include "observers/observers.h"
#include "safeguards/safeguards.h"

KERNEL mask is_restarting(const state *s) { return is_in(s, LANE_RESTARTING) | is_consistent(s); }

/* Each root function may switch a few times at one instant; more than that is chattering. */
KERNEL void count_stalls(state *s, mask who, mask stalled) {
    const double most = 8.0 + 2.0 * (1 + (ALGEBRAIC > 0)) * ROOTS + WAITING * CASCADE;
    set(who, &s->now.stalls, pick(stalled, s->now.stalls + 1.0, ZERO));
    end_system(s, who & (s->now.stalls > most), STATUS_CHATTERING);
}

/* Returns the lanes in which only switches have changed, and f does not feel it. */
KERNEL mask take_up_changes(state *s, mask who) {
    instant at = {NONE, is_starting(s), is_in(s, LANE_RESTARTING) & is_starting(s), NONE};
    apply_records(s, who & ~is_stopping(s), &at);
    cross_roots(s, who, &at);
    set(at.changed & ~is_starting(s), &s->now.cause, splat(CAUSE_JUMP));
    if (!ALGEBRAIC) return at.changed & ~at.felt;
    /* A system that stops needs new algebraic states only after a jump, not for a new mode. */
    const mask inconsistent = at.stale | (at.changed & ~is_stopping(s));
    begin_initialisation(s, inconsistent);
    count_stalls(s, inconsistent, ALL);
    return NONE;
}

/* Rounding may put a branch that is just beginning a hair outside its domain. Loose switches take
 * the other branch there. */
KERNEL void find_first_slope(state *s, mask who) {
    model_rhs(s, s->now.t, s->y, s->trial_f);
    if (SWITCHES && any(who & ~all_finite(s->trial_f, STATES)))
        evaluate_loose_rhs(s, who & ~all_finite(s->trial_f, STATES), s->now.t, s->y);
    copy_where(who, s->f0, s->trial_f, STATES);
}

/* Returns the lanes that now step. The others have sensitivities that need to be initialised.
 * Nothing begins at a switch that f does not feel, so the `unfelt` lanes keep their step size. */
KERNEL mask resume_stepping(state *s, mask who, mask unfelt) {
    progress *now = &s->now;
    set(who, &now->origin, now->t);
    set(who, &now->elapsed, ZERO);
    forget_last_step(s, who);
    find_first_slope(s, who);
    who = resume_sensitivities(s, who, now->cause != (double)CAUSE_NONE);
    const mask jumped = who & (now->cause != (double)CAUSE_NONE);
    choose_restart_step(s, jumped & ~unfelt, is_starting(s));
    restart_safeguards(s, jumped);
    set(who, &now->cause, splat(CAUSE_NONE));
    enter(s, who, LANE_STEPPING);
    return who;
}

/* A system may end at a restart, or have further records at the same instant. */
KERNEL void leave_instant(state *s, mask who) {
    end_system(s, who & ~all_finite(s->y, STATES), STATUS_NOT_FINITE);
    end_system(s, who & is_stopping(s), STATUS_STOPPED);
    end_system(s, RECORDS ? next_is(s, who & is_due(s), RECORD_END) : who & (s->now.t == s->now.t1),
               STATUS_OK);
    end_system(s, who & ~is_due(s) & ~all_finite(s->f0, STATES), STATUS_NOT_FINITE);
    enter(s, who & is_due(s), LANE_RESTARTING);
}

KERNEL void restart_lanes(state *s) {
    ROLLED while (any(is_restarting(s))) {
        const mask unfelt = take_up_changes(s, is_restarting(s));
        const mask who = resume_stepping(s, is_restarting(s), unfelt);
        observe_instant(s, who);
        take_observations(s, who);
        leave_instant(s, who);
        if (!RECORDS) break;
    }
}

/* After an attempt: the lanes that have come to a root or a record change their phase. */
KERNEL void meet_discontinuities(state *s, verdict v) {
    progress *now = &s->now;
    /* A branch may be undefined past its switch, so let the switches go until a step succeeds. */
    set_loose(s, v.not_finite | (is_initialising(s) & s->step.not_finite), ONE);
    continue_initialisation(s);
    update_offsets(s, v.accepted);
    set_loose(s, v.accepted & ~has_offset_switch(s), ZERO);
    if (ON_GPU && !ALGEBRAIC)
        now->cause = splat(CAUSE_NONE); /* It is so already, but this frees a register. */
    if (RECORDS) enter(s, v.accepted & is_due(s), LANE_RESTARTING);
    if (!ROOTS) return;
    set(v.cut, &now->cause, splat(CAUSE_JUMP));
    enter(s, v.cut, LANE_RESTARTING);
    const real no_time =
        larger(magnitude(now->t - now->t0) * STALL_SHARE, magnitude(now->t) * (16 * EPSILON));
    count_stalls(s, v.accepted, v.cut & ((magnitude(now->elapsed) <= no_time) | (v.theta < 1e-20)));
}

KERNEL void start_discontinuities(state *s, mask who, vec event_modes) {
    start_afresh(s, who);
    EACH (k, EVENTS) set(who, &HELD(HELD_EVENT, k), event_modes[k]);
    if (CYCLES) set(who, &s->now.cycle, ZERO);
    go_to_record(s, who, ZERO);
}

#endif
