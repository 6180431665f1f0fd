#include "sweep/plotting.h"

#include <math.h>
#include <string.h>

#include "plot/plot.h"

enum { DEFAULT_PANELS = 4, HEAT_BINS = 100, PROBES = 20000 };

typedef struct {
    arena *memory;
    const birk_sweep *sweep;
    summary *const *summary;
} theme;

static const char *describe(void *user, int64_t system) {
    const theme *of = user;
    return space_describe(of->memory, of->sweep->space, system, true);
}

typedef struct {
    summary *summary;
    int value;
    LIST(time_slice *) slices; /* of one group, that have the value */
} source;

static const digest *digest_at(void *user, int time) {
    const source *from = user;
    return summary_result(from->summary, from->slices.items[time], from->value);
}

static digest_series series_of_group(arena *memory, source *from, const group *g) {
    const layout *by = &summary_plan_of(from->summary)->by;
    digest_series made = {.user = from, .at = digest_at};
    for (int k = 0; k < g->labels.count; k++)
        made.label = arena_printf(memory, "%s%s%s=%.40s", k ? made.label : "", k ? ", " : "",
                                  by->columns.items[k].name, g->labels.items[k]);
    FOR_EACH (slice, g->slices) {
        if (!summary_result(from->summary, *slice, from->value)) continue;
        PUSH(memory, from->slices, *slice);
        PUSH(memory, made.times, (*slice)->time);
    }
    return made;
}

static summary_view view_of(void *user, int column) {
    const theme *of = user;
    const group_list groups = summary_groups(*of->summary);
    summary_view view = {.probabilities = summary_plan_of(*of->summary)->probabilities};
    FOR_EACH (g, groups) {
        source *from = NEW(of->memory, source, 1);
        *from = (source){*of->summary, column - of->sweep->columns.time, {0}};
        PUSH(of->memory, view.groups, series_of_group(of->memory, from, *g));
    }
    return view;
}

/* An axis is probed along itself, and anything else along the systems that differ in it. */
static bins bins_of_input(arena *memory, const space *all, int k, int most, value_scale scale) {
    const int from_table = all->table ? all->tabled : 0, axis = k - from_table;
    const bool on_grid = axis >= 0 && axis < all->axes.count;
    const int64_t period = on_grid    ? all->axes.items[axis].period
                           : axis < 0 ? all->table_period
                                      : 1;
    const int64_t length = on_grid              ? all->axes.items[axis].values.count
                           : axis < 0           ? all->count / period
                           : all->draws.are_own ? all->count
                                                : space_samples(all);
    const int count = length < PROBES ? (int)length : PROBES;
    double *values = NEW(memory, double, count);
    cell *cells = NEW(memory, cell, space_width(all));
    for (int j = 0; j < count; j++) {
        const int64_t place =
            count > 1 ? llround((double)j * (double)(length - 1) / (count - 1)) : 0;
        space_fill(all, (system_range){place * period, 1}, cells, space_width(all));
        values[j] = cells[k].real;
    }
    return bins_of_values(memory, model_input_name(memory, all->setup->model, all->inputs.items[k]),
                          values, count, most, scale);
}

static int find_column(arena *memory, const birk_sweep *s, const char *name) {
    suggestion near = suggestion_for(name);
    for (int k = s->columns.time; k < s->columns.layout.columns.count; k++) {
        if (same(name, s->columns.layout.columns.items[k].name)) return k;
        suggestion_offer(&near, s->columns.layout.columns.items[k].name);
    }
    const char *cause = solver_why_not_shown(memory, s->solver, name);
    if (cause) bad_input("--plot-column: %s", cause);
    bad_input("--plot-column: the results have no column '%s'%s", name,
              suggestion_text(memory, &near));
}

