/* The choice of step size; see "The controller" in docs/mathematics.md.
 *
 * An attempt's `level` is log2 of the step that would just have met the tolerance. Gustafsson's
 * predictive controller takes a level that has fallen since the last step to fall again:
 *     log2 h_next = level + min(rise, -0.3 rise) - 0.3,    rise = level - last_level. */
#ifndef BIRK_KERNELS_CONTROLLER_H
#define BIRK_KERNELS_CONTROLLER_H

#include "method/method.h"

/* The time in which the fastest state changes by its own size, shortened as the tolerance asks. */
KERNEL real first_step(state *s) {
    real rate = ZERO;
    EACH (i, DIFFERENTIAL)
        rate = larger(magnitude(s->f0[i]) / tolerance_of(s, i, magnitude(s->y[i])), rate);
    rate = team_largest(rate);
    real share = rough_exp2(rough_log2(splat(s->work->rtol)) * (1.0 / ERROR_ORDER));
    real h = larger(share / (rate * s->work->rtol), splat(SMALLEST_TOLERANCE));
    const double most = ROOTS        ? FIRST_STEP_WITH_ROOTS
                        : AUTONOMOUS ? FIRST_STEP_AUTONOMOUS
                                     : FIRST_STEP_FORCED;
    mask pulsed = PULSES == PULSES_BY_TIME ? ALL : AUTONOMOUS ? NONE : rate == 0.0;
    return smaller(h, span(s) * pick(pulsed, splat(FIRST_STEP_PULSED), splat(most)));
}

/* At the start, h is the user's first step or 0. What begins at a jump may be far shorter than the
 * steps before it. */
KERNEL void choose_restart_step(state *s, mask who, mask starting) {
    if (!ADAPTIVE) return;
    const real fresh = first_step(s), old = magnitude(s->now.h);
    const real length =
        pick(starting, pick(old > 0.0, old, fresh), PULSES || RECORDS ? smaller(fresh, old) : old);
    set(who, &s->now.h, direction(s) * length);
}

KERNEL void plan_adaptive_step(state *s) {
    const progress *now = &s->now;
    const real most = splat(s->work->max_step), length = smaller(magnitude(now->h), most),
               left = (next_landing(s) - now->origin) - now->elapsed;
    const mask lands = smaller(length * STEP_STRETCH, most) >= magnitude(left);
    s->step.h = pick(lands, left, length * direction(s));
    s->step.t_end = pick(lands, next_landing(s), now->origin + (now->elapsed + s->step.h));
}

KERNEL real grid_time(const state *s, real point) {
    const progress *now = &s->now;
    return pick(point >= s->work->steps, now->t1,
                madd(point / s->work->steps, now->t1 - now->t0, now->t0));
}

/* To the next grid point: a whole step, or what a root or a record leaves of one. */
KERNEL void plan_fixed_step(state *s) {
    progress *now = &s->now;
    const real point = grid_time(s, now->grid + 1.0);
    now->h = (now->t1 - now->t0) / s->work->steps;
    s->step.t_end = RECORDS ? smaller(now->due, point) : point;
    const mask is_whole = (now->t == grid_time(s, now->grid)) & (s->step.t_end == point);
    s->step.h = ROOTS || RECORDS ? pick(is_whole, now->h, s->step.t_end - now->t) : now->h;
}

/* Sets step.h and step.t_end. */
KERNEL void plan_step(state *s) {
    if (ADAPTIVE)
        plan_adaptive_step(s);
    else
        plan_fixed_step(s);
    if (!ALGEBRAIC) return;
    set(is_initialising(s), &s->step.h, splat(INITIALISING_STEP));
    set(is_initialising(s), &s->step.t_end, s->now.t);
}

KERNEL void adapt_step(state *s, verdict v) {
    progress *now = &s->now;
    const real h = s->step.h, room = rough_log2(v.error) * (-0.5 / ERROR_ORDER);
    const real level = rough_log2(h) + smaller(room, splat(STEP_MOST_GROWTH + 1));
    const real rise = pick(v.accepted & ~is_fresh(s), level - now->last_level, ZERO);
    const real most = pick(now->misses > 0.0, smaller(most_growth(s), ZERO), most_growth(s));
    real change = clamp(room + smaller(rise, rise * -STEP_DISTRUST) + STEP_SAFETY,
                        splat(STEP_MOST_SHRINKING), most);
    set(unless(v.error >= 0.0), &change, splat(STEP_AFTER_NEWTON_FAILURE));
    /* An error that does not fall with the step, like a stiff transient's, needs a deep cut. */
    set(~v.accepted & (now->misses > 1.0), &change, splat(STEP_MOST_SHRINKING));
    real next = h * rough_exp2(change);
    /* A step that was cut short to land on a record says nothing against the planned one. */
    if (RECORDS)
        set(v.accepted & (s->step.t_end == now->due) & (change >= 0.0), &next,
            larger(now->h, next));
    set(v.attempted, &now->h, next);
    set(v.accepted, &now->last_level, level);
    set(v.accepted, &now->last_h, h);
    count_if(v.attempted & ~v.accepted, &now->rejected);
}

KERNEL void choose_next_step(state *s, verdict v) {
    progress *now = &s->now;
    if (ADAPTIVE)
        adapt_step(s, v);
    else
        now->grid +=
            one_if(v.accepted & (time_at(s, v.theta) ==
                                 (RECORDS ? grid_time(s, now->grid + 1.0) : s->step.t_end)));
    count_if(v.attempted, &now->misses);
    set(v.accepted, &now->misses, ZERO);
}

/* Ends a system that has reached t1; one with records ends at its last. Gives up on one whose steps
 * have become too short or too many. One whose pivots are bad goes to the fallback kernel, if there
 * is one. */
KERNEL void end_if_finished(state *s, verdict v) {
    const progress *now = &s->now;
    const mask at_end =
        v.accepted & ~v.cut & (ADAPTIVE ? now->t == now->t1 : now->grid >= s->work->steps);
    if (!RECORDS && any(at_end)) end_system(s, at_end, STATUS_OK);
    const real shortest =
        madd(magnitude(now->elapsed), splat(2 * EPSILON), splat(SMALLEST_TOLERANCE));
    const mask stuck =
        v.attempted & (ADAPTIVE ? magnitude(now->h) < shortest : now->misses > FIXED_MOST_MISSES);
    const mask spent = now->steps + now->rejected - now->grid >= s->work->max_steps;
    if (!any(stuck | spent | s->step.bad_pivot)) return;
    if (s->work->may_retry)
        end_system(s, ADAPTIVE ? now->bad_pivots > MOST_BAD_PIVOTS : stuck | s->step.bad_pivot,
                   STATUS_RETRY);
    end_system(s, stuck & v.not_finite, STATUS_NOT_FINITE);
    end_system(s, stuck, ADAPTIVE ? STATUS_STEP_TOO_SMALL : STATUS_NEWTON_FAILED);
    end_system(s, spent & (now->t != now->t1), STATUS_TOO_MANY_STEPS);
}

#endif
