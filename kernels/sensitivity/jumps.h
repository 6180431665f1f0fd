/* The sensitivities over an instant that moves with the inputs.
 *
 * While a jump is open, a sensitivity is the derivative at that moving instant: it has gained the
 * old rates times the instant's own derivative. Events act on it in that form, and a stop reports
 * it so. Closing the jump takes the new rates away again. */
#ifndef BIRK_KERNELS_SENSITIVITY_JUMPS_H
#define BIRK_KERNELS_SENSITIVITY_JUMPS_H

#include "events/events.h"
#include "sensitivity/step.h"

#define RATE(i) s->sensitivity_spare[i]
#define HAS_CROSSED(k) s->dips[k]
#define GUARD_RATE(k) s->samples[k]

/* Leaves f in the new modes in s->f1, and the switches held in the old ones. Returns the lanes in
 * which an event fires. */
KERNEL mask look_past_crossing(state *s) {
    const vec modes = s->held + HELD_MODES, old = s->dips;
    mask firing = NONE;
    set_loose(s, ALL, ONE);
    model_roots(s, s->now.t, s->y, s->result);
    set_loose(s, ALL, ZERO);
    EACH (k, ROOTS) {
        old[k] = modes[k];
        modes[k] = mode_of(s, k, s->result[k]);
        if (k >= SWITCHES) firing |= modes[k] > old[k];
    }
    model_rhs(s, s->now.t, s->y, s->f1);
    EACH (k, ROOTS) modes[k] = old[k];
    return team_any(firing);
}

/* f is the better rate, but for a stiff state, where it magnifies the interpolant's error. A mere
 * switch moves by f all the same, as that error cancels on closing. Takes the new f in s->f1 and
 * leaves what to move by there. Returns whether f jumps. */
KERNEL mask find_rates(state *s, real theta, mask firing) {
    const real span = magnitude(s->now.t1 - s->now.t0);
    mask jumps = NONE;
    model_rhs(s, s->now.t, s->y, s->result);
    EACH (i, STATES) {
        const real slope = derivatives_at(s, s->fit, i, theta).first / s->step.h,
                   f = i < DIFFERENTIAL ? s->result[i] : slope;
        jumps |= unless(magnitude(s->f1[i] - s->result[i]) * span * s->weight[i] < NO_JUMP);
        RATE(i) = pick(magnitude((f - slope) * s->step.h) * s->weight[i] < SLOPE_SLACK, f, slope);
        s->f1[i] = pick(~firing & is_finite(f), f, RATE(i));
    }
    return team_any(jumps);
}

KERNEL void find_crossings(state *s) {
    model_roots(s, s->now.t, s->y, s->result);
    EACH (k, ROOTS) HAS_CROSSED(k) = one_if(has_left(s, k, s->result[k]));
    load_state(s);
    EACH (k, SENSITIVITY_LENGTH)
        s->point[STATES + k] = k < STATES ? RATE(k) : splat(k == SENSITIVITY_TIME);
    model_root_sensitivity(s, s->now.t, s->point, s->result);
    EACH (k, ROOTS) GUARD_RATE(k) = s->result[k];
}

/* The derivative of the instant. Not a number if guards that cross together would part. */
KERNEL real find_lag(state *s, long long d) {
    real latest = splat(-LARGEST), earliest = splat(-LARGEST);
    mask undefined = NONE;
    load_sensitivity(s, d);
    model_root_sensitivity(s, s->now.t, s->point, s->result);
    EACH (k, ROOTS) {
        const real lag = pick(s->result[k] == 0.0, ZERO, -s->result[k] / GUARD_RATE(k));
        const mask crossed = HAS_CROSSED(k) > 0.0;
        undefined |= crossed & ~is_finite(lag);
        set(crossed, &latest, larger(lag, latest));
        set(crossed, &earliest, larger(-lag, earliest));
    }
    latest = team_largest(latest);
    const real slack = s->work->root_rtol * magnitude(latest) +
                       s->work->rtol * magnitude(s->step.h) * sensitivity_unit(s, SENSITIVITY(d));
    undefined = team_any(undefined) | (latest + team_largest(earliest) > slack);
    return pick(undefined, NOT_A_NUMBER, pick(latest == -LARGEST, ZERO, latest));
}

/* For lanes that a guard has just stopped at theta. A kink needs nothing, however it moves. */
KERNEL void open_jump(state *s, mask who, real theta) {
    const real loose = s->held[HELD_LOOSE];
    const mask firing = look_past_crossing(s);
    who &= firing | find_rates(s, theta, firing);
    find_crossings(s);
    EACH_SENSITIVITY (d) {
        const real lag = find_lag(s, d);
        end_system(s, who & ~is_finite(lag), STATUS_NOT_DIFFERENTIABLE);
        EACH (i, STATES) set(who, &SENSITIVITY(d)[i], madd(s->f1[i], lag, SENSITIVITY(d)[i]));
        ONCE set(who, &SENSITIVITY(d)[SENSITIVITY_TIME], SENSITIVITY(d)[SENSITIVITY_TIME] + lag);
    }
    set_loose(s, ALL, loose);
}

KERNEL mask has_open_jump(state *s) {
    mask some = NONE;
    EACH (d, SENSITIVITIES) some |= SENSITIVITY((long long)d)[SENSITIVITY_TIME] != 0.0;
    return team_any(some);
}

/* With the new f in s->f0. Returns the lanes that had one. */
KERNEL mask close_jump(state *s, mask who) {
    if (!any(who &= has_open_jump(s))) return NONE;
    EACH_SENSITIVITY (d) {
        const real lag = SENSITIVITY(d)[SENSITIVITY_TIME];
        EACH (i, DIFFERENTIAL)
            set(who, &SENSITIVITY(d)[i], madd(s->f0[i], -lag, SENSITIVITY(d)[i]));
        ONCE set(who, &SENSITIVITY(d)[SENSITIVITY_TIME], ZERO);
    }
    return who;
}

/* A record that moves with the inputs stands between two shifts, which open and close its jump.
 * Returns the lanes that have one. */
KERNEL mask change_sensitivities(state *s, mask who, real action, real value) {
    const real index = op_floor(action / (double)RECORD_KINDS),
               kind = action - index * (double)RECORD_KINDS;
    ONCE EACH_LANE (lane, who & (kind >= (double)RECORD_ADD_SENSITIVITY)) {
        const long long cell = (long long)LANE(index, lane);
        LANE(s->sensitivities[cell], lane) = LANE(
            pick(kind == (double)RECORD_ADD_SENSITIVITY, s->sensitivities[cell] + value, value),
            lane);
    }
    if (!any(who &= kind == (double)RECORD_MOVE_INSTANT)) return NONE;
    hoist_parameters(s);
    if (ROOTS) set_loose(s, who, ONE);
    model_rhs(s, s->now.t, s->y, s->result);
    EACH_SENSITIVITY (d) {
        EACH (i, DIFFERENTIAL)
            set(who & (index == (double)d), &SENSITIVITY(d)[i],
                madd(s->result[i], value, SENSITIVITY(d)[i]));
    }
    return who;
}

#endif
