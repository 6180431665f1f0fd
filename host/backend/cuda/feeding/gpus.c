#include "backend/cuda/feeding/gpus.h"

#include <math.h>
#include <string.h>
#include <time.h>

#include "backend/cuda/driver/toolkit.h"
#include "backend/cuda/layout.h"
#include "backend/cuda/projection.h"
#include "base/file.h"
#include "base/module.h"

/* A block is what is copied at once. Each device should get several, to end with the others. */
static const double BLOCK_BYTES = 8 << 20, BLOCKS_PER_DEVICE = 64;

static void feed(void *context) {
    gpu *g = context;
    if (g->all->in_place)
        feeder_run_in_place(&g->feeder, &g->all->request);
    else
        feeder_run(&g->feeder);
}

static birk_code try_feeding(gpu *g) {
    TRY(here);
    device_call(g->device, feed, g);
    return scope_leave(&here);
}

static void cancel_run(gpus *self) {
    pthread_mutex_lock(&self->queue.lock);
    self->queue.cancelled = true;
    pthread_cond_broadcast(&self->queue.changed);
    pthread_mutex_unlock(&self->queue.lock);
}

/* When one device fails, the others stop too. */
static void drive(void *context, int index) {
    gpus *self = context;
    gpu *g = &self->each[index];
    outcome_record(&g->fed, try_feeding(g));
    if (g->fed.code != BIRK_OK) cancel_run(self);
}

static int64_t share_of(const gpus *self) {
    return (self->queue.count + self->count - 1) / self->count;
}

/* Leaves a ring without places if its blocks do not fit. A device may do twice its share. */
static void reserve(void *context) {
    gpu *g = context;
    const gpus *all = g->all;
    const int64_t most = all->count > 1 ? 2 * share_of(all) : all->queue.count;
    engine_reserve(g->feeder.ring->engine, share_of(all));
    if (!ring_reserve(g->feeder.ring, &all->plan, all->block, most)) g->feeder.ring->places = 0;
}

static bool reserve_all(gpus *self) {
    for (gpu *g = self->each; g < self->each + self->count; g++) {
        device_call(g->device, reserve, g);
        if (g->feeder.ring->places == 0) return false;
    }
    return true;
}

static void begin(void *context) {
    gpu *g = context;
    feeder_begin(&g->feeder, &g->all->request, share_of(g->all));
}

static int64_t usual_block(const gpus *self) {
    const double each = (double)(plan_input_bytes(&self->plan, 1) + plan_row_bytes(&self->plan, 1)),
                 least = (double)self->base->lanes / self->count / (self->count > 1 ? 4 : 1),
                 even = fmax((double)share_of(self) / BLOCKS_PER_DEVICE, least);
    return (int64_t)ceil(fmin(BLOCK_BYTES / each, even));
}

static void fill_rings(gpus *self, const stream_plan *plan) {
    self->plan = *plan;
    self->block = plan->block ? plan->block : usual_block(self);
    if (!plan->digested && self->block > share_of(self)) self->block = share_of(self);
    for (; !reserve_all(self); self->block /= 2)
        if (self->block == 1)
            fail(BIRK_ERROR_SYSTEM,
                 "%s is out of memory for even one system's results; try fewer output times",
                 self->base->hardware);
    for (int k = 0; k < self->count; k++) device_call(self->each[k].device, begin, &self->each[k]);
}

void gpus_open(gpus *self, const request *r, const stream_plan *plan) {
    shared_queue *queue = &self->queue;
    self->request = *r;
    self->in_place = !plan;
    self->delivered = queue->next = queue->cursor = 0;
    self->delivery = (delivery){.digests = self->delivery.digests};
    queue->count = plan ? plan->count : r->work.count;
    queue->finished = 0;
    queue->retries = 0;
    queue->cancelled = false;
    if (plan) fill_rings(self, plan);
    pool_start(self->pool, self->count, drive, self);
    self->running = true;
}

void gpus_close(gpus *self) {
    backend *base = self->base;
    if (!self->running) return;
    cancel_run(self);
    pool_finish(self->pool);
    self->running = false;
    base->kernel_seconds = base->copy_seconds = 0;
    for (int k = 0; k < self->count; k++) {
        const ring *g = self->each[k].feeder.ring;
        base->kernel_seconds = fmax(base->kernel_seconds, g->engine->seconds);
        base->copy_seconds = fmax(base->copy_seconds, g->load_seconds + g->fetch_seconds);
        if (*g->engine->trouble) base->late_note = g->engine->trouble;
    }
}

/* Closes the run, and fails, if the caller's callback cancels it or a device has failed. */
static void report_progress(gpus *self) {
    const request *r = &self->request;
    if (!self->queue.cancelled &&
        !watcher_cancels(r->watch, r->finished + self->queue.finished, r->work.count))
        return;
    gpus_close(self);
    for (int k = 0; k < self->count; k++) outcome_check(&self->each[k].fed);
    fail_cancelled();
}

/* With the lock held. Returns the feeder that has solved the next block, or NULL. */
static feeder *holder_of_next(const gpus *self) {
    for (gpu *g = self->each; g < self->each + self->count; g++) {
        const block_record *b = feeder_solved(&g->feeder, 0);
        if (b && b->turn == self->delivered) return &g->feeder;
    }
    return NULL;
}

