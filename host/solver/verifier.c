#include "solver/verifier.h"

#include <math.h>
#include <string.h>

#include "codegen/layout.h"

static const double TIGHTENING = 1e-4, LEAST_TIGHTENING = 0.1, MORE_STEPS = 10;
/* The perturbed run must resolve its perturbations, whatever the caller's tolerance. */
static const double PERTURBED_RTOL = PERTURBATION / 100;
/* In tolerances: the error that a run is taken to make where the perturbed run is perturbed. */
static const double USUAL_ERROR = 1e-3;
/* A state that passes near 0 is measured by this share of its largest size. */
static const double SHARE_OF_RANGE = 1e-2;
/* One that follows a difference of larger states takes on their perturbations, which is no growth.
 * So it is measured by at least this share of their measure. */
static const double SHARE_OF_OTHERS = 1e-2;

void verifier_check(const setup *own) {
    if (own->work.rtol * LEAST_TIGHTENING < SMALLEST_RTOL)
        bad_input("--verify: no tolerance is much tighter than --rtol %g; give %g or more",
                  own->work.rtol, SMALLEST_RTOL / LEAST_TIGHTENING);
}

birk_options *verifier_options(arena *memory, const setup *own, const char *backend_name,
                               verifier_run run) {
    const double rtol =
        run == PERTURBED_RUN ? PERTURBED_RTOL : fmax(own->work.rtol * TIGHTENING, SMALLEST_RTOL);
    birk_options *options = options_copy(memory, own->options);
    for (option which = 0; which < OPTION_COUNT; which++)
        if (option_has(which, NOT_FOR_REFERENCE)) option_replace(options, which, NULL);
    option_replace(options, OPTION_BACKEND, backend_name);
    option_replace(options, OPTION_RTOL, arena_printf(memory, "%.17g", rtol));
    return options;
}

void verifier_tighten(setup *further, const setup *own, verifier_run run) {
    const int states = own->model->sizes.states;
    const double factor =
        run == PERTURBED_RUN ? fmin(PERTURBED_RTOL / own->work.rtol, TIGHTENING) : TIGHTENING;
    double *atol = NEW(further->memory, double, states + 1);
    for (int i = 0; i <= states; i++) atol[i] = own->work.atol[i] * factor;
    further->work.atol = atol;
    further->work.max_steps = (own->work.max_steps + own->work.steps) * MORE_STEPS;
    further->work.settling_steps = own->work.settling_steps * MORE_STEPS;
    further->work.settling = own->work.settling;
    further->work.peak_rtol = own->work.peak_rtol;
    further->problem.sizes.perturbed = run == PERTURBED_RUN;
    further->problem.sizes.extrema |= run == PERTURBED_RUN;
}

typedef struct verifier verifier;

/* One of the runs. Its rows end with those of the compared outputs that the caller's lack. */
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
    int lowest;  /* the first of the extrema among them */
    side runs[VERIFIER_RUNS];
    int_list values; /* the outputs that are compared, but for the end time */
    double *atol;    /* for each output */
    stream_plan plan;
    watcher *watch;
};

/* Each run of a system counts alike. */
static int forward_progress(void *user, int64_t done, int64_t total) {
    side *from = user;
    const verifier *v = from->of;
    int64_t sum = 0;
    (void)total;
    from->done = GREATER(from->done, done);
    for (int run = 0; run < VERIFIER_RUNS; run++) sum += v->runs[run].done;
    return watcher_cancels(v->watch, sum / VERIFIER_RUNS, v->plan.count);
}

static void add_cell(side *on, int output) {
    if (on->cells[output] < 0) on->cells[output] = on->plan.row_width++;
}

static void open_side(verifier *v, side *on, request r) {
    const shape *sizes = &v->setup->problem.sizes;
    add_cell(on, OUTPUT_STATUS);
    add_cell(on, OUTPUT_T0);
    add_cell(on, OUTPUT_END_TIME);
    FOR_EACH (output, v->values) add_cell(on, *output);
    for (int k = 0; on == &v->runs[PERTURBED_RUN] && k < 2 * sizes->states; k++)
        add_cell(on, row_start(sizes, ROW_LOWEST) + k);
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
    v->plan = *plan;
    v->watch = r->watch;
    for (int run = 0; run < VERIFIER_RUNS; run++) {
        side *on = &v->runs[run];
        on->plan = *plan;
        if (run != OWN_RUN) on->plan.row_width = 0;
        if (run != OWN_RUN) on->plan.has_keys = false;
        for (int k = 0; k < v->outputs; k++)
            on->cells[k] = run == OWN_RUN ? plan->output_cells[k] : NO_CELL;
        open_side(v, on, *r);
    }
}

