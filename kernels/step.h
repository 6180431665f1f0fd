/* One attempted step of every live lane, as a few phases over the state.
 *
 * The includer defines the problem first: the SHAPE macros, the schemes FIRST and SECOND, and the
 * functions model_<program>. */
#ifndef BIRK_KERNELS_STEP_H
#define BIRK_KERNELS_STEP_H

#include "driver/queue.h"
#include "events/root_offsets.h"
#include "method/initialisation.h"
#include "safeguards/positivity.h"
#include "safeguards/reruns.h"
#include "sensitivity/fast_phases.h"

/* What a restart reports, and how it may end a system. */
KERNEL void report_restart(state *s, mask who, mask stop) {
    progress *now = &s->now;
    if (TIMED) write_present_rows(s, who);
    if (RECORDS) take_observations(s, who);
    EACH (i, EXTREMA * STATES) widen_extrema(s, who, i, s->y[i], s->y[i]);
    if (PEAKS) model_peaks(s, now->t, s->y, s->result);
    offer_peaks(s, who, now->t);
    end_system(s, who & ~all_finite(s->y, STATES), STATUS_NOT_FINITE);
    end_system(s, stop, STATUS_STOPPED);
    end_system(s, RECORDS ? next_is(s, who & is_due(s), RECORD_END) : who & (now->t == now->t1),
               STATUS_OK);
    if (RECORDS) now->restarting |= who & is_due(s);
    end_system(s, who & ~now->restarting & ~all_finite(s->f0, STATES), STATUS_NOT_FINITE);
}

/* Returns those of the lanes that do. A system that stops needs it only after a jump. */
KERNEL mask settle_where_needed(state *s, mask who, mask changed) {
    progress *now = &s->now;
    const mask unsettled = who & (now->stale | (changed & ~now->stopping));
    now->stale &= ~who;
    set(who, &now->residual, NOT_A_NUMBER);
    begin_settling(s, unsettled);
    now->stalls += one_if(unsettled); /* settling may flip a switch, and so on for ever */
    end_if_chattering(s);
    return unsettled;
}

/* Takes up a new start: at t0, at a switch or a record, or once the algebraic states have settled.
 */
KERNEL void restart(state *s) {
    progress *now = &s->now;
    mask who = now->restarting & now->live;
    mask shifted = NONE;
    mask changed =
        RECORDS ? take_changes(s, who & ~now->starting & ~now->stopping, &shifted) : NONE;
    if (ALGEBRAIC) now->stale |= changed;
    now->restarting = NONE;
    note_factors(s, who, NOT_A_NUMBER);
    if (ROOTS) cross_guards(s, who, shifted, &changed);
    who &= now->live;
    if (ALGEBRAIC) who &= ~settle_where_needed(s, who, changed);
    const mask stop = EVENTS ? who & now->stopping : NONE;
    now->stopping &= ~who;
    set(who, &now->origin, now->t);
    set(who, &now->elapsed, ZERO);
    set(who, &now->misses, ZERO);
    now->fresh |= who;
    now->guessing &= ~who;
    model_rhs(s, now->t, s->y, s->result);
    copy_where(who, s->f0, s->result, STATES);
    /* A jump stays open in a burst. Else the algebraic states' sensitivities must settle once more.
     */
    const mask closed =
        SENSITIVE && ROOTS ? close_jump(s, who & ~stop & ~is_bursting(s, who)) : NONE;
    if (SENSITIVE && ALGEBRAIC) begin_settling(s, closed);
    if (SENSITIVE && ALGEBRAIC) who &= ~closed;
    /* An observation changes nothing. */
    mask jolted = RECORDS && !ALGEBRAIC ? who & (changed | now->starting) : who;
    if (SENSITIVE && any(jolted)) restart_sensitivities(s, jolted);
    if (SENSITIVE) jolted &= ~now->undisturbed;
    now->undisturbed &= ~who & ~changed;
    if (ADAPTIVE) choose_restart_step(s, jolted);
    EACH (i, ADAPTIVE * STATES) set(jolted, &s->travel[i], ZERO);
    now->starting &= ~who;
    report_restart(s, who, stop);
}

KERNEL void plan_adaptive_step(state *s) {
    const progress *now = &s->now;
    const real goal = RECORDS ? now->due : now->t1, left = (goal - now->origin) - now->elapsed;
    real length = smaller(magnitude(now->h), splat(s->work->max_step));
    mask last = smaller(length * STEP_STRETCH, splat(s->work->max_step)) >= magnitude(left);
    s->step.h = pick(last, left, length * direction(s));
    s->step.t_end = pick(last, goal, now->origin + (now->elapsed + s->step.h));
}

KERNEL real grid_time(const state *s, real point) {
    const progress *now = &s->now;
    return pick(point >= s->work->steps, now->t1,
                madd(point / s->work->steps, now->t1 - now->t0, now->t0));
}

