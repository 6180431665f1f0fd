#include "sweep/sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/arrays.h"
#include "io/loading.h"

/* Of one system's rows. */
enum { LARGEST_RESULT = 1 << 30 };

static option table_option(const birk_sweep *s) {
    return option_given(s->options, OPTION_RECORDS) ? OPTION_RECORDS : OPTION_PARAMS;
}

birk_code birk_sweep_create(const birk_model *model, const birk_options *options,
                            birk_sweep **sweep) {
    TRY(here);
    arena *memory = scope_memory(&here);
    birk_sweep *s = NEW(memory, birk_sweep, 1);
    *s = (birk_sweep){.memory = memory,
                      .solver = solver_create(memory, model, options),
                      .ranks = {.count = 1},
                      .watch = {.period = PROGRESS_PERIOD},
                      .table_memory = arena_child(memory),
                      .space_memory = arena_child(memory),
                      .selected_systems = buffer_create(memory),
                      .text_memory = arena_child(memory),
                      .first_failure = ""};
    s->setup = solver_setup(s->solver);
    s->options = s->setup->options;
    options_check_needs(s->options, "sweep");
    s->arrays = s->options->tables[table_option(s)];
    s->space = space_create(s->space_memory, s->setup);
    s->threads = solver_threads(s->solver);
    *sweep = s;
    return scope_keep(&here);
}

void birk_sweep_free(birk_sweep *sweep) {
    if (sweep) arena_free(sweep->memory);
}

static void load_table(birk_sweep *s, bool in_memory) {
    const birk_options *o = s->options;
    const option which = table_option(s);
    if (s->table || !option_given(o, which)) return;
    const table_request request = {.model = s->setup->model,
                                   .name =
                                       s->arrays ? option_name(which) : option_text(o, which, ""),
                                   .arrays = s->arrays,
                                   .stays_in_memory = in_memory || s->arrays,
                                   .keep = o->values[OPTION_KEEP],
                                   .wanted = o->values[OPTION_BY],
                                   .decimal = option_text(o, OPTION_DECIMAL, NULL),
                                   .encoding = option_text(o, OPTION_ENCODING, NULL)};
    if (which == OPTION_RECORDS)
        s->timetable =
            timetable_create(s->table_memory, records_load(s->table_memory, request), s->setup);
    s->table = s->timetable ? s->timetable->book->table : table_load(s->table_memory, request);
    if (s->timetable) s->setup->work.times = s->timetable->times;
}

static void pass_on_notes_of_table(const birk_sweep *s) {
    if (s->table)
        FOR_EACH (note, s->table->notes) setup_warn(s->setup, *note);
}

birk_code birk_sweep_prepare(birk_sweep *sweep) {
    TRY(here);
    load_table(sweep, true);
    pass_on_notes_of_table(sweep);
    solver_prepare(sweep->solver);
    sweep->is_prepared = true;
    return scope_leave(&here);
}

birk_code birk_sweep_reset(birk_sweep *sweep, const birk_table *table) {
    TRY(here);
    if (table && !option_given(sweep->options, table_option(sweep)))
        bad_input("only a sweep with --params or --records can be given another table");
    if (table) {
        sweep->arrays = table;
        sweep->table = NULL;
        sweep->timetable = NULL;
        arena_reset(sweep->table_memory);
    }
    FOR_EACH (varied, sweep->space->inputs) setup_mark_given(sweep->setup, *varied, false);
    sweep->columns = (sweep_columns){0};
    arena_reset(sweep->space_memory);
    sweep->space = space_create(sweep->space_memory, sweep->setup);
    return scope_leave(&here);
}

static bool is_sealed(const birk_sweep *s) { return s->columns.layout.columns.count > 0; }

static space *open_space(const birk_sweep *s) {
    if (is_sealed(s))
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
        name = arena_printf(s->space_memory, "_%s", name);
    names_add(s->space_memory, taken, name);
    PUSH(s->space_memory, s->columns.layout.columns, (result_column){name, type});
    if (type == COLUMN_LABEL) s->columns.layout.label_width = s->table->widest_label;
}

column_type sweep_label_type(const birk_sweep *s, int label) {
    static const column_type TYPES[] = {
        [BIRK_REAL] = COLUMN_REAL, [BIRK_INTEGER] = COLUMN_INTEGER, [BIRK_TEXT] = COLUMN_LABEL};
    if (label == 0 && s->timetable && s->timetable->book->has_whole_ids) return COLUMN_INTEGER;
    return TYPES[s->table->label_types.items[label]];
}

static void add_label(birk_sweep *s, name_table *taken, int label) {
    const char *name = s->table->labels.items[label], *title = NULL;
    for (size_t k = 0; (title = birk_solver_output(s->solver, k, NULL)) && !same(name, title);) k++;
    add_column(s, taken, title ? arena_printf(s->space_memory, "_%s", name) : name,
               sweep_label_type(s, label));
}

