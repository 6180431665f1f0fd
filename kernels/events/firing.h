/* Takes up the root functions' new modes, and fires the events whose functions have risen. */
#ifndef BIRK_KERNELS_EVENTS_FIRING_H
#define BIRK_KERNELS_EVENTS_FIRING_H

#include "events/instant.h"
#include "events/root_offsets.h"
#include "events/stops.h"
#include "sensitivity/reruns.h"

/* Events that read algebraic states wait until those are consistent. */
#define MUST_WAIT(at) (WAITING ? (at)->stale : NONE)

/* Before the switches take up their new modes: whether f or a maximum will feel that.
 * Constraints are always solved afresh. */
KERNEL mask feels_new_modes(state *s, mask who) {
    if (!SWITCHES || ALGEBRAIC) return ALL;
    set_loose(s, who, ONE);
    model_rates(s, s->now.t, s->y, s->root_rates);
    set_loose(s, who, ZERO);
    return unless(s->root_rates[EVENTS] == 0.0);
}

/* Gives every root function the mode of the present state. Flags the events that are to fire, and
 * returns the lanes that have any. Algebraic states that were found for other modes are stale. */
KERNEL mask read_modes(state *s, mask all, instant *at) {
    mask switched = NONE, changed = NONE, triggered = NONE, firing = NONE;
    evaluate_loose_roots(s, all);
    EACH (k, (ALGEBRAIC > 0) * SWITCHES) switched |= has_left(s, k, s->root_values[k]);
    if (ALGEBRAIC) at->stale |= all & is_consistent(s) & team_any(switched);
    EACH (k, ROOTS) {
        const mask who = k < SWITCHES ? all : all & ~MUST_WAIT(at);
        const real mode = mode_of(s, k, s->root_values[k]);
        changed |= who & has_left(s, k, s->root_values[k]);
        if (k >= SWITCHES) {
            const mask rose =
                who & (mode > MODE(k)) & ~(k < ROOTS - TALLIES ? NONE : is_cycling(s));
            HELD(HELD_FIRING, k - SWITCHES) = one_if(rose);
            firing |= rose;
            triggered |= who & has_left(s, k, s->root_values[k]);
        }
        set(who, &MODE(k), mode);
    }
    at->changed |= team_any(changed);
    if (EVENTS) at->felt |= team_any(triggered);
    return team_any(firing);
}

KERNEL mask firing_changes(state *s) {
    mask some = NONE;
    EACH (k, STATES + PARAMETERS)
        some |= differs(s->fired_values[k], k < STATES ? s->y[k] : s->held[k - STATES]);
    return team_any(some);
}

/* A stop belongs to the run itself, and not to an equilibration or a dose's cycles. */
KERNEL void heed_outcome(state *s, mask who, real outcome) {
    const mask running = who & is_live(s) & ~is_equilibrating(s) & ~is_cycling(s);
    set(running & (outcome == (double)FIRING_STOPS), &s->now.status, splat(STATUS_STOPPED));
    if (!CASCADE) return;
    end_system(s, who & (outcome == (double)FIRING_OVERFLOWS), STATUS_TOO_MANY_PENDING);
    end_system(s, who & (outcome == (double)FIRING_IS_AMBIGUOUS), STATUS_AMBIGUOUS_EVENTS);
    s->now.cascading = (s->now.cascading & ~who) | (who & (outcome == (double)FIRING_GOES_ON));
}

KERNEL void fire_events(state *s, mask who, instant *at) {
    end_system(s, who & at->moved, STATUS_NOT_DIFFERENTIABLE);
    fire_sensitivities(s, who);
    expect_rebounds(s);
    note_roots_before_firing(s, who);
    evaluate_firing(s, who);
    if (ALGEBRAIC) at->stale |= who & firing_changes(s);
    if (CASCADE) at->changed |= who;
    at->felt |= who;
    copy_where(who, s->y, s->fired_values, STATES);
    copy_where(who, s->held, s->fired_values + STATES, PARAMETERS);
    heed_outcome(s, who, s->fired_values[STATES + PARAMETERS]);
    hoist_parameters(s);
    add_offsets_after_firing(s, who);
}

/* Goes on while the events' assignments set off further ones. */
KERNEL void cross_roots(state *s, mask all, instant *at) {
    if (!ROOTS) return;
    mask who = all;
    at->felt |= feels_new_modes(s, all);
    ROLLED for (int round = 0; any(who); round++) {
        const mask firing = read_modes(s, who, at);
        who = CASCADE ? firing | (who & s->now.cascading & ~MUST_WAIT(at)) : firing;
        if (!EVENTS || !any(who)) break;
        if (round > EVENTS + CASCADE) {
            end_system(s, who, STATUS_CHATTERING);
            break;
        }
        fire_events(s, who, at);
    }
    confirm_rebounds(s, ALGEBRAIC ? all & ~at->changed : all);
}

/* No function can rise from a mode that is not a number, so only the events that have been
 * given mode 0 fire at the start. */
KERNEL void start_afresh(state *s, mask who) {
    set(who, &s->now.cause, splat(CAUSE_START));
    set(who, &s->now.stalls, ZERO);
    EACH (k, SWITCHES) set(who, &MODE(k), NOT_A_NUMBER);
    EACH (k, EVENTS) set(who, &s->rebounding[k], ZERO);
    s->now.cascading &= ~who;
    start_offsets(s, who);
}

#endif
