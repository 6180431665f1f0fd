/* The job's queue of systems, from which all threads take, and its counters. */
#ifndef BIRK_KERNELS_DRIVER_QUEUE_H
#define BIRK_KERNELS_DRIVER_QUEUE_H

#include "sensitivity/replicas.h"

KERNEL void count_up(const state *s, long long counter, long long amount) {
    if (is_leader()) fetch_add(s->work->counters + counter, amount);
}

#ifdef __CUDACC__
KERNEL long long claim_system(const state *s) {
    const job *work = s->work;
    const long long k = (long long)fetch_add(work->counters + COUNTER_QUEUE, 1);
    if (k >= work->count) return -1;
    return k + (work->first < work->ring - k ? work->first : work->first - work->ring);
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
KERNEL int is_wanted(const state *s, long long system) {
    column status = s->work->outputs[OUTPUT_STATUS];
    return !s->work->retries_only ||
           *(const long long *)(status.base + system * s->work->times * status.stride) ==
               STATUS_RETRY;
}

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

/* Gives systems to as many of the idle lanes as there are any left. A system's replicas are
 * idle together. */
KERNEL mask take_systems(state *s, mask idle) {
    real taken = ZERO;
    long long system = -1;
    EACH_LANE (lane, idle) {
        if (replica_of(s, lane) == 0) system = take_system(s);
        if (system < 0) break;
        LANE(taken, lane) = 1.0;
        LANE(s->now.system, lane) = (double)system;
    }
    return taken > 0.0;
}

#endif
