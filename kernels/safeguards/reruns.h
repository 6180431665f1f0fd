/* A state or a sensitivity that sinks to where its tolerance no longer resolves it, and grows
 * again. See "Reruns" in docs/mathematics.md.
 *
 * Each component that has sunk keeps its running minimum. Once it has risen far above that, it is a
 * suspect. If resolved components are its source, it has forgotten the minimum and is cleared. If
 * it grows out of itself, or out of others that sank, it magnifies an error as large as it was.
 * Its system is then run again from the start, with a smaller atol for the suspects. */
#ifndef BIRK_KERNELS_SAFEGUARDS_RERUNS_H
#define BIRK_KERNELS_SAFEGUARDS_RERUNS_H

#include "safeguards/positivity.h"

#define RESOLVED 0x1p1023 /* the minimum of a component that has not sunk */
#define EXTINCT (-1.0)    /* that of a state which fell to exactly 0 */

KERNEL mask has_sunk(solution v, int i) { return v.minimum[i] < RESOLVED; }

KERNEL void note_minimum(solution v, mask who, int i, real size) {
    set(who, &v.minimum[i], smaller(size, v.minimum[i]));
}

KERNEL void forget_minimum(solution v, mask who, int i) {
    set(who, &v.minimum[i], splat(RESOLVED));
}

/* The size below which the user asks for no digit. */
KERNEL real given_floor(state *s, solution v, int i) {
    return madd(v.unit, given_atol(s, i), madd(magnitude(s->y[i]), v.noise, v.least));
}

/* A sensitivity's minimum has its tolerance in it already. */
KERNEL mask has_risen(solution v, int i, real value) {
    return magnitude(value) * (1.0 / SUSPECT_RISE) >
           larger(v.minimum[i], v.is_states ? (real)v.lowered[i] : ZERO);
}

KERNEL mask any_has_risen(state *s, solution v) {
    mask some = NONE;
    EACH (i, STATES) some |= has_risen(v, i, end_of(s, v, i));
    return team_any(some);
}

/* An algebraic component only passes on what it is given, so it starts as a suspect too. */
KERNEL void name_suspects(state *s, solution v) {
    EACH (i, STATES) s->suspect[i] = i < DIFFERENTIAL ? one_if(has_sunk(v, i)) : ONE;
}

KERNEL mask clear_suspect(state *s, solution v, mask who, int i) {
    who &= s->suspect[i] > 0.0;
    set(who, &s->suspect[i], ZERO);
    forget_minimum(v, who, i);
    return who;
}

/* `source` is the right-hand side without the suspects, and `rate` is the whole of it. An algebraic
 * component has no rate, so its source is set beside its own term. A suspect that is cleared may be
 * the source of others, so this returns the lanes that need another round. */
KERNEL mask clear_those_with_sources(state *s, solution v, mask asking, vec source, vec rate) {
    mask algebraic = NONE, differential = NONE;
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        const real own = magnitude(s->own_slope[k] * end_of(s, v, i));
        algebraic |=
            clear_suspect(s, v, asking & unless(magnitude(source[i]) < SOURCE_SHARE * own), i);
    }
    if (ALGEBRAIC) algebraic = team_any(algebraic);
    EACH (i, DIFFERENTIAL) {
        const mask has_source =
            magnitude(source[i]) > SOURCE_SHARE * magnitude(rate[i] - source[i]);
        differential |= clear_suspect(s, v, asking & ~algebraic & has_source, i);
    }
    return (algebraic | team_any(differential)) & any_has_risen(s, v);
}

/* For a component that has come to this value without a source. Returns the lanes in which the
 * user would by now see its error. The others are asked again after a further rise. */
KERNEL mask is_magnified(state *s, solution v, mask who, int i, real value) {
    const real floor = given_floor(s, v, i);
    const mask shows = magnitude(value) > SUSPECT_RISE * floor;
    who &= has_risen(v, i, value);
    set(who & ~shows, &v.minimum[i], smaller(magnitude(value), floor));
    return who & shows;
}

/* One that is falling again may have had a source a moment ago. */
KERNEL mask any_is_magnified(state *s, solution v, mask who) {
    mask some = NONE;
    if (!any(who &= any_has_risen(s, v))) return NONE;
    EACH (i, STATES) some |= is_magnified(s, v, who & ends_rising(s, v, i), i, end_of(s, v, i));
    return team_any(some);
}

/* The new atol resolves the minimum, or else squares the last run's factor, so that a few runs
 * reach the end of the range. */
