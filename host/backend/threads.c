#include "backend/threads.h"

#include <math.h>
#include <stdatomic.h>

#include "base/file.h"
#include "base/pool.h"

/* Operations between two looks at the callback: about a millisecond. */
static const double SLICE = 1e6;
/* A thread claims at most this many systems at once, and so few that it comes back often. */
enum { LARGEST_GRAIN = 256, CLAIMS_PER_THREAD = 64 };

typedef struct {
    backend base;
    const problem *problem;
    cpu_kernel kernel;
    arena *memory;
    pool *pool;
    void **lanes; /* each thread's memory, made when first needed */
    int budget;
    request *request;
    atomic_bool cancelled;
    unsigned long long counters[COUNTER_COUNT];
} threaded;

static void report(threaded *self) {
    int64_t done = self->request->finished +
                   (int64_t)__atomic_load_n(&self->counters[COUNTER_FINISHED], __ATOMIC_RELAXED);
    if (!self->cancelled && watcher_cancels(self->request->watch, done, self->request->work.count))
        self->cancelled = true;
}

static void work_through(threaded *self, int worker, bool reports) {
    for (int begins = 1;
         !self->cancelled &&
         self->kernel.run(&self->request->work, self->lanes[worker], begins, self->budget);
         begins = 0)
        if (reports) report(self);
}

static void help(void *context, int worker) { work_through(context, worker + 1, false); }

static void run(backend *base, request *r) {
    threaded *self = (threaded *)base;
    const double start = seconds_now();
    const int64_t groups = (r->work.count + self->kernel.lanes - 1) / self->kernel.lanes;
    const int workers = groups < base->threads ? (int)groups : base->threads;
    for (int k = 0; k < workers; k++) {
        if (self->lanes[k]) continue;
        self->lanes[k] = arena_alloc(self->memory, 1, self->kernel.bytes);
        if (self->kernel.prepare) self->kernel.prepare(self->lanes[k], self->problem);
    }
    for (int k = 0; k < COUNTER_COUNT; k++) self->counters[k] = 0;
    self->request = r;
    self->cancelled = false;
    r->work.counters = self->counters;
    r->work.grain = workers == 1
                        ? r->work.count
                        : (long long)fmin(1 + (double)r->work.count / (workers * CLAIMS_PER_THREAD),
                                          LARGEST_GRAIN);

    if (workers > 1) pool_start(self->pool, workers - 1, help, self);
    work_through(self, 0, true);
    while (workers > 1 && !pool_wait(self->pool, r->watch->period)) report(self);
    if (self->cancelled) fail_cancelled();
    r->finished += (int64_t)self->counters[COUNTER_FINISHED];
    r->retries = (int64_t)self->counters[COUNTER_RETRIES];
    base->kernel_seconds = seconds_now() - start;
}

backend *threaded_backend(arena *memory, const char *name, const problem *p, cpu_kernel kernel,
                          int threads) {
    threaded *self = NEW(memory, threaded, 1);
    self->base = (backend){.run = run,
                           .name = name,
                           .hardware = processor_field(memory, "model name"),
                           .threads = threads,
                           .lanes = threads * kernel.lanes};
    self->problem = p;
    self->kernel = kernel;
    self->memory = memory;
    self->pool = pool_create(memory, threads - 1);
    self->lanes = NEW(memory, void *, threads);
    self->budget = 1 + (int)(SLICE / problem_cost(p));
    return &self->base;
}
