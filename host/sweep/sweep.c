/* Makes a sweep, and settles its columns. */
#include "sweep/sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of one system's rows. */
enum { LARGEST_RESULT = 1 << 30 };

birk_code birk_sweep_create(const birk_model *model, const birk_options *options,
                            birk_sweep **sweep) {
    TRY(here);
    arena *memory = scope_memory(&here);
    birk_sweep *s = NEW(memory, birk_sweep, 1);
    *s = (birk_sweep){.memory = memory,
                      .solver = solver_create(memory, model, options),
                      .ranks = {.count = 1},
                      .first_failure = ""};
    s->options = s->solver->setup->options;
    s->watch.period = s->solver->watch.period;
    s->space = space_create(memory, s->solver->setup);
    s->threads = solver_threads(s->solver);
    s->helpers = pool_create(memory, s->threads);
    *sweep = s;
    return scope_keep(&here);
}

void birk_sweep_free(birk_sweep *sweep) {
    if (sweep) arena_free(sweep->memory);
}

static space *open_space(const birk_sweep *s) {
    if (s->layout.columns.count)
        bad_input("a sweep cannot take another axis once it has been laid out or run");
    return s->space;
}

birk_code birk_sweep_vary_spec(birk_sweep *sweep, const char *name, const char *spec) {
    TRY(here);
    space_vary(open_space(sweep), (setting){name, spec});
    return scope_leave(&here);
}

birk_code birk_sweep_vary(birk_sweep *sweep, const char *name, const double *values, size_t count,
                          int joined) {
    TRY(here);
    space_add_axis(open_space(sweep), name,
                   (sequence){.count = values ? (int64_t)count : 0, .list = values}, joined);
    return scope_leave(&here);
}

birk_code birk_sweep_add_column(birk_sweep *sweep, const char *name, const double *values,
                                size_t count) {
    TRY(here);
    space *all = open_space(sweep);
    if (all->tabled < all->axes.count || option_given(sweep->options, OPTION_PARAMS) ||
        option_given(sweep->options, OPTION_RECORDS))
        bad_input("a table's columns come before all that is varied, and not beside --params or "
                  "--records");
    space_add_axis(all, name, (sequence){.count = values ? (int64_t)count : 0, .list = values},
                   all->tabled > 0);
    all->tabled++;
    return scope_leave(&here);
}

void birk_sweep_on_progress(birk_sweep *sweep, birk_progress callback, void *user) {
    sweep->watch.callback = callback;
    sweep->watch.user = user;
}

void birk_sweep_distribute(birk_sweep *sweep, int rank, int ranks, birk_send send,
                           birk_receive receive, birk_poll poll, void *user) {
    sweep->ranks = (rank_group){rank, ranks, send, receive, poll, user};
}

/* A name that is taken gets underscores in front. */
static void add_column(birk_sweep *s, name_table *taken, const char *name, column_type type) {
    while (names_find_exact(taken, name, strlen(name)) >= 0)
        name = arena_printf(s->memory, "_%s", name);
    names_add(s->memory, taken, name);
    PUSH(s->memory, s->layout.columns, (result_column){name, type});
}

static const char *label_name(const birk_sweep *s, int k) {
    const char *name = s->space->table ? s->space->table->labels.items[k] : "label";
    FOR_EACH (title, s->solver->titles)
        if (same(name, *title)) return arena_printf(s->memory, "_%s", name);
    return name;
}

/* A listed name that is varied has its column already. */
static string_list choose_outputs(birk_sweep *s) {
    string_list titles = {0};
    for (int k = 0; k < s->solver->shown.count; k++) {
        const int repeated = solver_repeated_input(s->solver, s->solver->shown.items[k]);
        bool stands = false;
        for (int j = s->hidden; repeated >= 0 && j < s->space->inputs.count; j++)
            stands |= s->space->inputs.items[j] == repeated;
        if (stands) continue;
        PUSH(s->memory, s->outputs, s->solver->shown.items[k]);
        PUSH(s->memory, titles, s->solver->titles.items[k]);
    }
    return titles;
}

int sweep_input_column(const birk_sweep *s, int k) {
    for (int j = 0; k < s->hidden && j < s->outputs.count; j++)
        if (solver_repeated_input(s->solver, s->outputs.items[j]) == s->space->inputs.items[k])
            return sweep_first_output(s) + j;
    return k < s->hidden ? -1 : s->lead + k - s->hidden;
}

