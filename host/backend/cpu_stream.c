#include "backend/cpu_stream.h"

#include <math.h>

#include "base/file.h"

/* A block aims at this many bytes for two threads, which the processor's cache can hold. But it
 * must refill the lanes some times over, as they run empty at its end. */
static const double BLOCK_BYTES = 2 << 20, MOST_BLOCK_BYTES = 128 << 20, LANE_FILLS = 16;
/* Cheap systems can be followed by dear ones, so a block is at most this many times the last. */
static const double MOST_GROWTH = 16;

enum { PLACES = 2 };

typedef struct {
    block_stream base;
    backend *on;
    const problem *problem;
    pool *helpers;
    column *columns;
    buffer inputs, aside, rows[PLACES];
    solved_block blocks[PLACES];

    stream_plan plan;
    request request;
    int64_t largest, size;    /* of any block, and of the next */
    int64_t cursor, taken;    /* the next system's number, and how many came before it */
    int64_t solved, released; /* blocks */
} cpu_stream;

static void open_stream(block_stream *base, const request *r, const stream_plan *plan) {
    cpu_stream *self = (cpu_stream *)base;
    const double each = (double)(plan_input_bytes(plan, 1) +
                                 (plan->arrays ? (size_t)plan->times * sizeof(double)
                                               : plan_row_bytes(plan, 1))),
                 least = LANE_FILLS * self->on->lanes,
                 usual = fmax(BLOCK_BYTES * ceil(self->on->threads / 2.0) / each, least);
    self->plan = *plan;
    self->request = *r;
    self->largest =
        (int64_t)fmax(1, fmin(fmin(plan->block ? (double)plan->block : usual, (double)plan->count),
                              MOST_BLOCK_BYTES / each));
    self->size = plan->block || plan->seconds == 0 ? self->largest
                                                   : (int64_t)fmin(least, (double)self->largest);
    self->cursor = self->taken = self->solved = self->released = 0;
}

static void adapt_size(cpu_stream *self, double count, double seconds) {
    if (self->plan.block || self->plan.seconds == 0) return;
    const double fitting = count * fmin(self->plan.seconds / seconds, MOST_GROWTH);
    self->size = (int64_t)fmin(fmax(fitting, LANE_FILLS * self->on->lanes), (double)self->largest);
}

static solved_block *next_block(block_stream *base, double patience) {
    cpu_stream *self = (cpu_stream *)base;
    const stream_plan *plan = &self->plan;
    system_range systems = plan->source.range_from(plan->source.user, self->cursor);
    (void)patience;
    if (systems.count <= 0 || self->solved - self->released == PLACES) return NULL;
    if (systems.count > self->size) systems.count = self->size;
    const int place = (int)(self->solved % PLACES);
    cell *inputs = buffer_reserve(&self->inputs, plan_input_bytes(plan, self->largest));
    solved_block *b = &self->blocks[place];
    *b = (solved_block){.systems = systems};
    if (!plan->arrays)
        b->rows = buffer_reserve(&self->rows[place], plan_row_bytes(plan, self->largest));
    if (plan->output_cells[OUTPUT_END_TIME] == ASIDE)
        b->aside =
            buffer_reserve(&self->aside, (size_t)(self->largest * plan->times) * sizeof(double));
    plan_fill(plan, self->helpers, self->on->threads, systems, inputs, plan->has_keys ? b : NULL);

    request r = block_request(plan, self->problem, self->request, self->columns, inputs, b);
    const double start = seconds_now();
    r.finished = self->taken;
    self->on->run(self->on, &r);
    adapt_size(self, (double)systems.count, seconds_now() - start);
    b->retries = r.retries;
    block_count_endings(plan, b);
    self->cursor = systems.first + systems.count;
    self->taken += systems.count;
    self->solved++;
    return b;
}

static void release_block(block_stream *base) { ((cpu_stream *)base)->released++; }

static void close_stream(block_stream *base) { (void)base; }

static int64_t demand(block_stream *base, int64_t given) {
    const cpu_stream *self = (cpu_stream *)base;
    return given > self->taken ? 0 : self->size;
}

block_stream *cpu_stream_create(arena *memory, backend *on, const problem *p, pool *helpers) {
    cpu_stream *self = NEW(memory, cpu_stream, 1);
    *self = (cpu_stream){.base = {open_stream, next_block, release_block, close_stream, demand},
                         .on = on,
                         .problem = p,
                         .helpers = helpers,
                         .columns = NEW(memory, column, p->sizes.inputs + problem_outputs(p)),
                         .inputs = buffer_create(memory),
                         .aside = buffer_create(memory),
                         .rows = {buffer_create(memory), buffer_create(memory)}};
    return &self->base;
}
