#include "solver/verifier.h"

#include <math.h>
#include <string.h>

static const double TIGHTENING = 1e-4, LEAST_TIGHTENING = 0.1, MORE_STEPS = 10;

void verifier_check(const setup *own) {
    if (own->work.rtol * LEAST_TIGHTENING < SMALLEST_RTOL)
        bad_input("--verify: no tolerance is much tighter than --rtol %g; give %g or more",
                  own->work.rtol, SMALLEST_RTOL / LEAST_TIGHTENING);
}

birk_options *verifier_options(arena *memory, const setup *own, const char *backend_name) {
    birk_options *options = options_copy(memory, own->options);
    for (option which = 0; which < OPTION_COUNT; which++)
        if (option_has(which, NOT_FOR_REFERENCE)) option_replace(options, which, NULL);
    option_replace(options, OPTION_BACKEND, backend_name);
    option_replace(options, OPTION_RTOL,
                   arena_printf(memory, "%.17g", fmax(own->work.rtol * TIGHTENING, SMALLEST_RTOL)));
    return options;
}

void verifier_tighten(setup *reference, const setup *own) {
    const int states = own->model->sizes.states;
    double *atol = NEW(reference->memory, double, states + 1);
    for (int i = 0; i <= states; i++) atol[i] = own->work.atol[i] * TIGHTENING;
    reference->work.atol = atol;
    reference->work.max_steps = (own->work.max_steps + own->work.steps) * MORE_STEPS;
}

typedef struct verifier verifier;

/* One of the two runs. Its rows end with those of the compared outputs that the caller's lack. */
typedef struct {
    verifier *of;
    block_stream *stream;
    stream_plan plan;
    int *cells; /* the plan's output_cells */
    watcher watch;
    int64_t done;        /* systems, as it last reported */
    solved_block *block; /* in hand, or NULL */
    int64_t compared;    /* of that block's systems */
} side;

struct verifier {
    block_stream base;
    const setup *setup;
    int outputs; /* the kernel's */
    side own, reference;
    stream_plan plan;
    watcher *watch;
};

/* Each run of a system counts half. */
static int forward_progress(void *user, int64_t done, int64_t total) {
    side *from = user;
    const verifier *v = from->of;
    (void)total;
    from->done = GREATER(from->done, done);
    return watcher_cancels(v->watch, (v->own.done + v->reference.done) / 2, v->plan.count);
}

static void open_side(verifier *v, side *on, request r) {
    static const int COMPARED[] = {OUTPUT_STATUS, OUTPUT_T0, OUTPUT_END_TIME};
    for (int k = -COUNT(COMPARED); k < v->setup->model->sizes.states; k++) {
        int *place = &on->cells[k < 0 ? COMPARED[k + COUNT(COMPARED)] : OUTPUT_STATES + k];
        if (*place < 0) *place = on->plan.row_width++;
    }
    on->plan.output_cells = on->cells;
    on->plan.digested = 0;
    on->plan.arrays = NULL;
    on->watch = (watcher){forward_progress, on, r.watch->period / 2, 0};
    on->block = NULL;
    on->done = on->compared = 0;
    r.watch = &on->watch;
    on->stream->open(on->stream, &r, &on->plan);
}

static void open_stream(block_stream *base, const request *r, const stream_plan *plan) {
    verifier *v = (verifier *)base;
    v->plan = v->own.plan = v->reference.plan = *plan;
    v->watch = r->watch;
    v->reference.plan.row_width = 0;
    v->reference.plan.has_keys = false;
    for (int k = 0; k < v->outputs; k++) {
        v->own.cells[k] = plan->output_cells[k];
        v->reference.cells[k] = NO_CELL;
    }
    open_side(v, &v->own, *r);
    open_side(v, &v->reference, *r);
}

static double in_tolerances(double difference, double tolerance) {
    return difference == 0 ? 0 : isnan(difference) ? INFINITY : fabs(difference) / tolerance;
}

