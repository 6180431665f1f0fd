#include "backend/cuda/feeding/feeder.h"

#include <math.h>

/* A shorter launch spends too much on saving and loading its slots. */
enum { LEAST_BUDGET = 16 };
/* The ring is kept this many launches ahead, and at least this many systems for each thread. */
static const double LAUNCHES_AHEAD = 2.5, FILLS_AHEAD = 2;

static int64_t backlog(const feeder *f) { return f->loaded - f->taken; }

/* With the lock held. */
static bool has_room(const feeder *f) {
    return f->queue->next < f->queue->count && f->claimed - f->released < f->ring->places;
}

/* Near the end a device takes only its share of what is left, so that all finish together. */
static bool wants_more(const feeder *f) {
    const engine *e = f->ring->engine;
    const double ahead = fmax(LAUNCHES_AHEAD * f->pace * e->budget, FILLS_AHEAD * e->slots),
                 share =
                     fmax((double)(f->queue->count - f->queue->next) / f->queue->devices, e->slots);
    f->queue->lookahead = ahead;
    return (double)backlog(f) < (f->queue->devices > 1 ? fmin(ahead, share) : ahead);
}

/* With the lock held. Returns the block's place, or -1 if the source has no systems now. */
static int claim_from_source(feeder *f) {
    shared_queue *queue = f->queue;
    const system_source *source = &f->ring->plan->source;
    system_range systems = source->range_from(source->user, queue->cursor);
    queue->source_waits = systems.count == SOURCE_WAITS;
    if (systems.count == SOURCE_HAS_ENDED) queue->count = queue->next;
    if (systems.count <= 0) return -1;
    if (systems.count > f->ring->block) systems.count = f->ring->block;
    if (systems.count > queue->count - queue->next) systems.count = queue->count - queue->next;
    const int place = (int)(f->claimed++ % f->ring->places);
    f->records[place] = (block_record){systems, queue->next, .end = f->loaded += systems.count};
    queue->next += systems.count;
    queue->cursor = systems.first + systems.count;
    return place;
}

static int claim(feeder *f) {
    pthread_mutex_lock(&f->queue->lock);
    const int place =
        has_room(f) && wants_more(f) && !f->queue->cancelled ? claim_from_source(f) : -1;
    pthread_mutex_unlock(&f->queue->lock);
    return place;
}

static void load_up_to(feeder *f, int64_t most) {
    for (int place; f->loaded < most && (place = claim(f)) >= 0;)
        ring_load(f->ring, place, f->records[place].systems);
}

void feeder_begin(feeder *f, const request *r, int64_t share) {
    const job work = ring_job(f->ring, r, f->ring->plan);
    f->claimed = f->keyed = f->drained = f->released = f->loaded = f->taken = 0;
    f->pace = f->draining = 0;
    f->paused = false;
    engine_begin(f->ring->engine, &work, f->queue->count);
    load_up_to(f, share);
}

static void write_keys_of_arrivals(feeder *f) {
    const ring *g = f->ring;
    const stream_plan *plan = g->plan;
    ring_finish_loading(f->ring);
    for (; plan->has_keys && f->keyed < f->claimed; f->keyed++) {
        const int64_t place = f->keyed % g->places, start = place * g->block;
        const system_range systems = f->records[place].systems;
        key_columns all = {(long long *)g->inputs + start * plan->input_width,
                           (long long *)g->rows + start * g->times * plan->row_width,
                           systems.first,
                           systems.count,
                           g->times,
                           plan->input_width,
                           plan->first_key,
                           plan->keys,
                           plan->row_width};
        engine_copy(g->engine, KEY_COLUMNS, systems.count * g->times, &all);
    }
}

/* The places from which a launch may take systems. They must be consecutive in the ring, so they
 * end with any block that is not full. */
static system_range places_on_offer(const feeder *f) {
    const ring *g = f->ring;
    if (f->drained == f->claimed) return (system_range){0, 0};
    const int64_t place = f->drained % g->places;
    const block_record *first = &f->records[place], *last = first;
    for (int64_t k = f->drained + 1; k < f->claimed && last->systems.count == g->block; k++)
        last = &f->records[k % g->places];
    return (system_range){place * g->block + first->systems.count - (first->end - f->taken),
                          last->end - f->taken};
}

/* A launch should end when its systems run out, not when its slowest is done: to be given more or,
 * at the end, to be compacted. The last ones start short and grow. */
