/* A model of birk's stepper, for when kernels are skipped: it moves the job's counters as if each
 * system took BIRK_STANDIN_ATTEMPTS attempts, and notes how many threads had work meanwhile. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "job.h"
#include "standin.h"

/* What a slot holds here. */
typedef struct {
    long long left, place;
} held;

typedef struct {
    const job *work;
    unsigned long long *counters;
    long long attempts, slow_every, slow_attempts;
} queue;

/* In attempts. Each device has one thread that launches. */
static struct {
    double elapsed, worked;
    long long started; /* systems */
} devices[MOST_DEVICES];

static double attempt_seconds(void) { return standin_setting("ATTEMPT_SECONDS", 8e-6); }

/* Otherwise every launch takes 100 ms, so that what depends on times is repeatable. */
double standin_clock(void) {
    return standin_setting("ATTEMPTS", 0) > 0
               ? 1e3 * devices[standin_device()].elapsed * attempt_seconds()
               : 100.0 * (double)standin_count(COUNT_LAUNCHES, 0);
}

static void take_system(const queue *q, held *slot) {
    if (slot->left || (long long)q->counters[COUNTER_QUEUE] >= q->work->count) return;
    const bool slow = q->slow_every && ++devices[standin_device()].started % q->slow_every == 0;
    *slot = (held){slow ? q->slow_attempts : q->attempts,
                   (q->work->first + (long long)q->counters[COUNTER_QUEUE]++) % q->work->ring};
}

/* The threads take turns, a system at a time. Returns whether any of them can go on. */
static bool take_turns(const queue *q, const launch *on, held *slots, const int *order,
                       long long *spent) {
    bool going = false;
    for (int k = 0; k < on->threads; k++) {
        held *slot = &slots[order[k]];
        take_system(q, slot);
        const long long run =
            slot->left < on->budget - spent[k] ? slot->left : on->budget - spent[k];
        spent[k] += run;
        slot->left -= run;
        q->counters[COUNTER_FINISHED] += run && !slot->left;
        going |= run > 0;
    }
    return going;
}

static void pass_time(const long long *spent, int threads) {
    double longest = 0;
    for (int k = 0; k < threads; k++) {
        longest = fmax(longest, (double)spent[k]);
        devices[standin_device()].worked += (double)spent[k];
    }
    devices[standin_device()].elapsed += longest;
    const double seconds = longest * attempt_seconds();
    nanosleep(&(struct timespec){(time_t)seconds, (long)(1e9 * fmod(seconds, 1))}, NULL);
}

void standin_pretend(const void *work, const void *settings) {
    if (!work) return;
    const launch *on = settings;
    const long long attempts = (long long)standin_setting("ATTEMPTS", 0);
    const queue q = {work, standin_reach((uintptr_t)((const job *)work)->counters, 1), attempts,
                     (long long)standin_setting("SLOW_EVERY", 0),
                     attempts * (long long)standin_setting("SLOW_BY", 1000)};
    held *slots = standin_reach((uintptr_t)on->memory, 1);
    const int *order = standin_reach((uintptr_t)on->order, 1);
    int *busy = standin_reach((uintptr_t)on->busy, 1);
    long long *spent = calloc((size_t)on->threads, sizeof *spent);
    while (take_turns(&q, on, slots, order, spent)) continue;
    for (int k = 0; k < on->threads; k++) {
        const held *slot = &slots[order[k]];
        const bool holds = slot->left > 0;
        busy[order[k]] = holds;
        q.counters[COUNTER_BUSY] += holds;
        q.counters[COUNTER_COUNT + slot->place / (long long)q.work->block * TALLY_COUNT +
                   TALLY_BUSY] += holds;
    }
    pass_time(spent, on->threads);
    free(spent);
}

/* A device that ends early counts as idle until the last one does. */
void standin_report_pretence(void) {
    const pose p = standin_pose();
    double longest = 0, worked = 0;
    for (int k = 0; k < MOST_DEVICES; k++) {
        longest = fmax(longest, devices[k].elapsed);
        worked += devices[k].worked;
    }
    if (longest > 0)
        fprintf(stderr, "stand-in: threads_at_work=%.4f\n",
                worked / (longest * p.multiprocessors * p.threads * standin_setting("DEVICES", 1)));
}