/* NaN for a row without a result. Infinite where the reference does not end as the row did. */
static double estimate(const verifier *v, const cell *row, const cell *reference) {
    const job *work = &v->setup->work;
    const int *own = v->own.cells, *other = v->reference.cells;
    const int64_t status = row[own[OUTPUT_STATUS]].integer;
    if (status > STATUS_STOPPED) return NAN;
    if (status != reference[other[OUTPUT_STATUS]].integer) return INFINITY;
    if (isnan(row[own[OUTPUT_STATES]].real) && isnan(reference[other[OUTPUT_STATES]].real))
        return NAN;
    const double end = reference[other[OUTPUT_END_TIME]].real;
    double largest = in_tolerances(row[own[OUTPUT_END_TIME]].real - end,
                                   work->rtol * fabs(end - reference[other[OUTPUT_T0]].real));
    for (int i = 0; i < v->setup->model->sizes.states; i++) {
        const double value = reference[other[OUTPUT_STATES + i]].real;
        largest = fmax(largest, in_tolerances(row[own[OUTPUT_STATES + i]].real - value,
                                              work->rtol * fabs(value) + work->atol[i]));
    }
    return largest;
}

static int64_t left_of(const side *on) { return on->block->systems.count - on->compared; }

static cell *row_of(const side *on, int64_t row) {
    return on->block->rows + (on->compared * on->plan.times + row) * on->plan.row_width;
}

/* Compares the systems that both blocks in hand have, and narrows their rows to the caller's. */
static void compare(verifier *v) {
    const stream_plan *plan = &v->plan;
    const int place = plan->output_cells[v->outputs];
    const int64_t count =
        left_of(&v->own) < left_of(&v->reference) ? left_of(&v->own) : left_of(&v->reference);
    cell *to = v->own.block->rows + v->own.compared * plan->times * plan->row_width;
    for (int64_t k = 0; k < count * plan->times; k++, to += plan->row_width) {
        cell *row = row_of(&v->own, k);
        if (place != NO_CELL) row[place].real = estimate(v, row, row_of(&v->reference, k));
        memmove(to, row, (size_t)plan->row_width * sizeof(cell));
    }
    v->own.compared += count;
    v->reference.compared += count;
}

static bool has_block(side *on, double patience) {
    if (on->block) return true;
    on->compared = 0;
    on->block = on->stream->next(on->stream, patience);
    return on->block != NULL;
}

/* The two streams have the same systems in the same order, but their blocks may differ in size. */
static solved_block *next_block(block_stream *base, double patience) {
    verifier *v = (verifier *)base;
    if (!has_block(&v->own, patience)) return NULL;
    while (left_of(&v->own)) {
        if (!has_block(&v->reference, patience)) return NULL;
        compare(v);
        if (left_of(&v->reference)) continue;
        v->reference.block = NULL;
        v->reference.stream->release(v->reference.stream);
    }
    solved_block *verified = v->own.block;
    v->own.block = NULL;
    return verified;
}

static void release_block(block_stream *base) {
    block_stream *own = ((verifier *)base)->own.stream;
    own->release(own);
}

static void close_stream(block_stream *base) {
    const verifier *v = (verifier *)base;
    v->own.stream->close(v->own.stream);
    v->reference.stream->close(v->reference.stream);
}

static int64_t demand(block_stream *base, int64_t given) {
    block_stream *own = ((verifier *)base)->own.stream;
    return own->demand(own, given);
}

block_stream *verifier_create(arena *memory, const setup *s, block_stream *own,
                              block_stream *reference) {
    verifier *v = NEW(memory, verifier, 1);
    const int outputs = problem_outputs(&s->problem);
    *v = (verifier){{open_stream, next_block, release_block, close_stream, demand},
                    s,
                    outputs,
                    .own = {v, own, .cells = NEW(memory, int, outputs)},
                    .reference = {v, reference, .cells = NEW(memory, int, outputs)}};
    return &v->base;
}
