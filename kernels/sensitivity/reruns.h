/* The sensitivities' side of safeguards/reruns.h. Their equations are linear, so a suspect is left
 * out of them by setting it to 0. */
#ifndef BIRK_KERNELS_SENSITIVITY_RERUNS_H
#define BIRK_KERNELS_SENSITIVITY_RERUNS_H

#include "safeguards/reruns.h"
#include "sensitivity/stages.h"

/* Sets `rates` to the right-hand side at the attempt's end, with or without the suspects. */
SHARED void evaluate_end(state *s, long long p, int with_suspects, vec rates) {
    const solution v = sensitivities_by(s, p);
    EACH (i, STATES)
        LAST_STAGE(i) = pick(with_suspects ? NONE : s->suspect[i] > 0.0, ZERO, end_of(s, v, i));
    evaluate_last_cuts(s);
    EACH (i, STATES) rates[i] = evaluate_last_row(s, i);
}

/* As any_is_magnified(), but the suspects must be what drives the rise. Where the terms of a row
 * cancel, their errors make it rise and fall, and no lower floor would mend that. */
KERNEL mask any_is_driven_up(state *s, long long p, mask who) {
    const solution v = sensitivities_by(s, p);
    mask some = NONE;
    if (!any(who &= any_has_risen(s, v))) return NONE;
    evaluate_end(s, p, 0, s->derivatives);
    evaluate_end(s, p, 1, s->rate);
    EACH (i, STATES) {
        const real end = end_of(s, v, i), push = (s->rate[i] - s->derivatives[i]) * s->step.h;
        const mask driven = i < DIFFERENTIAL ? has_sign_of(push, end) : ALL;
        some |= is_magnified(s, v, who & driven & ends_rising(s, v, i), i, end);
    }
    return team_any(some);
}

SHARED mask examine_risen(state *s, mask who, long long p) {
    const solution v = sensitivities_by(s, p);
    name_suspects(s, v);
    EACH (i, STATES) s->rate[i] = end_slope(s, v.dense, i);
    ROLLED for (mask asking = who; any(asking);) {
        evaluate_end(s, p, 0, s->derivatives);
        asking = clear_those_with_sources(s, v, asking, s->derivatives, s->rate);
    }
    return any_is_driven_up(s, p, who);
}

/* For lanes in which the vector has passed its error test. A component has sunk if it is within its
 * tolerance of 0, or if its relative error is far above rtol. Returns the lanes that need a rerun
 * for the components in s->suspect. */
KERNEL mask examine_sensitivity(state *s, mask who, long long p) {
    const solution v = sensitivities_by(s, p);
    mask risen = NONE;
    if (!any(who)) return NONE;
    EACH (i, STATES) {
        const real end = end_of(s, v, i), size = size_over_step(v.y[i], end),
                   least = smaller(magnitude(v.y[i]), size),
                   tolerance = rough_reciprocal(s->sensitivity_weight[i]);
        const mask sunk = (least < tolerance) | (s->error[i] > size * (SUNK_ERROR * s->work->rtol));
        note_minimum(v, who & sunk, i, least + tolerance);
        risen |= has_risen(v, i, end);
    }
    return any(who &= team_any(risen)) ? examine_risen(s, who, p) : NONE;
}

/* What has risen between two steps has jumped, and owes nothing to its minimum. */
KERNEL void forget_minima_left_behind(state *s, solution v, mask who) {
    EACH (i, STATES) forget_minimum(v, who & has_risen(v, i, v.y[i]), i);
}

/* Applies the flagged events' derivative to each vector, before the events themselves fire. */
KERNEL void fire_sensitivities(state *s, mask who) {
    EACH_PARAMETER (p) {
        const solution v = sensitivities_by(s, p);
        forget_minima_left_behind(s, v, who);
        load_state(s);
        load_sensitivity(s, p);
        EACH (i, STATES) set(has_sunk(v, i), &s->point[STATES + i], ZERO);
        model_fire_sensitivity(s, s->now.t, s->point, s->derivatives);
        EACH (i, STATES) s->fired_by_resolved[i] = magnitude(s->derivatives[i]);
        load_sensitivity(s, p);
        model_fire_sensitivity(s, s->now.t, s->point, s->derivatives);
        examine_firing(s, v, who, s->derivatives);
        end_replicas_together(s);
        copy_where(who, v.y, s->derivatives, SENSITIVITY_START(OF_INSTANT));
    }
}

#endif
