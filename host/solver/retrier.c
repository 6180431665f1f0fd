#include "solver/retrier.h"

struct retrier {
    block_stream base;
    arena *memory;
    setup *setup;
    backend *first, *fallback;
    backend_factory *factory;
    const problem *problem;
    placement where;
    int64_t retried;

    /* Of the open stream. */
    request request;
    stream_plan plan;
    column *columns;
    buffer inputs;
};

static void pass_on_late_note(retrier *self) {
    if (self->first->late_note) setup_warn(self->setup, self->first->late_note);
    self->first->late_note = NULL;
}

/* A GPU's retries go to the CPU. One of its threads could take so long over a dense LU, which no
 * launch can cut, that a display's watchdog would end the process. */
static backend *fallback_of(retrier *self) {
    if (self->fallback) return self->fallback;
    backend_factory *factory = self->first->is_device ? portable_backend : self->factory;
    problem *p = NEW(self->memory, problem, 1);
    *p = fallback_problem(self->memory, self->problem);
    return self->fallback = factory(self->memory, p, self->where);
}

/* Runs again those r->retries systems whose status says so. `total` systems are in the run. */
static void retry(retrier *self, request *r, int64_t total) {
    enum { FEW = 1000, SMALL_SHARE = 100 };
    backend *fallback = fallback_of(self);
    self->retried += r->retries;
    if (self->first->is_device && self->retried > FEW && self->retried > total / SMALL_SHARE)
        setup_warn(self->setup, "many systems needed pivoting, and ran again on the CPU; --linear "
                                "dense or cublas pivots on the GPU");
    r->work.may_retry = 0;
    r->work.retries_only = !r->on_device;
    if (r->on_device)
        self->first->hand_over(self->first, fallback, r);
    else
        fallback->run(fallback, r);
}

void retrier_run(retrier *self, request *r) {
    self->retried = 0;
    if (r->work.count == 0) return;
    r->work.may_retry = has_fallback(self->problem);
    self->first->run(self->first, r);
    pass_on_late_note(self);
    if (r->retries) retry(self, r, r->work.count);
}

static block_stream *inner(block_stream *base) { return ((retrier *)base)->first->stream; }

static void open_stream(block_stream *base, const request *r, const stream_plan *plan) {
    retrier *self = (retrier *)base;
    self->retried = 0;
    self->plan = *plan;
    self->request = (request){.work = self->setup->work, .watch = r->watch};
    job *work = &self->request.work;
    work->count = plan->count;
    work->times = plan->times;
    work->inputs = r->work.inputs;
    work->own_times = r->work.own_times;
    work->may_retry = has_fallback(self->problem);
    if (plan->count) inner(base)->open(inner(base), &self->request, plan);
}

/* A GPU's inputs do not come back with its rows, so they are made again. */
static solved_block *next_block(block_stream *base, double patience) {
    retrier *self = (retrier *)base;
    const stream_plan *plan = &self->plan;
    solved_block *b = inner(base)->next(inner(base), patience);
    pass_on_late_note(self);
    if (!b || !b->retries) return b;
    cell *inputs = buffer_reserve(&self->inputs, plan_input_bytes(plan, b->systems.count));
    plan->source.fill(plan->source.user, b->systems, inputs);
    request r = block_request(plan, self->problem, self->request, self->columns, inputs, b);
    r.retries = b->retries;
    retry(self, &r, plan->count);
    b->retries = 0;
    block_count_endings(plan, b);
    return b;
}

static void release_block(block_stream *base) { inner(base)->release(inner(base)); }

static void close_stream(block_stream *base) {
    inner(base)->close(inner(base));
    pass_on_late_note((retrier *)base);
}

static int64_t demand(block_stream *base, int64_t given) {
    return inner(base)->demand(inner(base), given);
}

retrier *retrier_create(arena *memory, setup *s, backend *first, backend_factory *factory,
                        const problem *p, placement where) {
    retrier *self = NEW(memory, retrier, 1);
    *self = (retrier){{open_stream, next_block, release_block, close_stream, demand},
                      memory,
                      s,
                      first,
                      .factory = factory,
                      .problem = p,
                      .where = where,
                      .columns = NEW(memory, column, p->sizes.inputs + problem_outputs(p)),
                      .inputs = buffer_create(memory)};
    return self;
}

block_stream *retrier_stream(retrier *self) { return &self->base; }
int64_t retrier_count(const retrier *self) { return self->retried; }