/* Where systems stop at an event, the time is the result that was asked for. */
static int_list choose_columns(arena *memory, const birk_sweep *s, picture_kind kind) {
    const birk_model *model = s->setup->model;
    const string_list names =
        split_outside_parentheses(memory, option_text(s->options, OPTION_PLOT_COLUMN, ""));
    int_list columns = {0};
    if (!option_given(s->options, OPTION_PLOT_COLUMN)) {
        const int first =
            s->columns.time +
            (model->stops && kind != AGAINST_TIME && sweep_times(s) == 1 && !s->timetable ? 0 : 1);
        for (int k = first; k < s->columns.status && k <= s->columns.time + model->drawn &&
                            columns.count < DEFAULT_PANELS;
             k++)
            if (kind != AGAINST_TIME ||
                !solver_is_run_summary(s->solver, s->columns.outputs.items[k - s->columns.time]))
                PUSH(memory, columns, k);
        if (!columns.count) PUSH(memory, columns, s->columns.time);
        return columns;
    }
    if (names.count > MOST_PANELS)
        bad_input("--plot-column: at most %d columns are drawn", MOST_PANELS);
    for (int k = 0; k < names.count; k++) {
        PUSH(memory, columns, find_column(memory, s, names.items[k]));
        if (option_given(s->options, OPTION_SUMMARY) && columns.items[k] >= s->columns.status)
            bad_input("--plot-column: '%s' is not summarised", names.items[k]);
    }
    return columns;
}

/* The first of the inputs that a plot can have on an axis. */
static int first_varied(const birk_sweep *s) { return s->timetable ? s->space->tabled : 0; }

static picture_kind kind_for(const birk_sweep *s) {
    const int varied = s->space->inputs.count - first_varied(s);
    if (option_given(s->options, OPTION_SUMMARY)) return SUMMARISED;
    if (sweep_times(s) > 1) return AGAINST_TIME;
    if (varied != 1 && varied != 2)
        bad_input("--plot draws against one or two varied names, and there are %d; add --at for "
                  "trajectories, or --summary",
                  varied);
    return varied == 1 ? AGAINST_ONE : OVER_TWO;
}

static value_scale scale_of(const birk_sweep *s, option which) {
    const char *name = option_text(s->options, which, "auto");
    return same(name, "linear")       ? SCALE_LINEAR
           : same(name, "log")        ? SCALE_LOG
           : same(name, "reciprocal") ? SCALE_RECIPROCAL
                                      : SCALE_AUTO;
}

static int input_column(arena *memory, const birk_sweep *s, int k) {
    const int column = sweep_input_column(s, k);
    if (column < 0)
        bad_input("--plot draws against %s, so list it in --columns",
                  model_input_name(memory, s->setup->model, s->space->inputs.items[k]));
    return column;
}

static void choose_axes(arena *memory, const birk_sweep *s, picture_plan *plan) {
    const int first = first_varied(s);
    if (plan->kind == AGAINST_TIME) {
        const double *at = s->setup->work.at;
        const double_list known = at ? (double_list){(double *)at, (int)sweep_times(s), 0}
                                     : s->timetable->book->some_times;
        double *times = memcpy(NEW(memory, double, known.count), known.items,
                               (size_t)known.count * sizeof(double));
        plan->has_own_times = !at;
        if (!at && plan->x_scale == SCALE_AUTO) plan->x_scale = SCALE_LINEAR;
        plan->x = bins_of_values(memory, "t", times, known.count, LINE_BINS, plan->x_scale);
        plan->x_column = s->columns.time;
    } else if (plan->kind != SUMMARISED) {
        plan->x = bins_of_input(memory, s->space, first,
                                plan->kind == OVER_TWO ? HEAT_BINS : LINE_BINS, plan->x_scale);
        plan->x_column = input_column(memory, s, first);
    }
    if (plan->kind != OVER_TWO) return;
    plan->y = bins_of_input(memory, s->space, first + 1, HEAT_BINS, plan->y_scale);
    plan->y_column = input_column(memory, s, first + 1);
}

picture *sweep_picture(arena *memory, const birk_sweep *s, summary *const *all) {
    const char *name = s->setup->model->name, *path = option_text(s->options, OPTION_PLOT, "");
    theme *of = NEW(memory, theme, 1);
    *of = (theme){memory, s, all};
    plot_check_path(memory, path);
    picture_plan plan = {.kind = kind_for(s),
                         .title = strrchr(name, '/') ? strrchr(name, '/') + 1 : name,
                         .path = path,
                         .layout = &s->columns.layout,
                         .status_column = s->columns.status,
                         .y.count = 1,
                         .y_scale = scale_of(s, OPTION_PLOT_Y),
                         .first = s->first,
                         .end = s->end,
                         .x_scale = scale_of(s, OPTION_PLOT_X),
                         .user = of,
                         .describe = describe,
                         .view = view_of};
    plan.columns = choose_columns(memory, s, plan.kind);
    choose_axes(memory, s, &plan);
    return picture_create(memory, plan);
}