KERNEL void run_again(state *s, solution v, mask who) {
    mask lowered = NONE;
    if (!any(who)) return;
    EACH (i, STATES) {
        const mask suspect = who & (s->suspect[i] > 0.0);
        const real first = v.is_states ? given_atol(s, i) : ONE, last = v.lowered[i] / first;
        const real resolving = v.minimum[i] * s->work->rtol / given_floor(s, v, i),
                   factor = smaller(pick(resolving > 0.0, resolving, ONE),
                                    last * smaller(last, splat(FIRST_LOWERING))),
                   next = larger(first * factor, splat(v.is_states * SMALLEST_TOLERANCE));
        lowered |= suspect & has_sunk(v, i) & (next < 0.5 * v.lowered[i]);
        set(suspect, &v.lowered[i], next);
    }
    end_system(s, who & ~team_any(lowered), STATUS_UNDERFLOW);
    end_system(s, who, STATUS_AGAIN);
}

/* Events may multiply what has sunk. s->fired_by_resolved has what they would make of the resolved
 * components alone, and `after` what they do make. */
KERNEL mask is_fired_by_sunk(state *s, int i, vec after) {
    return s->fired_by_resolved[i] < SOURCE_SHARE * magnitude(after[i]);
}

KERNEL void examine_firing(state *s, solution v, mask who, vec after) {
    mask magnified = NONE;
    EACH (i, DIFFERENTIAL) {
        const mask changed = who & differs(after[i], v.y[i]),
                   by_sunk = is_fired_by_sunk(s, i, after);
        magnified |= is_magnified(s, v, changed & by_sunk, i, after[i]);
        forget_minimum(v, changed & ~by_sunk, i);
    }
    if (!any(magnified = team_any(magnified))) return;
    name_suspects(s, v);
    run_again(s, v, magnified);
}

/* The rest is for the states alone. f is not linear, so a suspect is left out of it by shrinking it
 * to next to nothing. sensitivity/reruns.h has the counterpart. */

KERNEL mask is_extinct(state *s, int i) {
    return (s->minimum[i] == EXTINCT) & (end_value(s, i) == 0.0) & (s->f1[i] == 0.0);
}

/* A state that has underflowed to 0 cannot rise, although anything above 0 might by now. */
KERNEL mask would_regrow(state *s, mask who) {
    mask some = NONE;
    if (!any(who)) return NONE;
    load_end(s);
    model_jacobian(s, s->step.t_end, s->point, s->jacobian);
    EACH (i, DIFFERENTIAL)
        some |= is_extinct(s, i) & (s->jacobian[i] * (s->now.t1 - s->now.t) > 1.0) &
                is_finite(s->jacobian[i]);
    return who & team_any(some);
}

/* For an accepted step that goes up to theta. */
KERNEL void examine_states(state *s, mask who, real theta) {
    const solution v = the_states(s);
    mask risen = NONE, zero = NONE;
    EACH (i, DIFFERENTIAL) {
        const real next = ROOTS ? state_at(s, i, theta) : end_value(s, i),
                   least = smaller(magnitude(s->y[i]), magnitude(next));
        note_minimum(v, who & is_near_atol(s, i, least), i,
                     pick((next == 0.0) & (s->y[i] != 0.0), splat(EXTINCT), least));
        risen |= has_risen(v, i, end_value(s, i));
        zero |= is_extinct(s, i);
    }
    const mask regrowing = would_regrow(s, who & team_any(zero));
    if (!any(who &= team_any(risen) | regrowing)) return;
    name_suspects(s, v);
    ROLLED for (mask asking = who; any(asking);) {
        EACH (i, STATES)
            s->point[i] = end_value(s, i) * pick(s->suspect[i] > 0.0, splat(SHRUNK), ONE);
        model_rhs(s, s->step.t_end, s->point, s->trial_f);
        asking = clear_those_with_sources(s, v, asking, s->trial_f, s->f1);
    }
    run_again(s, v, regrowing | any_is_magnified(s, v, who));
}

/* Puts the states and parameters after the flagged events into s->fired_values. A state that they
 * compute from sunk ones has sunk too. */
KERNEL void evaluate_firing(state *s, mask who) {
    const solution v = the_states(s);
    if (ADAPTIVE) {
        EACH (i, STATES) s->point[i] = s->y[i] * pick(has_sunk(v, i), splat(SHRUNK), ONE);
        model_fire(s, s->now.t, s->point, s->fired_values);
        EACH (i, STATES) s->fired_by_resolved[i] = magnitude(s->fired_values[i]);
    }
    model_fire(s, s->now.t, s->y, s->fired_values);
    if (!ADAPTIVE) return;
    EACH (i, DIFFERENTIAL)
        note_minimum(v, who & ~has_sunk(v, i) & is_fired_by_sunk(s, i, s->fired_values), i, ZERO);
    examine_firing(s, v, who, s->fired_values);
}

#endif