/* A listed name that is varied has its column already. */
static bool has_column(const birk_sweep *s, int output) {
    const int repeated = solver_repeated_input(s->solver, output);
    for (int j = s->columns.hidden; repeated >= 0 && j < s->space->inputs.count; j++)
        if (s->space->inputs.items[j] == repeated) return true;
    return false;
}

int sweep_input_column(const birk_sweep *s, int k) {
    const sweep_columns *c = &s->columns;
    for (int j = 0; k < c->hidden && j < c->outputs.count; j++)
        if (solver_repeated_input(s->solver, c->outputs.items[j]) == s->space->inputs.items[k])
            return c->time + j;
    return k < c->hidden ? -1 : c->lead + k - c->hidden;
}

/* The place of an output in the list, or -1. */
static int place_in(int_list outputs, int output) {
    for (int k = 0; k < outputs.count; k++)
        if (outputs.items[k] == output) return k;
    return -1;
}

static void lay_out_outputs(birk_sweep *s, name_table *taken) {
    const int_list shown = solver_shown(s->solver);
    sweep_columns *c = &s->columns;
    c->noise = noise_layout_of(s->space_memory, s->setup->model);
    c->time = c->layout.columns.count;
    for (int k = 0; k < shown.count; k++) {
        const int output = shown.items[k];
        if (has_column(s, output) || place_in(c->noise.operands, output) >= 0) continue;
        if (output == OUTPUT_STATUS) c->status = c->layout.columns.count;
        if (output == solver_estimate_output(s->solver)) c->estimate = c->layout.columns.count;
        PUSH(s->space_memory, c->outputs, output);
        add_column(s, taken, birk_solver_output(s->solver, (size_t)k, NULL),
                   output == OUTPUT_STATUS      ? COLUMN_STATUS
                   : output < OUTPUT_FIRST_REAL ? COLUMN_INTEGER
                                                : COLUMN_REAL);
    }
    FOR_EACH (output, c->noise.noisy)
        PUSH(s->space_memory, c->noise.cells, c->time + place_in(c->outputs, *output));
    c->noise.width = c->layout.columns.count;
}

static bool shows_sample(const birk_sweep *s) {
    const string_list listed =
        split_outside_parentheses(s->space_memory, option_text(s->options, OPTION_COLUMNS, ""));
    FOR_EACH (title, listed)
        if (same(*title, "sample") &&
            names_find(&s->setup->model->value_names, *title, strlen(*title)) < 0)
            return true;
    return draws_show_sample(&s->space->draws);
}

static void lay_out(birk_sweep *s) {
    arena *memory = s->space_memory;
    const birk_model *model = s->setup->model;
    sweep_columns *c = &s->columns;
    name_table taken = {0};
    c->lead = s->timetable ? 2 : 1;
    c->hidden = model->has_chosen_columns || s->timetable ? s->space->tabled : 0;
    add_column(s, &taken, model_free_name(memory, model, "system"), COLUMN_INTEGER);
    if (s->timetable) add_label(s, &taken, 0);
    for (int k = c->hidden; k < s->space->inputs.count; k++)
        add_column(s, &taken, model_input_name(memory, model, s->space->inputs.items[k]),
                   COLUMN_REAL);
    for (int k = c->lead - 1; k < s->space->labels; k++) add_label(s, &taken, k);
    c->keys = c->layout.columns.count;
    if (shows_sample(s)) {
        c->sample = c->layout.columns.count;
        add_column(s, &taken, model_free_name(memory, model, "sample"), COLUMN_INTEGER);
    }
    lay_out_outputs(s, &taken);
    const size_t bytes = (size_t)sweep_cells(s) * sizeof(cell);
    if (bytes <= LARGEST_RESULT) return;
    *c = (sweep_columns){0};
    bad_input("--at: one system's results would take %zu MB, past the limit of %d MB; ask for "
              "fewer times",
              bytes >> 20, LARGEST_RESULT >> 20);
}

static void select_systems(birk_sweep *s, const int64_t *systems, int64_t count) {
    s->selected = (selection){s->space, systems};
    s->first = systems ? 0 : s->shard.first;
    s->end = s->first + (systems ? count : s->shard.count);
}

static void choose_shard(birk_sweep *s) {
    const char *shard = option_text(s->options, OPTION_SHARD, "0/1");
    char *end = NULL;
    long index = strtol(shard, &end, 10),
         count = is_digit(*shard) && *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || index < 0 || (int)count < 1 || index >= count || count > INT32_MAX)
        bad_input("--shard %s: expected I/N with I from 0 to N-1, as in 0/4", shard);
    s->shard.first = share_start(s->space->count, (int)index, (int)count);
    s->shard.count = share_start(s->space->count, (int)index + 1, (int)count) - s->shard.first;
}

