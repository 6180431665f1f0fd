/* The sensitivities over an instant tau that moves with the parameter; see "Jump conditions" in
 * docs/mathematics.md. With g the root function and a the events' assignments,
 *     tau' = -(g_y S + g_p) / (g_y f + g_t),
 *     open:  S += f(before) tau',    fire:  S = a_y S + a_p + a_t tau',    close:  S -= f(after)
 * tau'. While a jump is open, S is the derivative at the moving instant, and a stop reports it so.
 */
#ifndef BIRK_KERNELS_SENSITIVITY_JUMPS_H
#define BIRK_KERNELS_SENSITIVITY_JUMPS_H

#include "events/instant.h"
#include "events/modes.h"
#include "sensitivity/vectors.h"

/* Sets s->trial_f to f a short time along the tangent `f`. */
KERNEL void probe_onset(state *s, vec f, real time) {
    EACH (i, STATES) s->point[i] = i < DIFFERENTIAL ? madd(f[i], time, s->y[i]) : s->y[i];
    model_rhs(s, s->now.t + time, s->point, s->trial_f);
}

/* Whether f, which has this value now, starts like a power of the time since, with an exponent
 * below 0.84. f_p is then too steep to integrate, but f_p + f_t tau' is not, so the jump is kept
 * open for a while. */
SHARED mask is_singular_onset(state *s, vec f) {
    const real soon = larger(magnitude(s->now.t), magnitude(s->now.h)) * direction(s) * ONSET_PROBE;
    mask singular = NONE;
    probe_onset(s, f, soon * ONSET_RATIO);
    EACH (i, STATES) s->rate[i] = magnitude(s->trial_f[i] - f[i]);
    probe_onset(s, f, soon);
    EACH (i, STATES) {
        const real change = magnitude(s->trial_f[i] - f[i]);
        const mask bends = change * (ONSET_RATIO / ONSET_BEND) > s->rate[i];
        singular |= bends & (change > magnitude(s->trial_f[i]) * ONSET_PROBE) &
                    (change * span(s) > NO_JUMP * tolerance_of(s, i, magnitude(s->y[i])));
    }
    return team_any(singular);
}

/* Sets s->f_after_jump to f in the new modes, notes a singular onset, and leaves the switches held
 * in the old modes. Returns the lanes in which an event fires. */
KERNEL mask look_past_crossing(state *s, mask who) {
    mask firing = NONE;
    evaluate_loose_roots(s, ALL);
    EACH (k, ROOTS) {
        s->old_modes[k] = MODE(k);
        MODE(k) = mode_of(s, k, s->root_values[k]);
        if (k >= SWITCHES) firing |= MODE(k) > s->old_modes[k];
    }
    model_rhs(s, s->now.t, s->y, s->f_after_jump);
    if (SWITCHES > JOINTS)
        s->now.in_onset = (s->now.in_onset & ~who) | (who & is_singular_onset(s, s->f_after_jump));
    EACH (k, ROOTS) MODE(k) = s->old_modes[k];
    return team_any(firing);
}

/* Sets s->rate to y' before the jump. f is the better value for it, except in a stiff state, where
 * f magnifies the dense output's error. A mere switch is opened with f all the same, as that error
 * cancels on closing: s->jump_rate is what to open with. Returns the lanes in which f jumps. */
KERNEL mask find_rates(state *s, real theta, mask firing) {
    mask jumps = NONE;
    model_rhs(s, s->now.t, s->y, s->trial_f);
    EACH (i, STATES) {
        const real slope = derivatives_at(s, s->dense, i, theta).first / s->step.h,
                   f = i < DIFFERENTIAL ? s->trial_f[i] : slope;
        jumps |= unless(magnitude(s->f_after_jump[i] - s->trial_f[i]) * span(s) * s->weight[i] <
                        NO_JUMP);
        s->rate[i] =
            pick(magnitude((f - slope) * s->step.h) * s->weight[i] < SLOPE_SLACK, f, slope);
        s->jump_rate[i] = pick(~firing & is_finite(f), f, s->rate[i]);
    }
    return team_any(jumps);
}

/* Sets s->crossing_rates to g_y f + g_t, with f in s->rate. */
KERNEL void find_crossing_rates(state *s) {
    load_state(s);
    EACH (k, SENSITIVITY_LENGTH)
        s->point[STATES + k] = k < STATES ? s->rate[k] : splat(k == SENSITIVITY_START(OF_INSTANT));
    model_root_sensitivity(s, s->now.t, s->point, s->crossing_rates);
}

KERNEL void find_crossings(state *s) {
    evaluate_roots(s);
    EACH (k, ROOTS) s->has_crossed[k] = one_if(has_left(s, k, s->root_values[k]));
    find_crossing_rates(s);
}

