/* Runs a sweep, for every back end and sink:
 *
 *     space -> blocks of inputs -> stream -> blocks of rows, in order -> sink
 *
 * This thread takes the blocks from the stream, which on the CPU means that it solves them. A
 * second thread gives them to the sink meanwhile. A GPU needs none, as it goes on by itself. */
#include "sweep/sink.h"

/* How long this thread waits for the writer before it looks at the stream again. */
static const double WRITER_PATIENCE = 0.001;

typedef struct {
    birk_sweep *sweep;
    sink *sink;
    block_stream *stream;
    bool spread;                     /* over ranks */
    pool *writer;                    /* or NULL */
    solved_block *writing, *waiting; /* two lists */
    int64_t first;                   /* of the systems that no earlier run has solved */
    int64_t taken, done;             /* systems: from the stream, and solved so far */
    outcome failure;                 /* inside the stream's callback */
} pipeline;

static system_range range_from(void *user, int64_t from) {
    const pipeline *p = user;
    from = GREATER(from, p->first);
    return (system_range){from, from < p->sweep->end ? sink_room(p->sink, from) : SOURCE_HAS_ENDED};
}

static void make_inputs(void *user, system_range systems, cell *inputs) {
    const birk_sweep *s = ((const pipeline *)user)->sweep;
    selection_fill(&s->selected, systems, inputs, space_scheduled_width(s->space));
}

/* With records, the key columns start one cell early, to leave room for the ID. */
static stream_plan plan_for(arena *memory, pipeline *p) {
    const birk_sweep *s = p->sweep;
    const sweep_columns *c = &s->columns;
    int *inputs = cell_map_create(memory, s->setup->model->sizes.inputs),
        *outputs = cell_map_create(memory, solver_estimate_output(s->solver) + 1);
    if (solver_has_rows(s->solver)) outputs[OUTPUT_END_TIME] = ASIDE;
    for (int k = 0; k < c->outputs.count; k++) outputs[c->outputs.items[k]] = c->time + k;
    for (int k = 0; k < c->noise.operands.count; k++)
        outputs[c->noise.operands.items[k]] = c->noise.width + k;
    for (int k = 0; k < s->space->inputs.count; k++) inputs[s->space->inputs.items[k]] = k;
    stream_plan plan = {.source = {range_from, make_inputs, p},
                        .count = s->end - p->first,
                        .times = sweep_times(s),
                        .input_width = space_scheduled_width(s->space),
                        .row_width = c->layout.columns.count + c->noise.operands.count,
                        .input_cells = inputs,
                        .output_cells = outputs,
                        .attached_cell = s->timetable ? space_width(s->space) : NO_CELL,
                        .first_key = c->hidden - (c->lead - 1),
                        .keys = c->keys - 1};
    sink_shape(p->sink, &plan);
    return plan;
}

static void write_blocks(void *context, int worker) {
    const pipeline *p = context;
    (void)worker;
    for (const solved_block *b = p->writing; b; b = b->later) sink_write(p->sink, b);
}

static void tend_writer(pipeline *p, double patience) {
    if (p->writing && !pool_wait(p->writer, patience)) return;
    while (p->writing) {
        p->writing = p->writing->later;
        p->stream->release(p->stream);
    }
    p->writing = p->waiting;
    p->waiting = NULL;
    if (p->writing) pool_start(p->writer, 1, write_blocks, p);
}

static birk_code tend(pipeline *p, int64_t done) {
    TRY(here);
    birk_sweep *s = p->sweep;
    p->done = GREATER(p->done, done);
    if (p->spread) ranks_answer(p->stream);
    tend_writer(p, 0);
    if (watcher_cancels(&s->watch, s->resumed + p->done, s->end - s->first)) fail_cancelled();
    return scope_leave(&here);
}

/* A back end's threads are at work meanwhile, so a failure must first cancel them. */
static int on_progress(void *user, int64_t done, int64_t total) {
    pipeline *p = user;
    (void)total;
    outcome_record(&p->failure, tend(p, done));
    return p->failure.code != BIRK_OK;
}

