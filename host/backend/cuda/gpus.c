/* The cuda back end: one or more devices, each with its own thread, on one queue of chunks. */
#include "backend/cuda/gpus.h"

#include <math.h>
#include <string.h>

#include "base/file.h"
#include "base/module.h"

static void set_up(void *context) {
    gpu *g = context;
    g->engine = engine_create(g->memory, g->device, g->all->problem, g->code, g->all->thrust);
    g->feeder = feeder_create(g->memory, g->engine);
}

static void feed(void *context) {
    gpu *g = context;
    g->copy_seconds = feeder_run(g->feeder, &g->all->queue);
}

static birk_code try_feeding(gpu *g) {
    TRY(here);
    device_call(g->device, feed, g);
    return scope_leave(&here);
}

/* When one device fails, the others stop too. */
static void drive(void *context, int index) {
    gpus *self = context;
    birk_code code = try_feeding(&self->each[index]);
    if (code != BIRK_OK) self->queue.totals.cancelled = true;
    check(code);
}

static void run(backend *base, request *r) {
    gpus *self = (gpus *)base;
    tally *totals = &self->queue.totals;
    if (r->on_device && base->threads > 1)
        bad_input("a run on the device needs a solver with one device, not %d", base->threads);
    self->queue = (shared_queue){.request = r, .devices = base->threads};
    pool_start(self->pool, base->threads, drive, self);
    while (!pool_wait(self->pool, r->watch->period))
        if (!totals->cancelled &&
            watcher_cancels(r->watch, r->finished + totals->finished, r->work.count))
            totals->cancelled = true;
    if (totals->cancelled) fail_cancelled();
    r->finished += totals->finished;
    r->retries = totals->retries;
    base->kernel_seconds = base->copy_seconds = 0;
    for (const gpu *g = self->each; g < self->each + base->threads; g++) {
        base->kernel_seconds = fmax(base->kernel_seconds, g->engine->seconds);
        base->copy_seconds = fmax(base->copy_seconds, g->copy_seconds);
    }
}

backend *cuda_backend(arena *memory, const problem *p, placement where) {
    int_list ordinals = devices_parse(memory, where.devices);
    gpus *self = NEW(memory, gpus, 1);
    int driver = 0;
    CU(cuDriverGetVersion, &driver);
    /* The module holds the runtime and the PTX of the toolkit that built it. */
    void *module = driver >= CUDA_VERSION ? module_open(memory, "birk-thrust.so") : NULL;
    self->problem = p;
    self->thrust = module ? library_symbol(module, "birk_thrust") : NULL;
    self->each = NEW(memory, gpu, ordinals.count);
    self->base = (backend){.run = run, .name = "cuda", .threads = ordinals.count};
    if (!module)
        self->base.note = "birk-thrust.so is missing or newer than the driver, so unfinished "
                          "systems are not compacted and summaries are made on the host";
    text names = text_create(memory);
    for (int k = 0; k < ordinals.count; k++) {
        gpu *g = &self->each[k];
        *g = (gpu){.all = self, .memory = arena_child(memory)};
        g->device = device_open(g->memory, ordinals.items[k]);
        const double start = seconds_now();
        g->code = gpu_compile(g->memory, p, g->device->capability, false);
        self->base.compile_seconds += seconds_now() - start;
        device_call(g->device, set_up, g);
        text_printf(&names, "%s%s", k ? ", " : "", g->device->name);
        self->base.lanes += g->engine->most_slots;
        if (g->code.note) self->base.note = g->code.note;
    }
    self->base.hardware = names.data;
    self->base.simulated = strstr(names.data, "stand-in") != NULL;
    self->pool = pool_create(memory, ordinals.count);
    return &self->base;
}