static void add_notes(const birk_sweep *s) {
    arena *memory = s->space_memory;
    const birk_model *model = s->setup->model;
    bool moved = false;
    for (int k = 0; k <= model_time_input(model, INPUT_T0); k++)
        moved |= s->setup->given[k] && (k == model->sizes.named || model->inputs[k].is_start);
    if (moved && model->sizes.exact)
        setup_warn(s->setup, "the start was changed, but 'error' still compares with the model's "
                             "exact solution");
    if (s->timetable && s->timetable->book->count > 1 && s->space->draws.varied.count &&
        !option_given(s->options, OPTION_DRAWS))
        setup_warn(s->setup, "all subjects share each sample's draws; for a population give "
                             "--draws own, or else --draws shared");
    pass_on_notes_of_table(s);
    cell *first = NEW(memory, cell, space_width(s->space));
    space_fill(s->space, (system_range){0, 1}, first, space_width(s->space));
    setup_pass_on_cautions(memory, s->setup,
                           setup_inputs_with(memory, s->setup, s->space->inputs, first));
}

void sweep_seal(birk_sweep *s, bool in_memory) {
    if (is_sealed(s)) return;
    load_table(s, in_memory);
    s->space->table = s->table;
    s->space->timetable = s->timetable;
    space_seal(s->space, s->is_prepared);
    choose_shard(s);
    select_systems(s, NULL, 0);
    FOR_EACH (varied, s->space->inputs) setup_mark_given(s->setup, *varied, true);
    setup_check_given(s->setup);
    if (!s->is_prepared) solver_expect(s->solver, s->space->count);
    setup_check_interval(s->setup,
                         setup_inputs_with(s->space_memory, s->setup, s->space->inputs, NULL));
    lay_out(s);
    add_notes(s);
}

birk_code birk_sweep_select(birk_sweep *sweep, const int64_t *systems, size_t count) {
    TRY(here);
    if (systems && option_given(sweep->options, OPTION_PLOT))
        bad_input("--plot draws a whole sweep, so it does not go with birk_sweep_select()");
    sweep_seal(sweep, true);
    for (size_t k = 0; systems && k < count; k++)
        if (systems[k] < 0 || systems[k] >= sweep->space->count)
            bad_input("there is no system %lld to select; the sweep has %lld, counting from 0",
                      (long long)systems[k], (long long)sweep->space->count);
    if (systems)
        systems = memcpy(buffer_reserve(&sweep->selected_systems, (count + 1) * sizeof *systems),
                         systems, count * sizeof *systems);
    select_systems(sweep, systems, (int64_t)count);
    return scope_leave(&here);
}

int64_t sweep_rows(const birk_sweep *s) {
    const system_range all = {s->first, s->end - s->first};
    return s->timetable ? selection_total_rows(&s->selected, all) : all.count * sweep_times(s);
}

birk_code birk_sweep_layout(birk_sweep *sweep, size_t *rows, size_t *columns) {
    TRY(here);
    sweep_seal(sweep, true);
    if ((double)(sweep->end - sweep->first) * (double)sweep_cells(sweep) > 1e17)
        bad_input("the results are too large to hold in memory; write them to a file");
    *rows = (size_t)sweep_rows(sweep);
    *columns = (size_t)sweep->columns.layout.columns.count;
    return scope_leave(&here);
}

const char *birk_sweep_column(const birk_sweep *sweep, size_t index, birk_type *type) {
    const layout *l = &sweep->columns.layout;
    if (index >= (size_t)l->columns.count) return NULL;
    if (type) *type = type_in_arrays(l->columns.items[index].type);
    return l->columns.items[index].name;
}

size_t birk_sweep_axis(const birk_sweep *sweep, size_t index, const char **name) {
    const space *all = sweep->space;
    if (!is_sealed(sweep)) return 0;
    *name = "row";
    if (all->table && index-- == 0) return (size_t)(all->count / all->table_period);
    for (int k = 0; k < all->axes.count; k++) {
        if (all->axes.items[k].joined || index--) continue;
        const int place = all->table ? all->tabled + k : k;
        if (place >= all->tabled)
            *name = birk_sweep_column(sweep, (size_t)sweep_input_column(sweep, place), NULL);
        return (size_t)all->axes.items[k].values.count;
    }
    *name = "sample";
    return option_given(sweep->options, OPTION_SAMPLES) && index == 0 ? (size_t)space_samples(all)
                                                                      : 0;
}

double birk_sweep_figure(const birk_sweep *sweep, const char *key) {
    const named_figure figures[] = {
        {"systems", (double)sweep->total.systems},   {"whole", (double)sweep->space->count},
        {"failed", (double)sweep->total.failed},     {"stopped", (double)sweep->total.stopped},
        {"resumed", (double)sweep->resumed},         {"seconds", sweep->seconds},
        {"doubtful", (double)sweep->total.doubtful}, {"backend_seconds", sweep->backend_seconds},
        {"shard_first", (double)sweep->shard.first}, {"shard_systems", (double)sweep->shard.count}};
    return figure_named(figures, COUNT(figures), key);
}

const char *birk_sweep_first_failure(const birk_sweep *sweep) { return sweep->first_failure; }
const birk_solver *birk_sweep_solver(const birk_sweep *sweep) { return sweep->solver; }
