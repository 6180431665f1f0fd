/* The safeguards, in the order in which an attempt meets them. They cover what an error estimate
 * cannot see, and so apply to adaptive steps only. docs/trust.md says what follows for users. */
#ifndef BIRK_KERNELS_SAFEGUARDS_SAFEGUARDS_H
#define BIRK_KERNELS_SAFEGUARDS_SAFEGUARDS_H

#include "safeguards/drift.h"
#include "safeguards/growth.h"
#include "safeguards/poles.h"
#include "safeguards/reruns.h"

KERNEL mask has_proposal(const state *s) { return is_in(s, LANE_STEPPING) & s->step.converged; }

/* The last change to a proposal. */
KERNEL void correct_step(state *s) {
    if (!ADAPTIVE) return;
    if (LINEAR != LINEAR_SPARSE) keep_at_rest(s);
    take_back_overshoots(s, has_proposal(s));
}

/* Sets the states' tolerances, and reads what the pivots show. Most attempts have no state that is
 * near atol, has sunk, or has hardly moved, and need neither the watch nor the reruns. */
KERNEL void weigh_step(state *s) {
    if (!ADAPTIVE) return;
    mask near_atol = NONE;
    real deepest = splat(RESOLVED), shortest = splat(LARGEST);
    EACH (i, STATES) {
        const real end = end_value(s, i), weight = weight_of(s, i, size_over_step(s->y[i], end));
        s->weight[i] = weight;
        if (i >= DIFFERENTIAL) continue;
        near_atol |= is_near_atol(s, i, smaller(magnitude(s->y[i]), magnitude(end)));
        deepest = smaller(s->minimum[i], deepest);
        shortest = smaller(magnitude(s->path_length[i]) * weight, shortest);
    }
    const mask needed = near_atol | (deepest < RESOLVED) | (shortest * s->work->motion_share < 1.0);
    s->now.needs_safeguards = has_proposal(s) & team_any(needed);
    s->step.watched = watch_states(s, s->now.needs_safeguards);
    s->step.outruns_growth = outruns_growth(s) | low_pivot_outruns_growth(s);
}

/* The lanes whose step is too long whatever its error. The dearer tests are run only for the lanes
 * that are `passing`, with f at the step's end in s->f1. */
KERNEL mask vetoes(state *s, mask solved, mask passing) {
    if (!ADAPTIVE) return NONE;
    passing &= ~s->step.outruns_growth;
    return (solved & s->step.outruns_growth) | crosses_pole(s, passing) |
           grows_midway(s, passing & s->now.needs_safeguards) |
           ends_in_growth(s, passing & s->now.needs_safeguards);
}

/* This may end a system, to be run again. */
KERNEL void update_minima_and_paths(state *s, verdict v) {
    const mask who = v.accepted & s->now.needs_safeguards;
    if (ADAPTIVE) s->now.met_undefined |= v.not_finite;
    rerun_if_drift_shows(s, v.accepted);
    if (!ADAPTIVE || !any(who)) return;
    examine_states(s, who, v.theta);
    EACH (i, DIFFERENTIAL) lengthen_path(s, who, i);
}

/* After a jump, the watch starts afresh. */
KERNEL void restart_safeguards(state *s, mask who) {
    EACH (i, ADAPTIVE * STATES) set(who, &s->path_length[i], ZERO);
}

/* For each run of a system. Only the lowered atol and a bar on single precision carry over. */
KERNEL void start_safeguards(state *s, mask who, mask first_run) {
    set(who, &s->now.caution, ONE);
    s->now.met_undefined &= ~who;
    start_without_drift(s, who, first_run);
    EACH (k, ADAPTIVE * SOLUTIONS * STATES) set(who, &s->minimum[k], splat(RESOLVED));
    EACH (i, ADAPTIVE * STATES) set(first_run, &s->atol[i], given_atol(s, i));
    EACH (k, SENSITIVITIES * STATES) set(first_run, &s->lowering[k], ONE);
}

#endif