/* To the next grid point: a whole step, or what a switch or a record leaves of one. */
KERNEL void plan_fixed_step(state *s) {
    progress *now = &s->now;
    const real point = grid_time(s, now->grid + 1.0);
    now->h = (now->t1 - now->t0) / s->work->steps;
    s->step.t_end = RECORDS ? smaller(now->due, point) : point;
    const mask whole = (now->t == grid_time(s, now->grid)) & (s->step.t_end == point);
    s->step.h = ROOTS || RECORDS ? pick(whole, now->h, s->step.t_end - now->t) : now->h;
}

KERNEL void begin_step(state *s) {
    progress *now = &s->now;
    attempt *step = &s->step;
    ROLLED while (any(now->restarting)) {
        restart(s);
        if (!RECORDS) break;
    }
    if (ADAPTIVE)
        plan_adaptive_step(s);
    else
        plan_fixed_step(s);
    if (ALGEBRAIC) {
        set(now->settling, &step->h, splat(SETTLING_STEP));
        set(now->settling, &step->t_end, now->t);
    }
    if (ADAPTIVE) {
        weigh_by_start(s);
        BY_SCHEME(FIRST, guess_stages(s, FIRST, s->fit, now->guessing, now->fit_anchor,
                                      step->h / now->fit_h));
        if (any(now->delicate)) level_guess(s, FIRST, now->delicate);
    } else {
        EACH (k, STATES * FIRST->stages) s->z[k] = pick(now->guessing, s->z[k], ZERO);
    }
    step->error = ZERO;
    step->taking = now->live;
    step->not_finite = step->bad_pivot = NONE;
    begin_iteration(s, now->live);
}

KERNEL void solve_stages(state *s, const scheme *m) {
    factor_stage_matrices(s, m);
    if (m->kind == SCHEME_EXPLICIT)
        explicit_stages(s, m);
    else
        while (any(s->step.iterating)) newton_iteration(s, m);
}

/* A step is only good if the model is defined at its end; f there is the next step's f0. */
KERNEL void evaluate_end(state *s) {
    mask promising = s->step.taking & s->step.converged & (s->step.error <= 1.0);
    if (ADAPTIVE) hold_above_zero(s, promising);
    EACH (i, STATES) s->point[i] = end_value(s, i);
    model_rhs(s, s->step.t_end, s->point, s->f1);
    if (ADAPTIVE && POLES) stop_at_poles(s, promising);
    mask finite =
        all_finite(s->point, STATES) & all_finite(s->f1, STATES) & is_finite(s->step.error);
    s->step.not_finite |= s->step.converged & ~finite;
    s->now.met_undefined |= s->step.taking & s->step.not_finite;
    if (ADAPTIVE && !AFFINE && any(promising &= s->now.delicate))
        reject_as_too_long(s, ends_in_growth(s, promising));
}

INLINED void advance_states(state *s, mask who, real theta) {
    const real rate = 1.0 / s->step.h;
    EACH (i, STATES) {
        if (INTERPOLATING) set(who, &s->slope[i], derivatives_at(s, s->fit, i, ONE).first * rate);
        set(who, &s->y[i], ROOTS ? value_at(s, i, theta) : end_value(s, i));
        set(who, &s->f0[i], s->f1[i]);
    }
}

/* Moves the lanes to theta, which is 1 unless a guard cut the step. */
KERNEL void advance(state *s, mask who, mask cut, real theta) {
    progress *now = &s->now;
    real t = ROOTS ? time_at(s, theta) : s->step.t_end;
    if (TIMED) write_passed_rows(s, who, t);
    if (EXTREMA) track_extrema(s, who, theta);
    if (PEAKS && any(who)) track_peaks(s, who, theta);
    BY_SCHEME(FIRST, advance_states(s, who, theta));
    if (SENSITIVE) BY_SCHEME(FIRST, advance_sensitivities(s, who, theta));
    set(who, &now->t, t);
    if (ALGEBRAIC && ROOTS) note_algebraic(s, who);
    if (ALGEBRAIC && ROOTS) drop_needless_shifts(s, who);
    if (SENSITIVE && ROOTS && any(cut)) open_jump(s, cut, theta);
    set(who, &now->elapsed, madd(theta, s->step.h, now->elapsed));
    now->steps += one_if(who);
    now->fresh &= ~who;
    now->restarting |= RECORDS ? cut | (who & is_due(s)) : cut;
    if (!ADAPTIVE) {
        mask on_grid = who & (t == (RECORDS ? grid_time(s, now->grid + 1.0) : s->step.t_end));
        now->grid += one_if(on_grid);
        if (MEASURED) measure_error(s, on_grid);
    }
}

/* With fixed steps a missed attempt is taken up again: from its Z, or from half way back if that
 * left the model's domain. */