static birk_code take_all(pipeline *p, const request *r, const stream_plan *plan) {
    TRY(here);
    check(tend(p, 0));
    p->stream->open(p->stream, r, plan);
    while (p->taken < plan->count) {
        check(tend(p, p->taken));
        const double asked = seconds_now();
        solved_block *b = p->stream->next(p->stream, p->writing ? 0 : r->watch->period),
                     **last = &p->waiting;
        p->sweep->backend_seconds += seconds_now() - asked;
        if (!b) {
            tend_writer(p, WRITER_PATIENCE);
            continue;
        }
        p->taken += b->systems.count;
        if (!p->writer) {
            sink_write(p->sink, b);
            p->stream->release(p->stream);
            continue;
        }
        while (*last) last = &(*last)->later;
        b->later = NULL;
        *last = b;
    }
    return scope_leave(&here);
}

/* A cancelled run still writes the blocks that it has taken. This thread writes the last ones
 * itself, so a run of one block starts no writer. */
static void run_pipeline(arena *memory, birk_sweep *s, sink *out, bool spread) {
    pipeline *p = NEW(memory, pipeline, 1);
    *p = (pipeline){s, out,
                    spread ? ranks_stream(memory, s->ranks, s->solver) : solver_stream(s->solver),
                    spread, .first = s->first + s->resumed};
    const stream_plan plan = plan_for(memory, p);
    request r = solver_request(s->solver, plan.count);
    r.watch = &(watcher){on_progress, p, spread ? RANK_PERIOD : s->watch.period / 2, 0};
    /* The writer is made last, so that its thread ends before the rest is freed. */
    if (spread || !solver_prepare(s->solver)->is_device) p->writer = pool_create(memory, 1);
    const birk_code code = take_all(p, &r, &plan);
    p->stream->close(p->stream);
    if (code != BIRK_CANCELLED) check(code);
    if (p->failure.code != BIRK_CANCELLED) outcome_check(&p->failure);
    if (p->writing) pool_finish(p->writer);
    p->writing = p->waiting;
    write_blocks(p, 0);
    check(code);
}

static const char *describe_first_failure(const birk_sweep *s) {
    const account *t = &s->total;
    if (t->failed == 0) return "";
    const int64_t system = selection_system(&s->selected, t->first_failed);
    const char *inputs = space_describe(s->text_memory, s->space, system, false);
    char *status = arena_printf(s->text_memory, "%s", birk_status_name(t->first_status));
    replace_all(status, '_', ' ');
    return arena_printf(s->text_memory, "(first: system %lld, %s%s%s at t=%.6g); %s",
                        (long long)system, inputs, *inputs ? ", " : "", status, t->first_time,
                        birk_status_advice(t->first_status));
}

static void run(arena *memory, birk_sweep *s, destination to) {
    s->first_failure = "";
    s->watch.last = s->backend_seconds = 0;
    arena_reset(s->text_memory);
    sink *out = sink_open(memory, s, to);
    const double start = seconds_now();
    run_pipeline(memory, s, out, to.file && s->ranks.count > 1);
    s->first_failure = describe_first_failure(s);
    sink_close(out);
    s->seconds = seconds_now() - start;
}

birk_code birk_sweep_run(birk_sweep *sweep, int descriptor) {
    TRY(here);
    arena *memory = scope_memory(&here);
    if (sweep->ranks.rank > 0)
        rank_serve(memory, sweep->ranks, sweep->solver);
    else
        run(memory, sweep, (destination){.file = output_create(memory, sweep, descriptor)});
    return scope_leave(&here);
}

birk_code birk_sweep_collect(birk_sweep *sweep, void *const *columns) {
    TRY(here);
    if (option_given(sweep->options, OPTION_SUMMARY))
        bad_input("--summary has no rows to collect; birk_sweep_summarise() gives its table");
    run(scope_memory(&here), sweep, (destination){.arrays = (cell *const *)columns});
    return scope_leave(&here);
}

birk_code birk_sweep_summarise(birk_sweep *sweep, birk_table **table) {
    TRY(here);
    if (!option_given(sweep->options, OPTION_SUMMARY))
        bad_input("birk_sweep_summarise() needs the option --summary");
    run(scope_memory(&here), sweep, (destination){.summary = table});
    return scope_leave(&here);
}