static struct timespec time_in(double seconds) {
    enum { NANOSECONDS = 1000000000 };
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const long later = now.tv_nsec + (long)(seconds * NANOSECONDS);
    return (struct timespec){now.tv_sec + later / NANOSECONDS, later % NANOSECONDS};
}

/* Also lets the feeders ask a source again that had no systems for them. */
static feeder *wait_for_next(gpus *self, double patience) {
    shared_queue *queue = &self->queue;
    const struct timespec until = time_in(patience);
    pthread_mutex_lock(&queue->lock);
    if (queue->source_waits) pthread_cond_broadcast(&queue->changed);
    queue->source_waits = false;
    if (!self->delivery.from && !holder_of_next(self))
        pthread_cond_timedwait(&queue->changed, &queue->lock, &until);
    feeder *holder = self->delivery.from ? NULL : holder_of_next(self);
    pthread_mutex_unlock(&queue->lock);
    return holder;
}

static void fetch(void *context) { delivery_fetch(context); }

solved_block *gpus_next(gpus *self, double patience) {
    report_progress(self);
    feeder *holder = wait_for_next(self, patience);
    if (!holder) return NULL;
    self->delivery.from = holder;
    device_call(holder->ring->engine->device, fetch, &self->delivery);
    self->delivered += self->delivery.block.systems.count;
    return &self->delivery.block;
}

void gpus_release(gpus *self) { delivery_release(&self->delivery); }

/* The source should hold as many systems ready as the devices load ahead of their launches. */
int64_t gpus_demand(gpus *self, int64_t given) {
    pthread_mutex_lock(&self->queue.lock);
    const bool is_short = (double)(given - self->queue.next) < self->queue.lookahead * self->count;
    pthread_mutex_unlock(&self->queue.lock);
    return is_short ? self->block : 0;
}

void gpus_run_in_place(gpus *self, request *r) {
    gpus_open(self, r, NULL);
    while (!pool_wait(self->pool, r->watch->period)) report_progress(self);
    if (self->queue.cancelled) report_progress(self);
    gpus_close(self);
    r->finished += self->queue.finished;
    r->retries = self->queue.retries;
}

static void set_up(void *context) {
    gpu *g = context;
    g->feeder.queue = &g->all->queue;
    g->feeder.ring = ring_create(
        g->all->memory, engine_create(g->all->memory, g->device, &g->laid_out, g->code, g->thrust),
        GREATER(1, g->all->host_threads / g->all->count));
}

/* The module holds the runtime and the code of the toolkit that built it. */
static const thrust_calls *thrust_for(arena *memory, const device *d) {
    void *module = thrust_module_runs(d->capability, driver_version())
                       ? module_open(memory, "birk-thrust.so")
                       : NULL;
    return module ? library_symbol(module, "birk_thrust") : NULL;
}

static void load_kernel(gpus *self, gpu *g) {
    backend *base = self->base;
    const double start = seconds_now();
    g->code = gpu_compile(self->memory, &g->laid_out, g->device->capability, false);
    base->compile_seconds += seconds_now() - start;
    device_call(g->device, set_up, g);
    if (g->code.note) PUSH(self->memory, base->notes, g->code.note);
    base->lanes += g->feeder.ring->engine->most_slots;
    base->layout = LAYOUT_NAMES[g->laid_out.team ? LAYOUT_TEAM : LAYOUT_THREAD];
}

static void open_gpu(gpus *self, gpu *g, const problem *p, int ordinal, rival cpu) {
    device *d = device_identify(self->memory, ordinal);
    g->all = self;
    g->laid_out = lay_out_for_gpu(self->memory, p, d->capability, d->shared_bytes);
    if (p->layout == LAYOUT_TEAM && !g->laid_out.team)
        PUSH(self->memory, self->base->notes,
             "a team needs sm_70 or later, so each system has one thread");
    require_worthwhile(d, &g->laid_out, cpu);
    device_open(d);
    g->device = d;
    g->thrust = thrust_for(self->memory, g->device);
    if (!g->thrust)
        PUSH(self->memory, self->base->notes,
             "birk-thrust.so is missing, or built for a newer driver or device, so unfinished "
             "systems are not compacted and summaries are made on the host");
}

gpus *gpus_create(arena *memory, backend *base, const problem *p, placement where) {
    const int_list ordinals = devices_parse(memory, where.devices);
    gpus *self = NEW(memory, gpus, 1);
    text names = text_create(memory);
    *self = (gpus){
        .base = base,
        .memory = memory,
        .each = NEW(memory, gpu, ordinals.count),
        .count = ordinals.count,
        .host_threads = where.threads,
        .queue = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, .devices = ordinals.count},
        .delivery = {.digests = text_create(memory)}};
    for (int k = 0; k < ordinals.count; k++) {
        open_gpu(self, &self->each[k], p, ordinals.items[k], where.cpu);
        text_printf(&names, "%s%s", k ? ", " : "", self->each[k].device->name);
    }
    base->threads = ordinals.count;
    base->hardware = names.data;
    base->simulated = strstr(names.data, "stand-in") != NULL;
    for (int k = 0; k < ordinals.count; k++) load_kernel(self, &self->each[k]);
    self->pool = pool_create(memory, ordinals.count);
    return self;
}
