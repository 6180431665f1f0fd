/* The cuda back end: one or more devices, each with its own thread, on one queue of blocks. */
#include "backend/cuda/feeding/gpus.h"

#include <math.h>
#include <string.h>

#include "backend/cuda/driver/toolkit.h"
#include "backend/cuda/layout.h"
#include "backend/team.h"
#include "base/file.h"
#include "base/module.h"

/* A block is what is copied at once. Each device should get several, to end with the others. */
static const double BLOCK_BYTES = 8 << 20, BLOCKS_PER_DEVICE = 64;

static void set_up(void *context) {
    gpu *g = context;
    g->feeder.queue = &g->all->queue;
    g->feeder.ring = ring_create(
        g->memory, engine_create(g->memory, g->device, &g->laid_out, g->code, g->thrust));
}

static void feed(void *context) {
    gpu *g = context;
    if (g->all->line)
        feeder_run(&g->feeder);
    else
        feeder_run_in_place(&g->feeder, g->all->request);
}

static birk_code try_feeding(gpu *g) {
    TRY(here);
    device_call(g->device, feed, g);
    return scope_leave(&here);
}

void cancel_run(gpus *self) {
    pthread_mutex_lock(&self->queue.lock);
    self->queue.cancelled = true;
    pthread_cond_broadcast(&self->queue.changed);
    pthread_mutex_unlock(&self->queue.lock);
}

/* When one device fails, the others stop too. */
static void drive(void *context, int index) {
    gpus *self = context;
    birk_code code = try_feeding(&self->each[index]);
    if (code != BIRK_OK) cancel_run(self);
    check(code);
}

void report_progress(gpus *self) {
    const request *r = self->request;
    if (!self->queue.cancelled &&
        watcher_cancels(r->watch, r->finished + self->queue.finished, r->work.count))
        cancel_run(self);
}

static birk_code try_delivering(gpus *self) {
    TRY(here);
    if (self->line) deliver_blocks(self);
    return scope_leave(&here);
}

static void open_queue(gpus *self, request *r, const conveyor *line) {
    shared_queue *queue = &self->queue;
    self->request = r;
    self->line = line;
    queue->count = r->work.retries_only ? r->retries : r->work.count;
    queue->next = 0;
    queue->finished = 0;
    queue->retries = 0;
    queue->cancelled = false;
}

/* The devices' threads have ended before any failure leaves this. */
static void work_through(gpus *self) {
    backend *base = &self->base;
    outcome delivery;
    pool_start(self->pool, base->threads, drive, self);
    outcome_record(&delivery, try_delivering(self));
    if (delivery.code != BIRK_OK) cancel_run(self);
    while (!pool_wait(self->pool, self->request->watch->period)) report_progress(self);
    outcome_check(&delivery);
    if (self->queue.cancelled) fail_cancelled();
    self->request->finished += self->queue.finished;
    self->request->retries = self->queue.retries;
    base->kernel_seconds = base->copy_seconds = 0;
    for (int k = 0; k < base->threads; k++) {
        const ring *g = self->each[k].feeder.ring;
        base->kernel_seconds = fmax(base->kernel_seconds, g->engine->seconds);
        base->copy_seconds = fmax(base->copy_seconds, g->load_seconds + g->fetch_seconds);
    }
}

static int64_t share_of(const gpus *self) {
    return (self->queue.count + self->base.threads - 1) / self->base.threads;
}

/* Leaves a ring without places if its blocks do not fit. A device may do twice its share. */
static void reserve(void *context) {
    gpu *g = context;
    const gpus *all = g->all;
    const int64_t most = all->base.threads > 1 ? 2 * share_of(all) : all->queue.count;
    engine_reserve(g->feeder.ring->engine, share_of(all));
    if (!ring_reserve(g->feeder.ring, all->request, all->line, all->block, most))
        g->feeder.ring->places = 0;
}

static bool reserve_all(gpus *self) {
    for (gpu *g = self->each; g < self->each + self->base.threads; g++) {
        device_call(g->device, reserve, g);
        if (g->feeder.ring->places == 0) return false;
    }
    return true;
}

static void begin(void *context) {
    gpu *g = context;
    feeder_begin(&g->feeder, g->all->request, share_of(g->all));
}

static int64_t usual_block(const gpus *self) {
    const double each = ((double)self->request->work.times * self->line->row_width +
                         self->line->input_width) *
                        sizeof(double),
                 least = (double)self->base.lanes / self->base.threads /
                         (self->base.threads > 1 ? 4 : 1),
                 even = fmax((double)share_of(self) / BLOCKS_PER_DEVICE, least);
    return (int64_t)ceil(fmin(BLOCK_BYTES / each, even));
}

