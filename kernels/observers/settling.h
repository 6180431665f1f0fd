/* Finds that a system has come to a steady state; see "Steady states" in docs/mathematics.md.
 *
 * The time since the last restart is cut into windows, in each of which it at least doubles. A mode
 * that decays soon moves less in each window than in the last. A drift, a slow mode and an unstable
 * one move more, however little that is. So a system is steady once, in two windows in a row, every
 * state and sensitivity has moved by no more than a few tolerances, and by less than before. */
#ifndef BIRK_KERNELS_OBSERVERS_SETTLING_H
#define BIRK_KERNELS_OBSERVERS_SETTLING_H

#include "linear/linear.h"
#include "observers/lookahead.h"
#include "safeguards/reruns.h"
#include "sensitivity/jumps.h"

#define SETTLING(part, k) s->work->settling[SETTLING_START(part) + (k)]

/* Of the states, or of a parameter's sensitivities. */
typedef struct {
    solution of;
    vec moved;             /* in this window: the sum of the increments, which y would round away */
    coarse_vec last_moved; /* its size in the window before */
    real reach;            /* how many of the states' tolerances it inherits */
} motion;

KERNEL motion motion_of_states(state *s) {
    motion m = {the_states(s), s->moved, s->last_moved, ZERO};
    return m;
}

KERNEL motion motion_of_sensitivities(state *s, long long p) {
    motion m = {sensitivities_by(s, p), s->moved + (1 + p) * STATES,
                s->last_moved + (1 + p) * STATES, ZERO};
    const real own = magnitude(PART_OF(p, OWN_VALUE));
    EACH (i, STATES) m.reach = larger(magnitude(m.of.y[i]) * s->weight[i], m.reach);
    m.reach = smaller(team_largest(m.reach) * s->work->rtol, pick(own > 0.0, 1.0 / own, ONE));
    return m;
}

/* At each restart. */
KERNEL void restart_settling(state *s, mask who) {
    if (!SETTLES) return;
    set(who, &s->now.window_start, ZERO);
    set(who, &s->now.last_window, ZERO);
    set(who, &s->now.calm_windows, ZERO);
    set(who, &s->now.window_path, ZERO);
    set(who, &s->now.window_steps, ZERO);
    EACH (k, SOLUTIONS * STATES) {
        set(who, &s->moved[k], ZERO);
        set(who, &s->last_moved[k], ZERO);
    }
}

/* With the model's own t1 in hand. That is no limit unless the user gave it, but it stays the
 * measure of the run for the safeguards. */
KERNEL void start_settling(state *s, mask who) {
    progress *now = &s->now;
    if (!SETTLES) return;
    const real own = magnitude(now->t1 - now->t0);
    set(who, &now->duration, pick((own > 0.0) & is_finite(own), own, ONE));
    const mask unlimited =
        who & (SETTLING(GIVEN_LIMIT, 0) > 0.0 ? is_equilibrating(s) : is_settling(s));
    set(unlimited, &now->t1, madd(now->duration, splat(LONGEST_SETTLING), now->t0));
    set(who, &now->earlier_attempts, now->steps + now->rejected);
    set(who, &now->longest_move, ZERO);
}

KERNEL void add_moves(state *s, mask who) {
    real longest = ZERO;
    EACH (i, STATES) {
        set(who, &s->moved[i], s->moved[i] + increment(s, i));
        if (!IS_INTEGRAL(i)) longest = larger(magnitude(increment(s, i)) * s->weight[i], longest);
    }
    longest = team_largest(longest);
    set(who, &s->now.longest_move, larger(longest, s->now.longest_move));
    set(who, &s->now.window_path, s->now.window_path + longest);
    count_if(who, &s->now.window_steps);
    EACH_PARAMETER (p) {
        const vec moved = s->moved + (1 + p) * STATES;
        EACH (i, STATES) set(who, &moved[i], moved[i] + SENSITIVITY_DENSE(p)[i * DEGREE]);
    }
}

KERNEL real tolerance_in(state *s, motion m, int i) {
    const real inherited = SENSITIVITY_FLOOR * m.reach * tolerance_of(s, i, magnitude(s->y[i]));
    return madd(magnitude(m.of.y[i]), splat(s->work->rtol), given_floor(s, m.of, i) + inherited);
}

KERNEL mask moves_visibly(state *s, motion m) {
    mask some = NONE;
    EACH (i, STATES)
        if (!IS_INTEGRAL(i))
            some |= unless(magnitude(m.moved[i]) <= QUIET_MOVE * tolerance_in(s, m, i));
    return team_any(some);
}

typedef struct {
    real length, ratio; /* the latter to the window before */
    real fastest;       /* see fastest_rate() */
    mask restless;      /* some component's motion is not dying away */
    mask unfinished;    /* or it is, but still counts */
} window;

/* f is rounded, so a conserved total drifts by a few epsilon of the fastest flux. A component that
 * has stayed for many of its own time constants is held by others, and follows that drift. Any
 * other is excused only the rounding of its own rate. */
KERNEL real drift_by_rounding(state *s, motion m, int i, const window *w) {
    const real own = magnitude(s->jacobian[i]), size = tolerance_in(s, m, i) / s->work->rtol;
    const mask has_relaxed = i < DIFFERENTIAL ? own * w->length > RELAXED : ALL;
    const real flux =
        pick(has_relaxed, w->fastest * size, own * (m.of.is_states ? magnitude(s->y[i]) : size));
    return madd(flux, w->length, i < DIFFERENTIAL ? ZERO : size) * GATHERED_NOISE;
}

