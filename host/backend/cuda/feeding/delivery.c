/* Takes solved blocks off the devices, in the order of their systems. */
#include <time.h>

#include "backend/cuda/feeding/gpus.h"

enum { PATIENCE_NANOSECONDS = 20000000, NANOSECONDS = 1000000000 };

/* The call in hand keeps its arguments and its result here, on their way into the context. */
typedef struct {
    parcel base;
    gpu *gpu;
    int place;
    const digesting *what;
    void *result;
} delivery;

static int place_of(const feeder *f, const block_record *b) { return (int)(b - f->records); }

static void fetch_rows(void *context) {
    delivery *d = context;
    feeder *f = &d->gpu->feeder;
    d->result = ring_rows(f->ring, d->place, d->base.count);
    pthread_mutex_lock(&f->queue->lock);
    const block_record *next = f->ring->line->wants_rows ? feeder_solved(f, 1) : NULL;
    pthread_mutex_unlock(&f->queue->lock);
    if (next) ring_fetch_ahead(f->ring, place_of(f, next), next->count);
}

static void fetch_aside(void *context) {
    delivery *d = context;
    d->result = ring_aside(d->gpu->feeder.ring, d->place, d->base.count);
}

static void reduce(void *context) {
    delivery *d = context;
    d->result = ring_digest(d->gpu->feeder.ring, d->place, d->base.count, d->what) ? d : NULL;
}

static void *in_context(parcel *base, void (*work)(void *)) {
    delivery *d = (delivery *)base;
    device_call(d->gpu->device, work, d);
    return d->result;
}

static void *rows(parcel *base) { return in_context(base, fetch_rows); }
static double *aside(parcel *base) { return in_context(base, fetch_aside); }

static void set_paused(feeder *f, bool paused) {
    pthread_mutex_lock(&f->queue->lock);
    f->paused = paused;
    pthread_cond_broadcast(&f->queue->changed);
    pthread_mutex_unlock(&f->queue->lock);
}

/* The stepper fills the device, so each of the reduction's kernels would wait out a launch of it.
 */
static bool digest_block(parcel *base, const digesting *what) {
    delivery *d = (delivery *)base;
    d->what = what;
    set_paused(&d->gpu->feeder, true);
    const bool done = in_context(base, reduce) != NULL;
    set_paused(&d->gpu->feeder, false);
    return done;
}

/* With the lock held. */
static gpu *holder_of(const gpus *self, int64_t first) {
    for (gpu *g = self->each; g < self->each + self->base.threads; g++) {
        const block_record *b = feeder_solved(&g->feeder, 0);
        if (b && b->first == first) return g;
    }
    return NULL;
}

/* NULL if the block is not done within a moment. */
static gpu *wait_for_block(gpus *self, int64_t first) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += PATIENCE_NANOSECONDS;
    until =
        (struct timespec){until.tv_sec + until.tv_nsec / NANOSECONDS, until.tv_nsec % NANOSECONDS};
    pthread_mutex_lock(&self->queue.lock);
    if (!holder_of(self, first))
        pthread_cond_timedwait(&self->queue.changed, &self->queue.lock, &until);
    gpu *holder = holder_of(self, first);
    pthread_mutex_unlock(&self->queue.lock);
    return holder;
}

static int64_t deliver_oldest(gpus *self, gpu *g) {
    feeder *f = &g->feeder;
    const int place = (int)(f->released % f->ring->places);
    const block_record *b = &f->records[place];
    delivery d = {.base = {b->first, b->count, b->tallies[TALLY_FAILED], b->tallies[TALLY_STOPPED],
                           b->tallies[TALLY_RETRIES], rows, aside, digest_block},
                  .gpu = g,
                  .place = place};
    self->line->take(self->line->user, &d.base);
    ring_forget(f->ring, place);
    pthread_mutex_lock(&self->queue.lock);
    f->released++;
    pthread_cond_broadcast(&self->queue.changed);
    pthread_mutex_unlock(&self->queue.lock);
    return d.base.count;
}

void deliver_blocks(gpus *self) {
    for (int64_t first = 0; first < self->queue.count && !self->queue.cancelled;
         report_progress(self)) {
        gpu *holder = wait_for_block(self, first);
        if (holder) first += deliver_oldest(self, holder);
    }
}