/* tau', or NaN if root functions that cross together would part. */
SHARED real find_delay(state *s, long long p) {
    real latest = splat(-LARGEST), earliest = splat(-LARGEST); /* the second is negated */
    mask undefined = NONE;
    load_sensitivity(s, p);
    model_root_sensitivity(s, s->now.t, s->point, s->derivatives);
    EACH (k, ROOTS) {
        const real delay =
            pick(s->derivatives[k] == 0.0, ZERO, -s->derivatives[k] / s->crossing_rates[k]);
        const mask crossed = s->has_crossed[k] > 0.0;
        undefined |= crossed & ~is_finite(delay);
        set(crossed, &latest, larger(delay, latest));
        set(crossed, &earliest, larger(-delay, earliest));
    }
    latest = team_largest(latest);
    const real slack = s->work->root_rtol * magnitude(latest) +
                       s->work->rtol * magnitude(s->step.h) * atol_unit(s, p);
    undefined = team_any(undefined) | (latest + team_largest(earliest) > slack);
    return pick(undefined, NOT_A_NUMBER, pick(latest == -LARGEST, ZERO, latest));
}

/* Makes the first `count` components the derivatives at an instant that moves by so much more. */
KERNEL void move_instant(state *s, mask who, long long p, vec rate, int count, real delay) {
    EACH (i, count) set(who, &SENSITIVITY(p)[i], madd(rate[i], delay, SENSITIVITY(p)[i]));
    ONCE set(who, &DELAY(p), DELAY(p) + delay);
}

/* For lanes that a root has just stopped at theta. A plain kink of f needs nothing. */
KERNEL void open_jump(state *s, mask who, real theta) {
    if (!any(who)) return;
    const real loose = HELD(HELD_LOOSENESS, 0);
    const mask firing = look_past_crossing(s, who);
    who &= firing | s->now.in_onset | find_rates(s, theta, firing);
    find_crossings(s);
    EACH_PARAMETER (p) {
        const real delay = find_delay(s, p);
        end_system(s, in_any_replica(s, who & ~is_finite(delay)), STATUS_NOT_DIFFERENTIABLE);
        move_instant(s, who, p, s->jump_rate, STATES, delay);
    }
    set_loose(s, ALL, loose);
}

KERNEL mask has_open_jump(state *s) {
    mask some = NONE;
    const int vectors = VECTORS;
    EACH (p, vectors) some |= DELAY((long long)p) != 0.0;
    return SENSITIVE ? in_any_replica(s, team_any(some)) : NONE;
}

/* With the new f in s->f0. Returns the lanes that had one. */
KERNEL mask close_jump(state *s, mask who) {
    if (!any(who &= has_open_jump(s))) return NONE;
    EACH_PARAMETER (p) move_instant(s, who, p, s->f0, DIFFERENTIAL, -DELAY(p));
    return who;
}

/* Records count the cells of all parameters' vectors. Returns where a lane keeps one, or -1. */
KERNEL int own_cell(const state *s, int cell, int lane) {
    const int parameter = cell / SENSITIVITY_LENGTH, p = parameter / REPLICAS;
    return parameter_of(s, p, lane) == parameter ? cell - (parameter - p) * SENSITIVITY_LENGTH : -1;
}

/* Applies a record that concerns the sensitivities. A dose whose time depends on a parameter stands
 * between two RECORD_MOVE_INSTANT, which open and close its jump. Returns the lanes with one. */
KERNEL mask change_sensitivities(state *s, mask who, real action, real value) {
    if (!SENSITIVE) return NONE;
    const real index = op_floor(action / (double)RECORD_KINDS),
               kind = action - index * (double)RECORD_KINDS;
    ONCE EACH_LANE (lane, who & (kind >= (double)RECORD_ADD_SENSITIVITY)) {
        const int cell = own_cell(s, (int)LANE(index, lane), lane);
        if (cell < 0) continue;
        LANE(s->sensitivities[cell], lane) = LANE(
            pick(kind == (double)RECORD_ADD_SENSITIVITY, s->sensitivities[cell] + value, value),
            lane);
    }
    if (!any(who &= kind == (double)RECORD_MOVE_INSTANT)) return NONE;
    hoist_parameters(s);
    set_loose(s, who, ONE);
    model_rhs(s, s->now.t, s->y, s->trial_f);
    EACH_PARAMETER (p) {
        EACH (i, DIFFERENTIAL)
            set(who & (index == parameters_of(s, p)), &SENSITIVITY(p)[i],
                madd(s->trial_f[i], value, SENSITIVITY(p)[i]));
    }
    return who;
}

#endif