KERNEL void keep_fixed_guess(state *s, mask accepted) {
    mask missed = s->step.taking & ~accepted;
    s->now.guessing = missed;
    if (any(missed & s->step.not_finite)) {
        EACH (k, STATES * FIRST->stages) s->z[k] *= pick(s->step.not_finite, splat(0.5), ONE);
    }
}

KERNEL void detect_failures(state *s) {
    progress *now = &s->now;
    const attempt *step = &s->step;

    mask stuck = step->taking &
                 (ADAPTIVE ? magnitude(now->h) < madd(magnitude(now->elapsed), splat(2 * EPSILON),
                                                      splat(SMALLEST_TOLERANCE))
                           : now->misses > FIXED_MOST_MISSES);
    mask spent = now->steps + now->rejected - now->grid >= s->work->max_steps;
    if (!any(stuck | spent | step->bad_pivot)) return;
    if (s->work->may_retry)
        end_system(s, ADAPTIVE ? now->bad_pivots > MOST_BAD_PIVOTS : stuck | step->bad_pivot,
                   STATUS_RETRY);
    end_system(s, stuck & step->not_finite, STATUS_NOT_FINITE);
    end_system(s, stuck, ADAPTIVE ? STATUS_STEP_TOO_SMALL : STATUS_NEWTON_FAILED);

    end_system(s, spent & (now->t != now->t1), STATUS_TOO_MANY_STEPS);
}

KERNEL void finish_step(state *s) {
    progress *now = &s->now;
    attempt *step = &s->step;
    const mask settling = ALGEBRAIC ? step->taking & now->settling : NONE;
    step->taking &= ~settling;
    const mask settled = any(settling) ? continue_settling(s, settling) : NONE;
    if (ALGEBRAIC && ROOTS && any(settled)) shift_guards(s, settled);
    if (GUIDED) judge_second_scheme(s);
    evaluate_end(s);
    mask accepted = step->taking & step->converged & ~step->not_finite & (step->error <= 1.0);
    real theta = ROOTS && any(accepted) ? watch_guards(s, accepted) : splat(2.0);
    if (PEAKS && any(accepted)) sample_peaks(s, accepted, smaller(theta, ONE));
    accepted &= step->error <= 1.0;
    if (SENSITIVE && any(accepted)) accepted = attempt_sensitivities(s, accepted);
    if (SENSITIVE && any(settled)) settle_sensitivities(s, settled);
    if (EVENTS) end_if_sinking(s, accepted, smaller(theta, ONE));
    if (ADAPTIVE && any(accepted & now->delicate))
        mind_delicate(s, accepted & now->delicate, smaller(theta, ONE));
    accepted &= now->live;
    mask cut = accepted & (theta <= 1.0);

    if (ADAPTIVE)
        choose_next_step(s, accepted);
    else
        keep_fixed_guess(s, accepted);
    advance(s, accepted, cut, ROOTS ? smaller(theta, ONE) : ONE);
    if (SENSITIVE) follow_bursts(s, accepted & ~cut);
    if (ADAPTIVE) now->rejected += one_if(step->taking & ~accepted);
    set(step->taking, &now->misses, pick(accepted, ZERO, now->misses + 1.0));
    if (ROOTS) {
        /* A branch may be undefined past its switch: let the switches go until the next one. */
        set_loose(s, step->taking & step->not_finite, ONE);
        count_stalls(s, accepted, cut, theta);
    }
    if (!RECORDS)
        end_system(s,
                   accepted & ~cut & (ADAPTIVE ? now->t == now->t1 : now->grid >= s->work->steps),
                   STATUS_OK);
    detect_failures(s);
}

/* Advances every live lane by one attempted step. */
KERNEL void attempt_step(state *s) {
    begin_step(s);
    solve_stages(s, FIRST);
    if (ADAPTIVE) filter_defect(s, s->f0, s->f1);
    judge_first_scheme(s);
    if (GUIDED) solve_stages(s, SECOND);
    finish_step(s);
}

/* Works on the job for at most `budget` attempts. Returns 1 if the lanes still hold systems. */
KERNEL int run_lanes(state *s, int budget) {
    long long finished = 0;
    for (;; budget--) {
        if (any(~s->now.live)) finished += refill_lanes(s);
        if (budget == 0 || !any(s->now.loaded)) break;
        attempt_step(s);
    }
    if (finished) count_up(s, COUNTER_FINISHED, finished);
    return any(s->now.loaded);
}

/* The same for a state that stays in memory from job to job. `begins` drops what it holds. */
KERNEL int run_job(state *s, const job *work, int begins, int budget) {
    if (begins) {
        s->now.loaded = s->now.live = s->now.restarting = NONE;
        s->next = s->end = s->exhausted = 0;
    }
    s->work = work;
    return run_lanes(s, budget);
}

#endif