static bool begin_conveying(gpus *self, const conveyor *line) {
    const backend *base = &self->base;
    self->block = line->block ? line->block : usual_block(self);
    if (!line->insists && self->block > share_of(self)) self->block = share_of(self);
    for (; !reserve_all(self); self->block /= 2) {
        if (line->insists) return false;
        if (self->block == 1)
            fail(BIRK_ERROR_SYSTEM,
                 "%s is out of memory for even one system's results; try fewer output times",
                 base->hardware);
    }
    for (int k = 0; k < base->threads; k++)
        device_call(self->each[k].device, begin, &self->each[k]);
    return true;
}

/* A change of layout that failed may have left a device without one. */
bool gpus_run(gpus *self, request *r, const conveyor *line) {
    gpus_adopt(self, self->size);
    open_queue(self, r, line);
    if (line && !begin_conveying(self, line)) return false;
    work_through(self);
    return true;
}

static bool convey(backend *base, request *r, const conveyor *line) {
    reconsider_layout((gpus *)base, r, line);
    return gpus_run((gpus *)base, r, line);
}

static void wait_for_stream(void *stream) { CU(cuStreamSynchronize, stream); }

/* The caller's stream is waited for on the caller's thread: cudaStreamPerThread is another on each.
 */
static void run(backend *base, request *r) {
    gpus *self = (gpus *)base;
    if (!r->on_device) {
        run_on_columns(self, r);
        return;
    }
    if (base->threads > 1)
        bad_input("a run on the device needs a solver with one device, not %d", base->threads);
    if ((double)r->work.count > MOST_PLACES)
        bad_input("a run on the device takes at most %.0f systems", MOST_PLACES);
    device_call(self->each->device, wait_for_stream, r->stream);
    convey(base, r, NULL);
}

/* The module holds the runtime and the code of the toolkit that built it. */
static const thrust_calls *thrust_for(arena *memory, const device *d) {
    void *module = generation_suits(CUDA_VERSION / 1000, d->capability)
                       ? module_open(memory, "birk-thrust.so")
                       : NULL;
    return module ? library_symbol(module, "birk_thrust") : NULL;
}

/* All that can fail for want of a compiler comes before the old layout is given up. */
static void lay_out(gpus *self, gpu *g, int size) {
    arena *memory = arena_child(self->memory), *old = g->memory;
    const double start = seconds_now();
    const problem laid_out = sized_layout(memory, self->problem, size, g->device->shared_bytes);
    g->code = gpu_compile(memory, &laid_out, g->device->capability, false);
    self->base.compile_seconds += seconds_now() - start;
    if (old) arena_reset(old);
    g->memory = memory;
    g->laid_out = laid_out;
    g->feeder.ring = NULL;
    device_call(g->device, set_up, g);
    if (g->code.note) self->base.note = arena_printf(self->memory, "%s", g->code.note);
}

void gpus_adopt(gpus *self, int size) {
    int lanes = 0;
    for (gpu *g = self->each; g < self->each + self->base.threads; g++) {
        if (!g->feeder.ring || g->laid_out.sizes.team != size) lay_out(self, g, size);
        lanes += g->feeder.ring->engine->most_slots;
    }
    self->size = size;
    self->base.lanes = lanes;
    self->base.layout = LAYOUT_NAMES[size ? LAYOUT_TEAM : LAYOUT_THREAD];
}

static void open_gpu(gpus *self, gpu *g, int ordinal) {
    g->all = self;
    g->device = device_open(self->memory, ordinal);
    g->thrust = thrust_for(self->memory, g->device);
    if (!g->thrust)
        self->base.note =
            "birk-thrust.so is missing, or built for a newer driver or device, so unfinished "
            "systems are not compacted and summaries are made on the host";
}

backend *cuda_backend(arena *memory, const problem *p, placement where) {
    int_list ordinals = devices_parse(memory, where.devices);
    gpus *self = NEW(memory, gpus, 1);
    text names = text_create(memory);
    problem *reordered = NEW(memory, problem, 1);
    *reordered = problem_for_gpu(memory, p);
    *self = (gpus){
        .base = {.run = run,
                 .convey = convey,
                 .name = "cuda",
                 .threads = ordinals.count,
                 .is_device = true},
        .memory = memory,
        .problem = reordered,
        .expected = where.expected,
        .no_outputs = NEW(memory, column, problem_outputs(p)),
        .each = NEW(memory, gpu, ordinals.count),
        .run_memory = arena_child(memory),
        .cells = NEW(memory, int, p->sizes.inputs + problem_outputs(p)),
        .queue = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, .devices = ordinals.count}};
    for (int k = 0; k < ordinals.count; k++) {
        open_gpu(self, &self->each[k], ordinals.items[k]);
        text_printf(&names, "%s%s", k ? ", " : "", self->each[k].device->name);
    }
    self->base.hardware = names.data;
    self->base.simulated = strstr(names.data, "stand-in") != NULL;
    gpus_adopt(self, first_layout(self));
    self->pool = pool_create(memory, ordinals.count);
    return &self->base;
}