void sweep_lay_out(birk_sweep *s) {
    const birk_model *model = s->solver->setup->model;
    name_table taken = {0};
    const timetable *records = s->space->timetable;
    s->lead = 1 + model->sizes.records;
    s->hidden = model->has_chosen_columns || model->sizes.records ? s->space->tabled : 0;
    s->outputs.count = 0;
    const string_list titles = choose_outputs(s);
    const size_t bytes = (size_t)sweep_times(s) *
                         (size_t)(1 + space_width(s->space) - s->hidden + s->outputs.count) *
                         sizeof(cell);
    if (bytes > LARGEST_RESULT)
        bad_input("--at: one system's results would take %zu MB, past the limit of %d MB; ask for "
                  "fewer times",
                  bytes >> 20, LARGEST_RESULT >> 20);
    add_column(s, &taken, model_free_name(s->memory, model, "system"), COLUMN_INTEGER);
    if (s->lead > 1)
        add_column(s, &taken, label_name(s, 0),
                   records && records->book->has_whole_ids ? COLUMN_INTEGER : COLUMN_LABEL);
    for (int k = s->hidden; k < s->space->inputs.count; k++)
        add_column(s, &taken, model_input_name(s->memory, model, s->space->inputs.items[k]),
                   COLUMN_REAL);
    for (int k = s->lead - 1; k < s->space->labels; k++)
        add_column(s, &taken, label_name(s, k), COLUMN_LABEL);
    s->layout.label_width = s->space->labels && s->space->table ? s->space->table->widest_label : 0;
    s->time_column = s->layout.columns.count;
    s->reached_column = solver_has_rows(s->solver) ? -1 : s->time_column;
    for (int k = 0; k < titles.count; k++) {
        const int output = s->outputs.items[k];
        if (output == OUTPUT_STATUS) s->status_column = s->layout.columns.count;
        if (output == solver_estimate_output(s->solver))
            s->estimate_column = s->layout.columns.count;
        if (output == OUTPUT_END_TIME) s->reached_column = s->layout.columns.count;
        add_column(s, &taken, titles.items[k],
                   output == OUTPUT_STATUS      ? COLUMN_STATUS
                   : output < OUTPUT_FIRST_REAL ? COLUMN_INTEGER
                                                : COLUMN_REAL);
    }
}

static void choose_shard(birk_sweep *s) {
    const char *shard = option_text(s->options, OPTION_SHARD, "0/1");
    char *end = NULL;
    long index = strtol(shard, &end, 10),
         count = is_digit(*shard) && *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || index < 0 || (int)count < 1 || index >= count || count > INT32_MAX)
        bad_input("--shard %s: expected I/N with I from 0 to N-1, as in 0/4", shard);
    s->first = share_start(s->space->count, (int)index, (int)count);
    s->end = share_start(s->space->count, (int)index + 1, (int)count);
}

static void add_notes(const birk_sweep *s) {
    setup *settings = s->solver->setup;
    const birk_model *model = settings->model;
    bool moved = false;
    for (int k = 0; k <= model_time_input(model, INPUT_T0); k++)
        moved |= settings->given[k] && (k == model->sizes.named || model->inputs[k].is_start);
    if (moved && model->sizes.exact)
        text_add(&settings->notes, "warning: the start was changed, but 'error' still compares "
                                   "with the model's exact solution\n");
    if (s->space->table)
        FOR_EACH (note, s->space->table->notes)
            text_printf(&settings->notes, "warning: %s\n", *note);
    cell *first = NEW(s->memory, cell, space_width(s->space));
    space_fill(s->space, 0, 1, first);
    setup_pass_on_cautions(settings, space_inputs(s->memory, s->space, first));
}

void sweep_seal(birk_sweep *s) {
    if (s->layout.columns.count) return;
    space_seal(s->space);
    choose_shard(s);
    if (s->space->timetable) {
        s->solver->setup->work.times = s->space->timetable->times;
        s->solver->setup->work.attached_pitch = s->space->timetable->length;
    }
    FOR_EACH (varied, s->space->inputs) setup_mark_given(s->solver->setup, *varied, true);
    model_check_given(s->solver->setup->model, s->solver->setup->given, s->solver->setup->inputs);
    solver_expect(s->solver, s->space->count);
    setup_check_interval(s->solver->setup, space_inputs(s->memory, s->space, NULL));
    sweep_lay_out(s);
    add_notes(s);
}

void sweep_count_in(birk_sweep *s, const chunk_account *account) {
    chunk_account sum = s->total.failed ? s->total : *account;
    sum.systems = s->total.systems + account->systems;
    sum.failed = s->total.failed + account->failed;
    sum.stopped = s->total.stopped + account->stopped;
    sum.doubtful = s->total.doubtful + account->doubtful;
    s->total = sum;
}

void sweep_conclude(birk_sweep *s, double start) {
    const chunk_account *t = &s->total;
    s->seconds = seconds_now() - start;
    s->first_failure = "";
    if (t->failed == 0) return;
    const char *inputs = space_describe(s->memory, s->space, t->first_failed, false);
    char *status = arena_printf(s->memory, "%s", birk_status_name(t->first_status));
    replace_all(status, '_', ' ');
    s->first_failure = arena_printf(s->memory, "(first: system %lld, %s%s%s at t=%.6g); %s",
                                    (long long)t->first_failed, inputs, *inputs ? ", " : "", status,
                                    t->first_time, birk_status_advice(t->first_status));
}

double birk_sweep_figure(const birk_sweep *sweep, const char *key) {
    const named_figure figures[] = {
        {"systems", (double)sweep->total.systems},  {"whole", (double)sweep->space->count},
        {"failed", (double)sweep->total.failed},    {"stopped", (double)sweep->total.stopped},
        {"resumed", (double)sweep->resumed},        {"seconds", sweep->seconds},
        {"doubtful", (double)sweep->total.doubtful}};
    return figure_named(figures, COUNT(figures), key);
}

const char *birk_sweep_first_failure(const birk_sweep *sweep) { return sweep->first_failure; }
const birk_solver *birk_sweep_solver(const birk_sweep *sweep) { return sweep->solver; }
