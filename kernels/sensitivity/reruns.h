/* Sensitivities that sink below the floor of their tolerance, or start there, and then grow.
 *
 * As with the states in troughs.h, an entry that sure ones or the input feed has forgotten its
 * trough. One that grows out of itself, or out of others that sank, magnifies its error. Its system
 * is then run again from the start, with a lower floor for those entries. */
#ifndef BIRK_KERNELS_SENSITIVITY_RERUNS_H
#define BIRK_KERNELS_SENSITIVITY_RERUNS_H

#include "sensitivity/stages.h"

#define IS_SUNK(i) (s->result[i] > 0.0)

KERNEL mask has_outgrown(state *s, long long d, int i, real value) {
    return magnitude(value) * (1.0 / TROUGH_RISE) > TROUGH(d, i);
}

/* For an entry that has come to this value unfed. Returns the lanes in which that matters by now;
 * the others are asked again after a further rise. */
KERNEL mask is_culprit(state *s, mask who, long long d, int i, real value) {
    const real noise =
        madd(magnitude(s->y[i]), SENSITIVITY(d)[SENSITIVITY_DIVISOR] * SENSITIVITY_NOISE,
             splat(SENSITIVITY_LEAST / EPSILON));
    const real least = madd(sensitivity_unit(s, SENSITIVITY(d)), given_atol(s, i), noise);
    who &= has_outgrown(s, d, i, value);
    set(who, &TROUGH(d, i), smaller(magnitude(value), least));
    return who & has_outgrown(s, d, i, value);
}

/* Each run squares the factor, so a few reach the end of the range. */
KERNEL void lower_floors(state *s, mask who, long long d) {
    mask lowered = NONE;
    EACH (i, STATES) {
        const real factor = LOWERING(d, i);
        const mask sunk = who & (TROUGH(d, i) < NO_TROUGH);
        lowered |= sunk & (factor > 0.0);
        set(sunk, &LOWERING(d, i), factor * smaller(factor, splat(TROUGH_LOWERING)));
    }
    end_system(s, who & ~team_any(lowered), STATUS_UNDERFLOW);
    end_system(s, who, STATUS_AGAIN);
}

/* With the sunk entries left out of the last stage. An algebraic state has no rate to set its feed
 * beside, but its own term. */
KERNEL mask is_fed(state *s, long long d, int i) {
    const real feed = evaluate_last_row(s, i);
    const real rest = i < DIFFERENTIAL
                          ? derivatives_at(s, SENSITIVITY_FIT(d), i, ONE).first / s->step.h - feed
                          : s->jacobian[i] * sensitivity_end(s, d, i);
    return magnitude(feed) > FED_SHARE * magnitude(rest);
}

/* Returns the lanes in which some entry was fed. */
KERNEL mask clear_fed(state *s, mask who, long long d) {
    mask cleared = NONE;
    EACH (i, STATES) LAST_STAGE(i) = pick(IS_SUNK(i), ZERO, sensitivity_end(s, d, i));
    evaluate_last_cuts(s);
    EACH (i, STATES) {
        mask fed = who & IS_SUNK(i);
        if (!any(fed)) continue;
        fed &= is_fed(s, d, i);
        set(fed, &s->result[i], ZERO);
        set(fed, &TROUGH(d, i), splat(NO_TROUGH));
        cleared |= fed;
    }
    return team_any(cleared);
}

KERNEL mask any_has_outgrown(state *s, long long d) {
    mask some = NONE;
    EACH (i, STATES) some |= has_outgrown(s, d, i, sensitivity_end(s, d, i));
    return team_any(some);
}

/* An entry that is fed may feed others in turn. An algebraic one only passes on what it is given.
 */
SHARED void examine_sensitivity(state *s, mask who, long long d) {
    mask wrong = NONE;
    EACH (i, STATES) s->result[i] = i < DIFFERENTIAL ? one_if(TROUGH(d, i) < NO_TROUGH) : ONE;
    ROLLED for (mask asking = who; any(asking); asking &= who) {
        asking = clear_fed(s, asking, d);
        who &= any_has_outgrown(s, d);
    }
    if (!any(who)) return;
    EACH (i, STATES)
        wrong |=
            is_culprit(s, who & ends_rising(s, SENSITIVITY_FIT(d), i, sensitivity_end(s, d, i)), d,
                       i, sensitivity_end(s, d, i));
    if (any(wrong = team_any(wrong))) lower_floors(s, wrong, d);
}

/* For lanes in which the sensitivity has passed its error test. */
KERNEL void mind_sensitivity(state *s, mask who, long long d) {
    mask outgrown = NONE;
    if (!any(who)) return;
    EACH (i, STATES) {
        const real size = sensitivity_size(s, d, i),
                   low = smaller(magnitude(SENSITIVITY(d)[i]), size);
        const real tolerance = rough_reciprocal(s->sensitivity_weight[i]);
        const mask sunk =
            (low < tolerance) | (SENSITIVITY_ERROR(i) > size * (SUNK_ERROR * s->work->rtol));
        set(who & sunk, &TROUGH(d, i), smaller(low + tolerance, TROUGH(d, i)));
        outgrown |= has_outgrown(s, d, i, sensitivity_end(s, d, i));
    }
    if (any(who &= team_any(outgrown))) examine_sensitivity(s, who, d);
}

/* What has outgrown its trough between two steps has jumped out of it. */
KERNEL void leave_troughs(state *s, mask who, long long d) {
    EACH (i, STATES)
        set(who & has_outgrown(s, d, i, SENSITIVITY(d)[i]), &TROUGH(d, i), splat(NO_TROUGH));
}

/* What events make of a sensitivity without its sunk entries, into s->w. With the state in
 * s->point. */
KERNEL void probe_sensitivity_firing(state *s, long long d) {
    load_sensitivity(s, d);
    EACH (i, STATES) set(TROUGH(d, i) < NO_TROUGH, &s->point[STATES + i], ZERO);
    model_fire_sensitivity(s, s->now.t, s->point, s->result);
    EACH (i, STATES) s->w[i] = magnitude(s->result[i]);
}

/* Before the events themselves fire. They may multiply what has sunk. */
KERNEL void fire_sensitivities(state *s, mask who) {
    load_state(s);
    EACH_SENSITIVITY (d) {
        mask wrong = NONE;
        leave_troughs(s, who, d);
        probe_sensitivity_firing(s, d);
        load_sensitivity(s, d);
        model_fire_sensitivity(s, s->now.t, s->point, s->result);
        EACH (i, DIFFERENTIAL)
            wrong |= is_culprit(s, who & (s->w[i] < FED_SHARE * magnitude(s->result[i])), d, i,
                                s->result[i]);
        copy_where(who, SENSITIVITY(d), s->result, STATES + CARRIED);
        if (any(wrong = team_any(wrong))) lower_floors(s, wrong, d);
    }
}

#endif
