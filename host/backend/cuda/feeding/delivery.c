#include "backend/cuda/feeding/delivery.h"

static int oldest_place(const feeder *f) { return (int)(f->released % f->ring->places); }

static void fetch_rows(feeder *f, solved_block *b) {
    b->rows = ring_rows(f->ring, oldest_place(f), b->systems.count);
    pthread_mutex_lock(&f->queue->lock);
    const block_record *next = f->ring->plan->digested ? NULL : feeder_solved(f, 1);
    pthread_mutex_unlock(&f->queue->lock);
    if (next) ring_fetch_ahead(f->ring, (int)(next - f->records), next->systems.count);
}

static void set_paused(feeder *f, bool paused) {
    pthread_mutex_lock(&f->queue->lock);
    f->paused = paused;
    pthread_cond_broadcast(&f->queue->changed);
    pthread_mutex_unlock(&f->queue->lock);
}

/* The stepper is paused, as each of the reduction's kernels would wait out a launch of it. */
static bool fetch_digests(delivery *d) {
    feeder *f = d->from;
    text_clear(&d->digests);
    set_paused(f, true);
    const bool done = ring_digest(f->ring, oldest_place(f), d->block.systems.count, &d->digests);
    set_paused(f, false);
    d->block.digests = (piece){d->digests.data, d->digests.length};
    return done;
}

/* The device has counted the endings. Only a retry or the first failure needs a look at the rows.
 */
void delivery_fetch(delivery *d) {
    feeder *f = d->from;
    const stream_plan *plan = f->ring->plan;
    const block_record *record = feeder_oldest(f);
    const int64_t *tallies = record->tallies;
    solved_block *b = &d->block;
    *b = (solved_block){
        record->systems,
        {record->systems.count, tallies[TALLY_FAILED], .stopped = tallies[TALLY_STOPPED]},
        .retries = tallies[TALLY_RETRIES]};
    if (b->retries || (b->ended.failed && !d->has_seen_failure)) {
        fetch_rows(f, b);
        b->aside = ring_aside(f->ring, oldest_place(f), b->systems.count);
        block_count_endings(plan, b);
        d->has_seen_failure |= tallies[TALLY_FAILED] > 0;
    }
    if (plan->digested && f->ring->block == plan->block && !b->retries && fetch_digests(d))
        b->rows = NULL;
    else if (!b->rows)
        fetch_rows(f, b);
}

void delivery_release(delivery *d) {
    feeder *f = d->from;
    d->from = NULL;
    ring_forget(f->ring, oldest_place(f));
    pthread_mutex_lock(&f->queue->lock);
    f->released++;
    pthread_cond_broadcast(&f->queue->changed);
    pthread_mutex_unlock(&f->queue->lock);
}