static int budget_for(const feeder *f, int64_t offered, bool last) {
    const engine *e = f->ring->engine;
    if (f->pace == 0) return last ? e->budget : (int)fmin(e->budget, LEAST_BUDGET);
    const double wanted =
        last && !backlog(f) ? LEAST_BUDGET * exp2(f->draining) : (double)offered / f->pace;
    return (int)fmin(e->budget, fmax(wanted, LEAST_BUDGET));
}

/* A launch in which all systems ran out only shows that they go at least so fast. */
static void note_pace(feeder *f, int64_t taken, int64_t refilled) {
    const engine *e = f->ring->engine;
    const double pace = (double)(taken - refilled) / (e->lu ? 1 : e->on.budget);
    f->pace = e->busy < e->on.threads ? fmax(1.25 * f->pace, pace) : fmax(pace, 0.75 * f->pace);
    f->pace = fmin(f->pace, e->on.threads);
}

static void count_round(feeder *f) {
    f->queue->finished += (int64_t)f->ring->engine->counters[COUNTER_FINISHED];
    f->queue->retries += (int64_t)f->ring->engine->counters[COUNTER_RETRIES];
}

static void note_blocks(feeder *f) {
    const unsigned long long *tallies = f->ring->engine->counters + COUNTER_COUNT;
    pthread_mutex_lock(&f->queue->lock);
    for (int64_t k = f->released; k < f->claimed; k++) {
        const int64_t place = k % f->ring->places;
        block_record *b = &f->records[place];
        if (b->done) continue;
        for (int kind = 0; kind < TALLY_COUNT; kind++)
            b->tallies[kind] += (int64_t)tallies[place * TALLY_COUNT + kind];
        /* Once no thread is busy, no later launch would put a wrong tally right. */
        const bool is_held = f->ring->engine->busy && tallies[place * TALLY_COUNT + TALLY_BUSY];
        b->done = f->taken >= b->end && !is_held;
    }
    pthread_cond_broadcast(&f->queue->changed);
    pthread_mutex_unlock(&f->queue->lock);
}

/* With the lock held. A thin launch is not worth it while the taker is about to make room. It is
 * while the source waits, as the source may be waiting for the results of that launch. */
static bool should_wait(feeder *f) {
    const engine *e = f->ring->engine;
    const shared_queue *queue = f->queue;
    const int64_t at_hand = backlog(f) + e->busy;
    const bool goes_on = queue->next < queue->count,
               starved = goes_on && (double)at_hand < FILLS_AHEAD * e->on.threads && !has_room(f);
    return !queue->cancelled && (f->paused || (starved && feeder_solved(f, 0)) ||
                                 (goes_on && queue->source_waits && !at_hand));
}

/* Returns whether all blocks have been claimed. */
static bool wait_for_room(feeder *f) {
    for (;;) {
        bool waited = false;
        load_up_to(f, INT64_MAX);
        pthread_mutex_lock(&f->queue->lock);
        for (; should_wait(f); waited = true)
            pthread_cond_wait(&f->queue->changed, &f->queue->lock);
        const bool last = f->queue->next == f->queue->count;
        pthread_mutex_unlock(&f->queue->lock);
        if (!waited) return last;
    }
}

void feeder_run(feeder *f) {
    engine *e = f->ring->engine;
    for (;;) {
        const bool last = wait_for_room(f);
        const system_range places = places_on_offer(f);
        const int64_t idle = e->on.threads - e->busy, offered = places.count;
        if (f->queue->cancelled || (last && !offered && !e->busy)) return;
        if (!offered && !e->busy) continue;
        write_keys_of_arrivals(f);
        const bool has_the_rest = last && offered == backlog(f);
        engine_launch(e, places.first, offered, budget_for(f, offered, has_the_rest));
        load_up_to(f, INT64_MAX);
        const int64_t taken = engine_wait(e, has_the_rest);
        f->taken += taken;
        while (f->drained < f->claimed && f->records[f->drained % f->ring->places].end <= f->taken)
            f->drained++;
        f->draining += last && !offered;
        note_pace(f, taken, idle < taken ? idle : taken);
        count_round(f);
        note_blocks(f);
    }
}

void feeder_run_in_place(feeder *f, const request *r) {
    engine *e = f->ring->engine;
    engine_reserve(e, r->work.count);
    const job work = ring_job(f->ring, r, NULL);
    engine_begin(e, &work, work.count);
    for (int64_t taken = 0; !f->queue->cancelled && (taken < work.count || e->busy);
         count_round(f)) {
        engine_launch(e, taken % work.count, work.count - taken, e->budget);
        taken += engine_wait(e, true);
    }
}
