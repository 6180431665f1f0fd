/* The main loop. A lane whose system has ended writes its results and takes the next system. */
#ifndef BIRK_KERNELS_DRIVER_LOOP_H
#define BIRK_KERNELS_DRIVER_LOOP_H

#include "driver/equilibration.h"
#include "driver/guards.h"
#include "driver/queue.h"
#include "driver/results.h"
#include "step.h"

KERNEL void load_inputs(state *s, mask who) {
    EACH (k, INPUTS) s->inputs[k] = ONE;
    EACH_LANE (lane, who) {
        const long long system = (long long)LANE(s->now.system, lane);
        EACH (k, INPUTS) {
            const column from = s->work->inputs[k];
            LANE(s->inputs[k], lane) = *(const double *)(from.base + system * from.stride);
        }
    }
}

/* The counts of work go on through the reruns of a system. */
KERNEL void start_systems(state *s, mask who, mask first_run, mask equilibrated) {
    progress *now = &s->now;
    const vec times = s->start_values + PARAMETERS + STATES;
    const mask anew = who & ~equilibrated;
    if (EQUILIBRATED) now->equilibrating = (now->equilibrating & ~who) | anew;
    set_equilibrium_aside(s, equilibrated);
    load_inputs(s, who);
    replace_inputs(s, anew);
    model_start(s, ZERO, s->inputs, s->start_values);
    copy_where(who, s->held, s->start_values, PARAMETERS);
    copy_where(who, s->y, s->start_values + PARAMETERS, STATES);
    set(who, &now->t0, times[INPUT_T0]);
    set(who, &now->t1, times[INPUT_T1]);
    set(who, &now->t, now->t0);
    set(who, &now->h, magnitude(s->inputs[NAMED + INPUT_FIRST_STEP]));
    set(who, &now->phase, splat(LANE_RESTARTING));
    set(who, &now->status, splat(STATUS_OK));
    set(who, &now->grid, ZERO);
    set(who, &now->bad_pivots, ZERO);
    set(first_run, &now->steps, ZERO);
    set(first_run, &now->rejected, ZERO);
    set(first_run, &now->iterations, ZERO);
    set(first_run, &now->factorisations, ZERO);
    start_safeguards(s, anew, first_run);
    start_discontinuities(s, who, times + INPUT_T1 + 1);
    start_observers(s, who);
    begin_equilibration(s, anew);
    take_up_equilibrium(s, equilibrated);
    start_perturbations(s, who);
    hoist_parameters(s);
    end_system(s, who & ~is_finite(span(s)), STATUS_NOT_FINITE);
}

KERNEL mask has_ended_as(const state *s, int status) {
    return is_in(s, LANE_ENDED) & (s->now.status == (double)status);
}

/* Returns how many systems were finished. */
KERNEL int refill_lanes(state *s) {
    int finished = 0;
    const mask equilibrated = EQUILIBRATED ? has_ended_as(s, STATUS_EQUILIBRATED) : NONE,
               again = ADAPTIVE ? has_ended_as(s, STATUS_AGAIN) | equilibrated : NONE,
               ended = is_in(s, LANE_ENDED) & ~again;
    if (any(ended)) {
        abandon_equilibration(s, ended);
        write_results(s, ended);
        tally_ending(s);
        set(ended, &s->now.phase, splat(LANE_IDLE));
        EACH_LANE (lane, first_replica_in(s, ended)) {
            if (LANE(s->now.status, lane) == STATUS_RETRY)
                count_up(s, COUNTER_RETRIES, 1);
            else
                finished++;
        }
    }
    const mask taken = s->exhausted ? NONE : take_systems(s, is_in(s, LANE_IDLE));
    if (any(taken | again)) start_systems(s, taken | again, taken, equilibrated);
    return finished;
}

KERNEL int has_systems(const state *s) { return any(~is_in(s, LANE_IDLE)); }

/* Nothing else would make the threads of a warp reconverge after a refill. Before sm_70 they do so
 * by themselves, and a vote may not wait for them. */
KERNEL int goes_on_together(state *s, int goes_on) {
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 700
    if (!CREW) s->neighbours = __ballot_sync(s->neighbours, goes_on);
#endif
    (void)s;
    return goes_on;
}

/* A compiler cannot always see that an attempt reads nothing that the last one left in its arrays,
 * and would then keep all that in registers. Zeros that are never read cost nothing. */
KERNEL void forget_last_attempt(state *s) {
#if defined(__CUDACC__) && defined(SMALL)
#define FORGET(name, length, ...)            \
    if (ADAPTIVE || (void *)s->name != s->z) \
        EACH (k, length) s->name[k] = 0;
    s->step = {};
    ATTEMPT_ARRAYS(FORGET)
    OVERLAID_ARRAYS(FORGET)
#ifdef IN_MIXED_PRECISION
    SINGLE_ARRAYS(FORGET)
#endif
#endif
    (void)s;
}

/* Works on the job for at most `budget` attempts. Returns 1 if the lanes still hold systems. */
KERNEL int run_lanes(state *s, int budget) {
    int finished = 0;
    for (;; budget--) {
        if (any(~is_live(s))) finished += refill_lanes(s);
        if (!goes_on_together(s, budget != 0 && has_systems(s))) break;
        forget_last_attempt(s);
        attempt_step(s);
    }
    if (finished) count_up(s, COUNTER_FINISHED, finished);
    return has_systems(s);
}

/* The same for a state that stays in memory from job to job. `begins` drops what it holds. */
KERNEL int run_job(state *s, const job *work, int begins, int budget) {
    if (begins) {
        s->now.phase = splat(LANE_IDLE);
        s->next = s->end = s->exhausted = 0;
    }
    s->work = work;
    fill_guards(s);
    const int is_busy = run_lanes(s, budget);
    check_guards(s);
    return is_busy;
}

#endif