KERNEL mask creeps(state *s, int i) {
    return magnitude(s->moved[i]) > SETTLED_STATE * magnitude(s->y[i]);
}

KERNEL void examine_motion(state *s, motion m, window *w) {
    const double negligible = m.of.is_states ? SETTLED_STATE / s->work->rtol : SETTLED_SENSITIVITY;
    EACH (i, STATES) {
        if (IS_INTEGRAL(i)) continue;
        const real move = magnitude(m.moved[i]), size = magnitude(m.of.y[i]),
                   tolerance = tolerance_in(s, m, i), noise = drift_by_rounding(s, m, i, w);
        /* A move that y cannot hold is asked for again in each step, so only its rate falls. */
        const real allowed = m.last_moved[i] * pick(move < ROUNDING_NOISE * size, w->ratio, ONE);
        const mask vanishes = (size < tolerance) & has_sign_of(-m.moved[i], m.of.y[i]);
        /* While a state creeps on, its sensitivities may jitter within their tolerance. */
        const mask follows = m.of.is_states ? NONE : creeps(s, i) & (move < tolerance);
        w->restless |= ~((move <= noise) | (move <= CALMING * allowed) | vanishes | follows);
        w->unfinished |= move > madd(tolerance, splat(negligible), noise);
    }
}

/* The largest flux through a state, over its size. A state at 0 has none, however fast it is.
 * Leaves J at the present state in s->jacobian. */
KERNEL real fastest_rate(state *s) {
    real fastest = ZERO;
    evaluate_jacobian_at(s, s->now.t, s->y);
    EACH (i, DIFFERENTIAL) {
        const real flux = magnitude(s->jacobian[i] * s->y[i]);
        fastest = larger(flux * s->work->rtol / tolerance_in(s, motion_of_states(s), i), fastest);
    }
    return team_largest(fastest);
}

/* A system that drifts goes on until the rounding of its fastest fluxes holds its steps back. */
KERNEL void end_if_lost_in_rounding(state *s, mask who) {
    if (!any(who &= s->now.window_steps > CRAWLING_STEPS)) return;
    end_system(s, who & (fastest_rate(s) * s->now.last_window > CRAWLING_STIFFNESS),
               STATUS_NOT_STEADY);
}

/* For windows in which nothing has moved visibly. */
KERNEL window examine_window(state *s) {
    const real length = magnitude(s->now.elapsed) - s->now.window_start;
    window w = {length, length / s->now.last_window, fastest_rate(s), NONE, NONE};
    examine_motion(s, motion_of_states(s), &w);
    EACH_PARAMETER (p) examine_motion(s, motion_of_sensitivities(s, p), &w);
    w.restless = in_any_replica(s, team_any(w.restless)) | (s->now.last_window == 0.0);
    w.unfinished = in_any_replica(s, team_any(w.unfinished));
    return w;
}

/* Returns the lanes that are steady. A decay like 1 / t would take too long to become negligible,
 * so it need only last for some more windows. */
KERNEL mask close_windows(state *s, mask who) {
    progress *now = &s->now;
    /* The steps lock on to a limit cycle, so a window may well end where it began. */
    mask moving = (now->window_path > QUIET_MOVE) | has_open_jump(s), steady = NONE;
    EACH_PARAMETER (p) moving |= moves_visibly(s, motion_of_sensitivities(s, p));
    mask calm = who & ~in_any_replica(s, moving);
    if (any(calm)) {
        const window w = examine_window(s);
        calm &= ~w.restless;
        steady = calm & (now->calm_windows + 1.0 >=
                         pick(w.unfinished, splat(MOST_CALM_WINDOWS), splat(FEWEST_CALM_WINDOWS)));
        steady &= ~time_will_move(s, steady);
    }
    set(who, &now->calm_windows, pick(calm, now->calm_windows + 1.0, ZERO));
    set(who, &now->last_window, magnitude(now->elapsed) - now->window_start);
    set(who, &now->window_start, magnitude(now->elapsed));
    end_if_lost_in_rounding(s, who & ~steady);
    set(who, &now->window_path, ZERO);
    set(who, &now->window_steps, ZERO);
    EACH (k, SOLUTIONS * STATES) {
        set(who, &s->last_moved[k], magnitude(s->moved[k]));
        set(who, &s->moved[k], ZERO);
    }
    return steady;
}

/* An L-stable method takes up to a tolerance a step from an oscillation that should last. So a
 * system that comes to rest only after as many steps as its longest move had tolerances may owe its
 * rest to the method. */
KERNEL void give_up_settling(state *s, mask who) {
    const progress *now = &s->now;
    if (!SETTLES) return;
    const real attempts = now->steps + now->rejected;
    const mask spent =
        (attempts - now->earlier_attempts >= now->longest_move + FREE_SETTLING_STEPS) |
        (attempts >= s->work->settling_steps);
    end_system(s, who & is_settling(s) & (spent | (now->t == now->t1)), STATUS_NOT_STEADY);
}

/* After an attempt, once the lanes have moved. */
KERNEL void follow_settling(state *s, verdict v) {
    if (!SETTLES) return;
    mask who = v.accepted & is_in(s, LANE_STEPPING) & is_settling(s);
    if (any(who)) add_moves(s, who);
    if (any(who &= magnitude(s->now.elapsed) >= 2.0 * s->now.window_start)) {
        const mask steady = close_windows(s, who);
        end_system(s, steady & is_equilibrating(s), STATUS_EQUILIBRATED);
        end_system(s, steady, STATUS_OK);
    }
    give_up_settling(s, v.attempted);
}

#endif
