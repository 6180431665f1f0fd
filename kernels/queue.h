/* Lane refill: a lane whose system has ended writes its results and takes the next system. */
#ifndef BIRK_KERNELS_QUEUE_H
#define BIRK_KERNELS_QUEUE_H

#include "events.h"
#include "output.h"

KERNEL int is_wanted(const state *s, long long system) {
    column status = s->work->outputs[OUTPUT_STATUS];
    return !s->work->retries_only ||
           *(const long long *)(status.base + system * s->work->times * status.stride) ==
               STATUS_RETRY;
}

/* Returns the next system, or -1 when the job has no more. */
KERNEL long long take_system(state *s) {
    const job *work = s->work;
    while (s->next < work->count) {
        if (s->next < s->end) {
            if (is_wanted(s, s->next++)) return s->next - 1;
        } else {
            s->next = (long long)fetch_add(work->counters + COUNTER_QUEUE, work->grain);
            s->end = s->next + work->grain;
        }
    }
    return -1;
}

/* Reads inputs into s->point for as many of the idle lanes as there are systems left. */
KERNEL mask load_inputs(state *s, mask idle) {
    real taken = ZERO;
    EACH (k, INPUTS) s->point[k] = ONE;
    EACH_LANE (lane, idle) {
        long long system = take_system(s);
        if (system < 0) break;
        LANE(taken, lane) = 1.0;
        LANE(s->now.system, lane) = (double)system;
        EACH (k, INPUTS) {
            column from = s->work->inputs[k];
            LANE(s->point[k], lane) = *(const double *)(from.base + system * from.stride);
        }
    }
    return taken > 0.0;
}

KERNEL void reset_progress(progress *now, mask who) {
    real *counts[] = {&now->row,      &now->status,     &now->steps,
                      &now->rejected, &now->iterations, &now->factorisations,
                      &now->grid,     &now->stalls,     &now->bad_pivots};
    UNROLLED for (int k = 0; k < (int)(sizeof counts / sizeof *counts); k++)
        set(who, counts[k], ZERO);
    now->loaded |= who;
    now->live |= who;
    now->restarting |= who;
    now->starting |= who;
    now->settling &= ~who;
}

KERNEL void start_systems(state *s, mask who) {
    progress *now = &s->now;
    const int times = PARAMETERS + STATES;
    reset_progress(now, who);
    set(who, &now->h, magnitude(s->point[times + INPUT_FIRST_STEP]));
    model_start(s, ZERO, s->point, s->result);
    copy_where(who, s->held, s->result, PARAMETERS);
    copy_where(who, s->y, s->result + PARAMETERS, STATES);
    set(who, &now->t0, s->result[times + INPUT_T0]);
    set(who, &now->t1, s->result[times + INPUT_T1]);
    set(who, &now->t, now->t0);
    hoist_parameters(s);
    /* No guard can rise from a mode that is not a number: only events given a 0 fire at once. */
    EACH (k, SWITCHES) set(who, &s->held[HELD_MODES + k], NOT_A_NUMBER);
    copy_where(who, s->held + HELD_MODES + SWITCHES, s->result + times + INPUT_T1 + 1, EVENTS);
    EACH (k, MEASURED * SUM_COUNT) set(who, &s->sums[k], ZERO);
    EACH (i, EXTREMA * STATES) {
        set(who, &s->lowest[i], NOT_A_NUMBER);
        set(who, &s->highest[i], NOT_A_NUMBER);
    }
    set(who, &now->residual, -ONE);
    end_system(s, who & ~is_finite(now->t1 - now->t0), STATUS_NOT_FINITE);
}

/* Returns how many systems were finished. */
KERNEL int refill_lanes(state *s) {
    int finished = 0;
    mask ended = s->now.loaded & ~s->now.live;
    if (any(ended)) {
        write_results(s, ended);
        s->now.loaded &= ~ended;
        EACH_LANE (lane, ended) {
            if (LANE(s->now.status, lane) == STATUS_RETRY)
                fetch_add(s->work->counters + COUNTER_RETRIES, 1);
            else
                finished++;
        }
    }
    if (any(~s->now.loaded) && s->next < s->work->count) {
        mask taken = load_inputs(s, ~s->now.loaded);
        if (any(taken)) start_systems(s, taken);
    }
    return finished;
}

#endif
