#include "sweep/conveyed.h"

#include "backend/conveyor.h"
#include "stats/piles.h"

typedef struct {
    birk_sweep *sweep;
    sink *sink;
    int64_t first; /* of the systems that are left */
    text digests;
    arena *retry_memory;
} line_end;

static void fill(void *user, int64_t first, int64_t count, void *cells) {
    const line_end *end = user;
    space_fill(end->sweep->space, end->first + first, count, cells);
}

static void append_digest(void *bytes, const digest *d) { digest_store(bytes, d); }

static bool take_digests(line_end *end, parcel *solved, const chunk_account *account) {
    const birk_sweep *s = end->sweep;
    text_clear(&end->digests);
    if (!solved->digest(solved, &(digesting){s->time_column, s->status_column - s->time_column,
                                             append_digest, &end->digests}))
        return false;
    sink_write_digests(end->sink, &end->digests, account);
    return true;
}

static void retry(const line_end *end, chunk *c, int64_t retries) {
    const birk_sweep *s = end->sweep;
    watcher nobody = {.period = s->watch.period};
    if (retries == 0) return;
    arena_reset(end->retry_memory);
    c->inputs = NEW(end->retry_memory, cell, c->count * space_width(s->space));
    chunk_make_inputs(s, c);
    chunk_bind(s, c);
    request r = solver_request(s->solver, c->count);
    r.watch = &nobody;
    r.retries = retries;
    solver_retry(s->solver, &r);
}

/* The device has counted the endings. Only a retry or the first failure needs a look at the rows.
 */
static void take(void *user, parcel *solved) {
    line_end *end = user;
    const birk_sweep *s = end->sweep;
    const bool looked_at = solved->retries || (solved->failed && !s->total.failed);
    chunk c = {.first = end->first + solved->first, .count = solved->count, .stamped = true};
    chunk_account account = {
        .systems = c.count, .failed = solved->failed, .stopped = solved->stopped};
    if (looked_at) {
        c.rows = solved->rows(solved);
        c.reached = solved->aside(solved);
        retry(end, &c, solved->retries);
        account = chunk_account_of(s, &c);
    }
    if (sink_summary(end->sink) && !solved->retries && take_digests(end, solved, &account)) return;
    if (!looked_at) c.rows = solved->rows(solved);
    sink_write(end->sink, &c, account);
}

static int forward_progress(void *user, int64_t done, int64_t total) {
    const line_end *end = user;
    const birk_sweep *s = end->sweep;
    (void)total;
    return s->watch.callback(s->watch.user, end->first - s->first + done, s->end - s->first);
}

static void place_cells(arena *memory, const birk_sweep *s, conveyor *line) {
    const problem *p = &s->solver->problem;
    int *inputs = NEW(memory, int, p->sizes.inputs),
        *outputs = NEW(memory, int, problem_outputs(p));
    for (int k = 0; k < p->sizes.inputs; k++) inputs[k] = NO_CELL;
    for (int k = 0; k < problem_outputs(p); k++)
        outputs[k] = k == OUTPUT_END_TIME && s->reached_column < 0 ? ASIDE : NO_CELL;
    for (int k = 0; k < s->outputs.count; k++)
        outputs[s->outputs.items[k]] = sweep_first_output(s) + k;
    for (int k = 0; k < s->space->inputs.count; k++) inputs[s->space->inputs.items[k]] = k;
    line->input_cells = inputs;
    line->output_cells = outputs;
}

bool sweep_convey(arena *memory, birk_sweep *s, sink *out) {
    backend *on = s->solver->main;
    const summary *summarised = sink_summary(out);
    line_end end = {s, out, s->first + s->total.systems, text_create(memory), arena_child(memory)};
    if (!on->convey || s->ranks.count > 1 || s->solver->verifier || s->space->timetable ||
        (summarised && summary_groups(summarised)) || end.first == s->end)
        return false;
    conveyor line = {.block = summarised ? summary_block(summarised)
                                         : (int64_t)option_number(s->options, OPTION_CHUNK, 0),
                     .insists = summarised,
                     .input_width = space_width(s->space),
                     .row_width = s->layout.columns.count,
                     .attached_cell = NO_CELL,
                     .stamped = true,
                     .first_stamped = s->hidden,
                     .first_number = end.first,
                     .wants_rows = !summarised,
                     .fill = fill,
                     .take = take,
                     .user = &end};
    watcher watch = {s->watch.callback ? forward_progress : NULL, &end, s->watch.period, 0};
    place_cells(memory, s, &line);
    request r = solver_request(s->solver, s->end - end.first);
    r.watch = &watch;
    s->solver->retried = 0;
    if (watcher_cancels(&watch, 0, r.work.count)) fail_cancelled();
    return on->convey(on, &r, &line);
}
