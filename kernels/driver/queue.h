/* Lane refill: a lane whose system has ended writes its results and takes the next system. */
#ifndef BIRK_KERNELS_DRIVER_QUEUE_H
#define BIRK_KERNELS_DRIVER_QUEUE_H

#include "driver/peaks.h"
#include "events/records.h"
#include "events/root_offsets.h"

KERNEL void count_up(const state *s, long long counter, long long amount) {
    if (is_leader()) fetch_add(s->work->counters + counter, amount);
}

KERNEL int is_wanted(const state *s, long long system) {
    column status = s->work->outputs[OUTPUT_STATUS];
    return !s->work->retries_only ||
           *(const long long *)(status.base + system * s->work->times * status.stride) ==
               STATUS_RETRY;
}

#ifdef __CUDACC__
KERNEL long long claim_system(const state *s) {
    const job *work = s->work;
    for (long long k;
         (k = (long long)fetch_add(work->counters + COUNTER_QUEUE, 1)) < work->count;) {
        k += work->first < work->ring - k ? work->first : work->first - work->ring;
        if (is_wanted(s, k)) return k;
    }
    return -1;
}

/* Returns the next system's place, or -1 when the job has no more. */
KERNEL long long take_system(state *s) {
    long long place = is_leader() ? claim_system(s) : -1;
    if (TEAM) place = (long long)team_largest((double)place);
    s->exhausted = place < 0;
    return place;
}

KERNEL void tally(const state *s, int kind) {
    long long block = (long long)(s->now.system / s->work->block);
    count_up(s, COUNTER_COUNT + block * TALLY_COUNT + kind, 1);
}

/* Spares the host a look at each row. */
KERNEL void tally_ending(const state *s) {
    const double status = s->now.status;
    if (status != STATUS_OK)
        tally(s, status == STATUS_RETRY     ? TALLY_RETRIES
                 : status == STATUS_STOPPED ? TALLY_STOPPED
                                            : TALLY_FAILED);
}
#else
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
    s->exhausted = 1;
    return -1;
}

KERNEL void tally_ending(const state *s) { (void)s; }
#endif

/* Gives systems to as many of the idle lanes as there are any left. */
KERNEL mask take_systems(state *s, mask idle) {
    real taken = ZERO;
    EACH_LANE (lane, idle) {
        long long system = take_system(s);
        if (system < 0) break;
        LANE(taken, lane) = 1.0;
        LANE(s->now.system, lane) = (double)system;
    }
    return taken > 0.0;
}

/* Into s->point. */
KERNEL void load_inputs(state *s, mask who) {
    EACH (k, INPUTS) s->point[k] = ONE;
    EACH_LANE (lane, who) {
        long long system = (long long)LANE(s->now.system, lane);
        EACH (k, INPUTS) {
            column from = s->work->inputs[k];
            LANE(s->point[k], lane) = *(const double *)(from.base + system * from.stride);
        }
    }
}

/* What carries over when a system is run again. */
KERNEL void open_account(state *s, mask who) {
    set(who, &s->now.steps, ZERO);
    set(who, &s->now.rejected, ZERO);
    set(who, &s->now.iterations, ZERO);
    set(who, &s->now.factorisations, ZERO);
    EACH (i, ADAPTIVE * STATES) set(who, &s->atol[i], given_atol(s, i));
    EACH (k, SENSITIVITIES * STATES) set(who, &s->sensitivity_lowerings[k], ONE);
}

KERNEL void reset_progress(progress *now, mask who) {
    set(who, &now->row, ZERO);
    set(who, &now->status, ZERO);
    set(who, &now->grid, ZERO);
    set(who, &now->stalls, ZERO);
    set(who, &now->bad_pivots, ZERO);
    set(who, &now->caution, ONE);
    now->loaded |= who;
    now->live |= who;
    now->restarting |= who;
    now->starting |= who;
    now->stale |= who;
    now->settling &= ~who;
    now->undisturbed &= ~who;
    now->stopping &= ~who;
    now->cascading &= ~who;
    now->met_undefined &= ~who;
}