static int64_t left_of(const side *on) { return on->block->systems.count - on->compared; }

static cell *row_of(const side *on, int64_t row) {
    return on->block->rows + (on->compared * on->plan.times + row) * on->plan.row_width;
}

static cell output_of(const side *on, int64_t row, int output) {
    return row_of(on, row)[on->cells[output]];
}

/* Two values that are no numbers agree, as the periods of a system that does not oscillate do. */
static double distance(double value, double wanted, double unit) {
    if (value == wanted || (isnan(value) && isnan(wanted))) return 0;
    return isfinite(value - wanted) ? fabs(value - wanted) / unit : INFINITY;
}

static double largest_size(const verifier *v, int64_t row, int state) {
    const side *on = &v->runs[PERTURBED_RUN];
    const int states = v->setup->problem.sizes.states, lowest = v->lowest + state;
    return fmax(fabs(output_of(on, row, lowest).real),
                fabs(output_of(on, row, lowest + states).real));
}

static bool has_moved(const verifier *v, int64_t row, int state) {
    const side *on = &v->runs[PERTURBED_RUN];
    const int states = v->setup->problem.sizes.states, lowest = v->lowest + state;
    return output_of(on, row, lowest).real < output_of(on, row, lowest + states).real;
}

static double reference_value(const verifier *v, int64_t row, int output) {
    return output_of(&v->runs[REFERENCE_RUN], row, output).real;
}

static double duration(const verifier *v, int64_t row) {
    return fabs(reference_value(v, row, OUTPUT_END_TIME) - reference_value(v, row, OUTPUT_T0));
}

/* How far a run's value is from the reference's, in tolerances of a value of at least this size. */
static double difference(const verifier *v, verifier_run run, int64_t row, int output,
                         double least) {
    const double wanted = reference_value(v, row, output);
    return distance(output_of(&v->runs[run], row, output).real, wanted,
                    v->setup->work.rtol * fmax(fabs(wanted), least) + v->atol[output]);
}

static double difference_in_ending(const verifier *v, verifier_run run, int64_t row) {
    const side *on = &v->runs[run];
    if (output_of(on, row, OUTPUT_STATUS).integer !=
        output_of(&v->runs[REFERENCE_RUN], row, OUTPUT_STATUS).integer)
        return INFINITY;
    /* A tighter run takes longer to be sure of its steady state. */
    if (v->setup->problem.sizes.steady && output_of(on, row, OUTPUT_STATUS).integer == STATUS_OK)
        return 0;
    return distance(output_of(on, row, OUTPUT_END_TIME).real,
                    reference_value(v, row, OUTPUT_END_TIME),
                    v->setup->work.rtol * duration(v, row));
}

static double own_error(const verifier *v, int64_t row) {
    double largest = difference_in_ending(v, OWN_RUN, row);
    FOR_EACH (output, v->values) largest = fmax(largest, difference(v, OWN_RUN, row, *output, 0));
    return largest;
}

/* By what factor the perturbations have grown. A state that no rate depends on only adds them up,
 * and may be 0 without them, so it is measured by the others and the time. Formulas that may cancel
 * and the times of peaks, which move by the root of a perturbation, say nothing of growth. */
static double growth(const verifier *v, int64_t row) {
    const birk_model *model = v->setup->model;
    const shape *sizes = &v->setup->problem.sizes;
    double largest = difference_in_ending(v, PERTURBED_RUN, row), common = 0;
    for (int i = 0; i < sizes->states; i++)
        if (model->feeds_back[i] && has_moved(v, row, i))
            common = fmax(common, SHARE_OF_RANGE * largest_size(v, row, i));
    for (int i = 0; i < sizes->states; i++) {
        const int outputs[] = {OUTPUT_STATES + i, v->lowest + i, v->lowest + sizes->states + i};
        const double least =
            fmax(SHARE_OF_RANGE * largest_size(v, row, i),
                 common * (model->feeds_back[i] ? SHARE_OF_OTHERS : duration(v, row)));
        for (int k = 0; k < (sizes->extrema ? COUNT(outputs) : 1); k++)
            largest = fmax(largest, difference(v, PERTURBED_RUN, row, outputs[k], least));
    }
    for (int k = 0; k < sizes->run_summaries; k++)
        if (model->plain_summaries[k])
            largest = fmax(largest, difference(v, PERTURBED_RUN, row,
                                               row_start(sizes, ROW_RUN_SUMMARY) + k, common));
    return largest * v->setup->work.rtol / PERTURBATION;
}

