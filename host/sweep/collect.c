/* A sweep's results, solved straight into the caller's columns. */
#include <math.h>

#include "sweep/sweep.h"

/* Cells of inputs that are made at once. A device runs empty at the end of each lot. */
enum { INPUTS_AT_ONCE = 1 << 20, DEVICE_INPUTS_AT_ONCE = 1 << 26 };

birk_code birk_sweep_layout(birk_sweep *sweep, size_t *rows, size_t *columns) {
    TRY(here);
    sweep_seal(sweep);
    if ((double)(sweep->end - sweep->first) * (double)sweep_cells(sweep) > 1e17)
        bad_input("the results are too large to hold in memory; write them to a file");
    *rows = (size_t)sweep_rows(sweep);
    *columns = (size_t)sweep->layout.columns.count;
    return scope_leave(&here);
}

const char *birk_sweep_column(const birk_sweep *sweep, size_t index, birk_type *type) {
    if (index >= (size_t)sweep->layout.columns.count) return NULL;
    const result_column *c = &sweep->layout.columns.items[index];
    if (type)
        *type = c->type == COLUMN_REAL    ? BIRK_REAL
                : c->type == COLUMN_LABEL ? BIRK_TEXT
                                          : BIRK_INTEGER;
    return c->name;
}

typedef struct {
    birk_sweep *sweep;
    const chunk *chunk;
    cell *const *columns;
    int workers;
} collection;

static int forward_progress(void *user, int64_t done, int64_t total) {
    const birk_sweep *s = user;
    (void)total;
    return s->watch.callback(s->watch.user, s->total.systems + done, s->end - s->first);
}

static void stamp_share(void *context, int worker) {
    const collection *all = context;
    const birk_sweep *s = all->sweep;
    const chunk *c = all->chunk;
    const int width = space_width(s->space);
    const int64_t times = sweep_times(s), from = share_start(c->count, worker, all->workers),
                  to = share_start(c->count, worker + 1, all->workers);
    space_fill(s->space, c->first + from, to - from, c->inputs + from * width);
    for (int j = 0; j <= width - s->hidden; j++) {
        cell *to_column = all->columns[j] + (c->first - s->first + from) * times;
        for (int64_t k = from; k < to; k++)
            for (int64_t time = 0; time < times; time++)
                *to_column++ =
                    j ? c->inputs[k * width + s->hidden + j - 1] : (cell){.integer = c->first + k};
    }
}

static void collect_chunk(birk_sweep *s, const chunk *c, cell *const *columns) {
    const int64_t times = sweep_times(s), row = (c->first - s->first) * times;
    collection all = {s, c, columns, workers_for(s, c->count * times * sweep_first_output(s))};
    pool_run(s->helpers, all.workers, stamp_share, &all);
    chunk_bind_inputs(s, c->inputs);
    s->solver->outputs[OUTPUT_END_TIME] = (column){(char *)c->reached, sizeof(double)};
    for (int k = 0; k < s->outputs.count; k++)
        s->solver->outputs[s->outputs.items[k]] =
            (column){(char *)(columns[sweep_first_output(s) + k] + row), sizeof(cell)};
    solver_run(s->solver, c->count, false, NULL);
    chunk_account account =
        chunk_tally(c->first, c->count, &columns[s->status_column][row].integer, times,
                    c->reached ? c->reached : &columns[s->reached_column][row].real, times);
    account.doubtful = chunk_count_doubtful(s, c, &columns[s->estimate_column][row].real, 1);
    sweep_count_in(s, &account);
}

/* Systems with records have rows of their own, so they are solved as for a file. */
static void collect_records(arena *memory, birk_sweep *s, const chunk *planned,
                            cell *const *columns) {
    const int width = s->layout.columns.count;
    const int64_t before =
        space_rows_before(s->space, planned->first) - space_rows_before(s->space, s->first);
    chunk c = {.memory = arena_child(memory), .first = planned->first};
    if (!s->space->timetable->book->has_whole_ids)
        bad_input("IDs that are no whole numbers are for a run that writes its results, not for "
                  "one into memory");
    chunk_reserve(s, &c, planned->count);
    chunk_make_inputs(s, &c);
    chunk_solve(s, &c);
    const chunk_account account = chunk_account_of(s, &c);
    for (int64_t k = 0, cells = chunk_pack(c.memory, s, &c) * width; k < cells; k++)
        columns[k % width][before + k / width] = c.rows[k];
    sweep_count_in(s, &account);
    arena_reset(c.memory);
}

birk_code birk_sweep_collect(birk_sweep *sweep, void *const *columns) {
    static const option FOR_FILES[] = {OPTION_KEEP,   OPTION_OUTPUT, OPTION_SUMMARY,  OPTION_PLOT,
                                       OPTION_RESUME, OPTION_BY,     OPTION_QUANTILES};
    TRY(here);
    for (int k = 0; k < COUNT(FOR_FILES); k++)
        if (option_given(sweep->options, FOR_FILES[k]))
            bad_input("--%s is for a run that writes its results, not for one into memory",
                      option_name(FOR_FILES[k]));
    sweep_seal(sweep);
    solver_prepare(sweep->solver);
    const double start = seconds_now(),
                 fitting = fmax((double)(sweep->solver->main->is_device ? DEVICE_INPUTS_AT_ONCE
                                                                        : INPUTS_AT_ONCE) /
                                    (double)(space_width(sweep->space) + sweep_times(sweep) +
                                             sweep_schedule_cells(sweep)),
                                16.0 * sweep->solver->main->lanes);
    const int64_t most = (int64_t)fmin(fitting, (double)(sweep->end - sweep->first));
    chunk c = {.inputs = NEW(scope_memory(&here), cell, most * space_width(sweep->space))};
    if (sweep->reached_column < 0)
        c.reached = NEW(scope_memory(&here), double, most *sweep_times(sweep));
    sweep->total = (chunk_account){0};
    birk_solver_on_progress(sweep->solver, sweep->watch.callback ? forward_progress : NULL, sweep);
    for (c.first = sweep->first; c.first < sweep->end; c.first += c.count) {
        c.count = sweep->end - c.first < most ? sweep->end - c.first : most;
        if (sweep->space->timetable)
            collect_records(scope_memory(&here), sweep, &c, (cell *const *)columns);
        else
            collect_chunk(sweep, &c, (cell *const *)columns);
        if (watcher_cancels(&sweep->watch, sweep->total.systems, sweep->end - sweep->first))
            fail_cancelled();
    }
    sweep_conclude(sweep, start);
    return scope_leave(&here);
}

size_t birk_sweep_axis(const birk_sweep *sweep, size_t index, const char **name) {
    const space *all = sweep->space;
    if (!sweep->layout.columns.count) return 0;
    *name = "row";
    if (all->table && index-- == 0) return (size_t)(all->count / all->table_period);
    for (int k = 0; k < all->axes.count; k++) {
        if (all->axes.items[k].joined || index--) continue;
        const int place = all->table ? all->tabled + k : k;
        if (place >= all->tabled)
            *name = sweep->layout.columns.items[sweep_input_column(sweep, place)].name;
        return (size_t)all->axes.items[k].values.count;
    }
    *name = "sample";
    return all->draws.count && index == 0 ? (size_t)all->sampler.samples : 0;
}
