#include "backend/threads.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>

#include "backend/cpu_stream.h"
#include "base/file.h"

/* Operations between two looks at the callback: about a millisecond. */
static const double SLICE = 1e6;
/* A thread claims at most this many systems at once, and so few that it comes back often. */
enum { LARGEST_GRAIN = 256, CLAIMS_PER_THREAD = 64 };

/* What a parameter's sensitivities add to a step, as a share of the rest of it. This is about the
 * least of any model, so that systems wait for their turn only where that surely pays. */
static const double SENSITIVITY_COST = 0.1;

/* Seconds of work, before they tell how long the rest will take. */
static const double SHORTEST_TRIAL = 0.05;

typedef struct {
    cpu_kernel kernel;
    void **lanes; /* each thread's memory, made when first needed */
} tier;

typedef struct {
    backend base;
    const problem *problem;
    tier tiers[2];
    atomic_int newest; /* of those */
    upgrade offer;
    char trouble[MESSAGE_SIZE];
    int64_t expected, solved; /* systems, over all runs */
    double seconds, start;    /* of the earlier runs, and of this one */
    arena *memory;
    pool *pool;
    int budget, workers;
    request *request;
    atomic_bool cancelled;
    unsigned long long counters[COUNTER_COUNT];
} threaded;

static int64_t finished(threaded *self) {
    return (int64_t)__atomic_load_n(&self->counters[COUNTER_FINISHED], __ATOMIC_RELAXED);
}

static void report(threaded *self) {
    if (!self->cancelled &&
        watcher_cancels(self->request->watch, self->request->finished + finished(self),
                        self->request->work.count))
        self->cancelled = true;
}

static void equip_workers(threaded *self, tier *t) {
    if (!t->lanes) t->lanes = NEW(self->memory, void *, self->base.threads);
    for (int k = 0; k < self->workers; k++) {
        if (t->lanes[k]) continue;
        t->lanes[k] = arena_alloc(self->memory, 1, t->kernel.bytes);
        if (t->kernel.prepare) t->kernel.prepare(t->lanes[k], self->problem);
    }
}

/* A caller who has gone past the work that it announced is taken to go on for as long again. */
static bool is_worth_upgrading(threaded *self) {
    const double seconds = self->seconds + seconds_now() - self->start,
                 done = (double)(self->solved + finished(self));
    const double left = (double)GREATER(self->expected, self->solved + self->request->work.count) -
                        done - self->base.lanes;
    if (self->solved >= self->expected && self->seconds > self->offer.worth) return true;
    return seconds > SHORTEST_TRIAL &&
           left * seconds > self->offer.worth * (done + self->base.lanes);
}

static birk_code make_upgrade(threaded *self, upgrade offer) {
    TRY(here);
    self->tiers[1].kernel = offer.make(offer.context);
    equip_workers(self, &self->tiers[1]);
    self->newest = 1;
    return scope_leave(&here);
}

/* The other threads go on meanwhile, and all do if it fails. */
static void consider_upgrade(threaded *self) {
    const upgrade offer = self->offer;
    if (!offer.make || !is_worth_upgrading(self)) return;
    self->offer.make = NULL;
    const birk_code code = make_upgrade(self, offer);
    if (code == BIRK_CANCELLED) self->cancelled = true;
    if (code == BIRK_ERROR_SYSTEM)
        snprintf(self->trouble, sizeof self->trouble, "went on with the slower portable kernel: %s",
                 birk_error_message());
    if (code == BIRK_ERROR_SYSTEM) self->base.late_note = self->trouble;
}

/* Once there is a newer kernel, this one is shown an empty queue, and ends the systems that it has.
 * Returns whether that happened. */
static bool work_on_tier(threaded *self, int index, int worker) {
    const tier *t = &self->tiers[index];
    job own = self->request->work;
    unsigned long long closed[COUNTER_COUNT] = {[COUNTER_QUEUE] = (unsigned long long)own.count};
    for (int begins = 1;
         !self->cancelled && t->kernel.run(&own, t->lanes[worker], begins, self->budget);
         begins = 0) {
        if (worker == 0) report(self);
        if (worker == 0) consider_upgrade(self);
        if (self->newest > index) own.counters = closed;
    }
    if (own.counters != closed) return false;
    for (int k = COUNTER_FINISHED; k <= COUNTER_RETRIES; k++)
        __atomic_fetch_add(&self->counters[k], closed[k], __ATOMIC_RELAXED);
    return true;
}

static void work_through(threaded *self, int worker) {
    for (int index = self->newest; work_on_tier(self, index, worker);) index++;
}

static void help(void *context, int worker) { work_through(context, worker + 1); }

/* How many lanes share the parameters of each system. More of them shorten a system's run, but
 * leave room for fewer systems at once. */
static int best_replicas(const threaded *self, int64_t systems) {
    const double parameters = self->problem->sizes.sensitivities;
    double least = INFINITY;
    int best = 1;
    for (int replicas = 1; replicas <= self->tiers[0].kernel.lanes; replicas *= 2) {
        const double turns = ceil((double)systems * replicas / self->base.lanes),
                     cost = turns * (1 + SENSITIVITY_COST * ceil(parameters / replicas));
        if (cost < least) least = cost, best = replicas;
    }
    return best;
}

static void open_run(threaded *self, request *r) {
    r->work.replicas = best_replicas(self, r->work.count);
    const int lanes = self->tiers[0].kernel.lanes / r->work.replicas;
    const int64_t groups = (r->work.count + lanes - 1) / lanes;
    self->workers = groups < self->base.threads ? (int)groups : self->base.threads;
    self->start = seconds_now();
    self->request = r;
    self->cancelled = false;
    for (int k = 0; k < COUNTER_COUNT; k++) self->counters[k] = 0;
    consider_upgrade(self);
    equip_workers(self, &self->tiers[self->newest]);
    r->work.counters = self->counters;
    r->work.grain = (long long)fmin(1 + (double)r->work.count / (self->workers * CLAIMS_PER_THREAD),
                                    LARGEST_GRAIN);
}

static void run(backend *base, request *r) {
    threaded *self = (threaded *)base;
    open_run(self, r);
    if (self->workers > 1) pool_start(self->pool, self->workers - 1, help, self);
    work_through(self, 0);
    while (self->workers > 1 && !pool_wait(self->pool, r->watch->period)) report(self);
    if (self->cancelled) fail_cancelled();
    r->finished += finished(self);
    r->retries = (int64_t)self->counters[COUNTER_RETRIES];
    base->kernel_seconds = seconds_now() - self->start;
    self->seconds += base->kernel_seconds;
    self->solved += r->work.count;
}

void threaded_offer(backend *base, upgrade faster) { ((threaded *)base)->offer = faster; }

backend *threaded_backend(arena *memory, const char *name, const problem *p, cpu_kernel kernel,
                          placement where) {
    threaded *self = NEW(memory, threaded, 1);
    self->base = (backend){.run = run,
                           .name = name,
                           .hardware = processor_field(memory, "model name"),
                           .threads = where.threads,
                           .lanes = where.threads * kernel.lanes};
    self->problem = p;
    self->tiers[0].kernel = kernel;
    self->expected = where.expected;
    self->memory = memory;
    self->pool = pool_create(memory, where.threads - 1);
    self->base.stream = cpu_stream_create(memory, &self->base, p, self->pool);
    self->budget = 1 + (int)(SLICE / problem_cost(p));
    return &self->base;
}