KERNEL void start_systems(state *s, mask who) {
    progress *now = &s->now;
    const int times = PARAMETERS + STATES;
    reset_progress(now, who);
    set(who, &now->h, magnitude(s->point[NAMED + INPUT_FIRST_STEP]));
    model_start(s, ZERO, s->point, s->result);
    copy_where(who, s->held, s->result, PARAMETERS);
    copy_where(who, s->y, s->result + PARAMETERS, STATES);
    set(who, &now->t0, s->result[times + INPUT_T0]);
    set(who, &now->t1, s->result[times + INPUT_T1]);
    set(who, &now->t, now->t0);
    /* No guard can rise from a mode that is not a number: only events given a 0 fire at once. */
    EACH (k, SWITCHES) set(who, &s->held[HELD_MODES + k], NOT_A_NUMBER);
    copy_where(who, s->held + HELD_MODES + SWITCHES, s->result + times + INPUT_T1 + 1, EVENTS);
    EACH (k, SHIFTS) set(who, &SHIFT(k), ZERO);
    EACH (k, (ROOTS > 0) * ALGEBRAIC) set(who, &PASSED_ERROR(k), -ONE);
    EACH (k, EVENTS) set(who, &s->rebounding[k], ZERO);
    EACH (i, ADAPTIVE * STATES) set(who, &s->trough[i], magnitude(s->y[i]));
    EACH (k, MEASURED * SUM_COUNT) set(who, &s->sums[k], ZERO);
    EACH (i, EXTREMA * STATES) {
        set(who, &s->lowest[i], NOT_A_NUMBER);
        set(who, &s->highest[i], NOT_A_NUMBER);
    }
    EACH (k, 2 * PEAKS) set(who, &s->held[HELD_PEAKS + k], -1.0 / ZERO);
    if (RECORDS) go_to_record(s, who, ZERO);
    set(who, &now->residual, NOT_A_NUMBER);
    if (SENSITIVE) start_sensitivities(s, who);
    hoist_parameters(s);
    end_system(s, who & ~is_finite(now->t1 - now->t0), STATUS_NOT_FINITE);
}

/* A system that will be run again writes only its status: an output may lie on its inputs. */
KERNEL void write_results(state *s, mask who) {
    mask again = who & (s->now.status == (double)STATUS_RETRY);
    EACH_LANE (lane, again) put_once(s, OUTPUT_STATUS, row_index(s, lane, 0), STATUS_RETRY);
    who &= ~again;
    if (TIMED) {
        write_present_rows(s, who & (s->now.status <= (double)STATUS_STOPPED));
        for (mask left = who; any(left &= s->now.row < (double)s->work->times);)
            write_unreached_row(s, left, next_output_time(s, left));
    } else if (RECORDS) {
        pass_over_records(s, who);
    } else {
        write_present_row(s, who, s->now.t);
    }
    if (RUN_SUMMARIES) model_run_summaries(s, s->now.t, s->y, s->result);
    EACH_LANE (lane, who) {
        for (long long k = 0; k < rows_written(s, lane); k++)
            write_outcome(s, lane, row_index(s, lane, (double)k));
    }
    if (END_SENSITIVITIES) write_end_sensitivities(s, who);
}

/* Returns how many systems were finished. */
KERNEL int refill_lanes(state *s) {
    int finished = 0;
    mask ended = s->now.loaded & ~s->now.live;
    mask starting = ADAPTIVE ? ended & (s->now.status == (double)STATUS_AGAIN) : NONE;
    ended &= ~starting;
    if (any(ended)) {
        write_results(s, ended);
        tally_ending(s);
        s->now.loaded &= ~ended;
        EACH_LANE (lane, ended) {
            if (LANE(s->now.status, lane) == STATUS_RETRY)
                count_up(s, COUNTER_RETRIES, 1);
            else
                finished++;
        }
    }
    if (any(~s->now.loaded) && !s->exhausted) {
        mask taken = take_systems(s, ~s->now.loaded);
        open_account(s, taken);
        starting |= taken;
    }
    if (any(starting)) {
        load_inputs(s, starting);
        start_systems(s, starting);
    }
    return finished;
}

#endif