/* NaN for a row without a result. Infinite where a further run does not end as the row did. */
static double estimate(const verifier *v, int64_t row) {
    const side *own = &v->runs[OWN_RUN];
    if (output_of(own, row, OUTPUT_STATUS).integer > STATUS_STOPPED) return NAN;
    const double error = own_error(v, row);
    if (isfinite(error) && isnan(output_of(own, row, OUTPUT_STATES).real)) return NAN;
    return fmax(error, USUAL_ERROR * growth(v, row));
}

/* Compares the systems that all blocks in hand have, and narrows their rows to the caller's. */
static void compare(verifier *v) {
    const stream_plan *plan = &v->plan;
    const side *own = &v->runs[OWN_RUN];
    const int place = plan->output_cells[v->outputs];
    int64_t count = left_of(own);
    for (int run = 0; run < VERIFIER_RUNS; run++)
        if (left_of(&v->runs[run]) < count) count = left_of(&v->runs[run]);
    cell *to = own->block->rows + own->compared * plan->times * plan->row_width;
    for (int64_t k = 0; k < count * plan->times; k++, to += plan->row_width) {
        cell *row = row_of(own, k);
        if (place != NO_CELL) row[place].real = estimate(v, k);
        memmove(to, row, (size_t)plan->row_width * sizeof(cell));
    }
    for (int run = 0; run < VERIFIER_RUNS; run++) v->runs[run].compared += count;
}

static bool has_block(side *on, double patience) {
    if (on->block) return true;
    on->compared = 0;
    on->block = on->stream->next(on->stream, patience);
    return on->block != NULL;
}

/* The streams have the same systems in the same order, but their blocks may differ in size. */
static solved_block *next_block(block_stream *base, double patience) {
    verifier *v = (verifier *)base;
    side *own = &v->runs[OWN_RUN];
    if (!has_block(own, patience)) return NULL;
    while (left_of(own)) {
        for (int run = REFERENCE_RUN; run < VERIFIER_RUNS; run++)
            if (!has_block(&v->runs[run], patience)) return NULL;
        compare(v);
        for (int run = REFERENCE_RUN; run < VERIFIER_RUNS; run++) {
            side *on = &v->runs[run];
            if (left_of(on)) continue;
            on->block = NULL;
            on->stream->release(on->stream);
        }
    }
    solved_block *verified = own->block;
    own->block = NULL;
    return verified;
}

static void release_block(block_stream *base) {
    block_stream *own = ((verifier *)base)->runs[OWN_RUN].stream;
    own->release(own);
}

static void close_stream(block_stream *base) {
    const verifier *v = (verifier *)base;
    for (int run = 0; run < VERIFIER_RUNS; run++) v->runs[run].stream->close(v->runs[run].stream);
}

static int64_t demand(block_stream *base, int64_t given) {
    block_stream *own = ((verifier *)base)->runs[OWN_RUN].stream;
    return own->demand(own, given);
}

/* A state and its extrema have the state's atol, and any other value has the common one. */
static void compare_part(arena *memory, verifier *v, row_part part, bool of_states) {
    const shape *sizes = &v->setup->problem.sizes;
    const int first = row_start(sizes, part);
    for (int output = first; output < row_start(sizes, part + 1); output++) {
        PUSH(memory, v->values, output);
        v->atol[output] = v->setup->work.atol[of_states ? output - first : sizes->states];
    }
}

block_stream *verifier_create(arena *memory, const setup *s,
                              block_stream *const runs[VERIFIER_RUNS]) {
    verifier *v = NEW(memory, verifier, 1);
    const int outputs = problem_outputs(&s->problem);
    *v = (verifier){{open_stream, next_block, release_block, close_stream, demand},
                    s,
                    outputs,
                    row_start(&s->problem.sizes, ROW_LOWEST),
                    .atol = NEW(memory, double, outputs)};
    for (int run = 0; run < VERIFIER_RUNS; run++)
        v->runs[run] = (side){v, runs[run], .cells = NEW(memory, int, outputs)};
    compare_part(memory, v, ROW_STATE, true);
    compare_part(memory, v, ROW_AUX, false);
    if (s->problem.sizes.extrema) compare_part(memory, v, ROW_LOWEST, true);
    if (s->problem.sizes.extrema) compare_part(memory, v, ROW_HIGHEST, true);
    compare_part(memory, v, ROW_RUN_SUMMARY, false);
    return &v->base;
}
