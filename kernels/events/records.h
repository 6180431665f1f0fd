/* A system's own schedule. Steps land on each record's time, and the system restarts there. The
 * host has turned doses, infusions and resets into plain changes. */
#ifndef BIRK_KERNELS_EVENTS_RECORDS_H
#define BIRK_KERNELS_EVENTS_RECORDS_H

#include "events/cycles.h"
#include "events/firing.h"
#include "observers/rows.h"
#include "safeguards/reruns.h"
#include "sensitivity/jumps.h"

/* A cell of each lane's next record. */
KERNEL real record_cell(const state *s, mask who, int cell) {
    real value = ZERO;
    EACH_LANE (lane, who)
        LANE(value, lane) =
            attached_to(s, lane)[(long long)LANE(s->now.record, lane) * RECORD_CELLS + cell];
    return value;
}

KERNEL void go_to_record(state *s, mask who, real record) {
    if (!RECORDS) return;
    set(who, &s->now.record, record);
    set(who, &s->now.due, record_cell(s, who, RECORD_TIME));
}

KERNEL mask is_due(const state *s) { return RECORDS ? s->now.t >= s->now.due : NONE; }

KERNEL mask next_is(const state *s, mask who, int kind) {
    return who & (record_cell(s, who, RECORD_ACTION) == (double)kind);
}

/* A concentration follows a change of its compartment's size. */
KERNEL void apply_scaling(state *s, mask who, real action, real value) {
    EACH (i, DIFFERENTIAL)
        set(who & (action == (double)(RECORD_SCALE + RECORD_KINDS * i)), &s->y[i], s->y[i] * value);
    if (!SENSITIVE) return;
    const real kind = action - op_floor(action / (double)RECORD_KINDS) * (double)RECORD_KINDS;
    if (!any(who &= (kind == (double)RECORD_SCALE) | (kind == (double)RECORD_SCALE_MOVES))) return;
    EACH_PARAMETER (p) {
        const real first_cell = parameters_of(s, p) * (double)SENSITIVITY_LENGTH;
        EACH (i, DIFFERENTIAL) {
            const real cell = first_cell + (double)i;
            set(who & (action == (double)(RECORD_SCALE + RECORD_KINDS * i)), &SENSITIVITY(p)[i],
                SENSITIVITY(p)[i] * value);
            set(who & (action == (double)RECORD_SCALE_MOVES + (double)RECORD_KINDS * cell),
                &SENSITIVITY(p)[i], madd(s->y[i], value, SENSITIVITY(p)[i]));
        }
    }
}

KERNEL void apply_change(state *s, mask who, real action, real value) {
    apply_scaling(s, who, action, value);
    EACH (i, ADAPTIVE * STATES)
        set(who & (action == (double)RECORD_LIMIT_ATOL), &s->atol[i], smaller(value, s->atol[i]));
    const mask starts = who & (action == (double)RECORD_START);
    start_afresh(s, starts);
    set(starts, &s->now.h, ZERO);
    EACH (k, EVENTS)
        set(who & (action == (double)(RECORD_SET_MODE + RECORD_KINDS * k)), &HELD(HELD_EVENT, k),
            value);
    EACH (i, STATES) {
        const mask adds = action == (double)(RECORD_ADD + RECORD_KINDS * i),
                   changes =
                       who & (adds | (action == (double)(RECORD_SET_STATE + RECORD_KINDS * i)));
        set(changes, &s->y[i], pick(adds, s->y[i] + value, value));
        if (ADAPTIVE) forget_minimum(the_states(s), changes, i);
    }
    EACH (k, PARAMETERS)
        set(who & (action == (double)(RECORD_SET_HELD + RECORD_KINDS * k)), &s->held[k], value);
    set(who & (action == (double)RECORD_SET_TIME), &s->now.t, value);
}

/* Goes on from a record that has been applied: to the next one, or back to the start of a cycle. */
KERNEL void leave_record(state *s, mask who, real action, real value) {
    if (!CYCLES) {
        go_to_record(s, who, s->now.record + 1.0);
        return;
    }
    const detour next = apply_cycle_record(s, who, action, value);
    go_to_record(s, who, s->now.record + next.advance);
    set(who & (next.delay > 0.0), &s->now.due, s->now.due + next.delay);
}

/* Applies the changes that are due, up to the next observation. A start, at t0 or in a reset, is
 * taken up before those that follow it. */
KERNEL void apply_records(state *s, mask who, instant *at) {
    mask changed = NONE;
    while (any(who &= is_due(s) & ~is_starting(s))) {
        const real action = record_cell(s, who, RECORD_ACTION);
        if (!any(who &= action > (double)RECORD_OBSERVE)) break;
        const real value = record_cell(s, who, RECORD_VALUE);
        apply_change(s, who, action, value);
        at->moved |= change_sensitivities(s, who, action, value);
        leave_record(s, who, action, value);
        if (CYCLES) who &= is_live(s);
        changed |= who;
    }
    if (!any(changed)) return;
    hoist_parameters(s);
    end_system(s, changed & has_open_jump(s), STATUS_NOT_DIFFERENTIABLE);
    set(changed, &s->now.stalls, ZERO);
    at->changed |= changed;
    at->felt |= changed;
    at->stale |= changed;
}

/* Writes the rows of the observations that are due, up to the next change. */
KERNEL void take_observations(state *s, mask who) {
    ROLLED while (any(who = next_is(s, who & is_due(s), RECORD_OBSERVE))) {
        write_present_row(s, who, s->now.t);
        go_to_record(s, who, s->now.record + 1.0);
    }
}

/* For a system that ended early. */
KERNEL void pass_over_records(state *s, mask who) {
    ROLLED while (any(who &= ~next_is(s, who, RECORD_END))) {
        write_unreached_row(s, next_is(s, who, RECORD_OBSERVE), s->now.due);
        go_to_record(s, who, s->now.record + 1.0);
    }
}

#endif
