#include "sweep/picture.h"

#include <math.h>
#include <string.h>

#include "io/plot.h"
#include "sweep/bins.h"

enum {
    MOST_PANELS = 12,
    DEFAULT_PANELS = 4,
    LINE_BINS = 880,
    HEAT_BINS = 100,
    MOST_TRAJECTORIES = 7,
    MOST_MARKED = 40,
    QUANTILE_POINTS = 201
};

typedef enum { AGAINST_TIME, AGAINST_ONE, OVER_TWO, DISTRIBUTION } picture_kind;

/* Arrays over the bins; not a number where nothing fell. */
typedef struct {
    double *lowest, *highest, *mean, *count;
} gathering;

struct picture {
    arena *memory;
    const birk_sweep *sweep;
    picture_kind kind;
    int_list columns;
    bins x, y;
    bool *sampled;    /* for each bin: whether any system fell into it */
    int trajectories; /* systems that are drawn each by itself */
    gathering all[MOST_PANELS], each[MOST_PANELS][MOST_TRAJECTORIES];
};

static int find_column(const picture *p, const char *name) {
    const layout *l = &p->sweep->layout;
    suggestion near = suggestion_for(name);
    for (int k = p->sweep->time_column; k < l->columns.count; k++) {
        if (same(name, l->columns.items[k].name)) return k;
        suggestion_offer(&near, l->columns.items[k].name);
    }
    const char *cause = solver_why_not_shown(p->memory, p->sweep->solver, name);
    if (cause) bad_input("--plot-column: %s", cause);
    bad_input("--plot-column: the results have no column '%s'%s", name,
              suggestion_text(p->memory, &near));
}

/* Where systems stop at an event, the time is the result that was asked for. */
static void choose_columns(picture *p) {
    const birk_sweep *s = p->sweep;
    const birk_model *model = s->solver->setup->model;
    if (!option_given(s->options, OPTION_PLOT_COLUMN)) {
        for (int k = model->stops && p->kind != AGAINST_TIME ? 0 : 1;
             k <= model->sizes.states && p->columns.count < DEFAULT_PANELS; k++)
            PUSH(p->memory, p->columns, s->time_column + k);
        return;
    }
    string_list names = split(p->memory, option_text(s->options, OPTION_PLOT_COLUMN, ""), ',');
    if (names.count > MOST_PANELS)
        bad_input("--plot-column: at most %d columns are drawn", MOST_PANELS);
    for (int k = 0; k < names.count; k++) {
        PUSH(p->memory, p->columns, find_column(p, names.items[k]));
        if (option_given(s->options, OPTION_SUMMARY) && p->columns.items[k] >= s->status_column)
            bad_input("--plot-column: '%s' is not summarised", names.items[k]);
    }
}

static double *unknowns(arena *memory, int count) {
    double *values = NEW(memory, double, count);
    for (int k = 0; k < count; k++) values[k] = NAN;
    return values;
}

static gathering gathering_create(arena *memory, int count) {
    return (gathering){unknowns(memory, count), unknowns(memory, count), unknowns(memory, count),
                       NEW(memory, double, count)};
}

static void gather(const gathering *g, int bin, double value) {
    if (!isfinite(value)) return;
    g->lowest[bin] = fmin(g->lowest[bin], value);
    g->highest[bin] = fmax(g->highest[bin], value);
    g->mean[bin] =
        ++g->count[bin] == 1 ? value : g->mean[bin] + (value - g->mean[bin]) / g->count[bin];
}

static picture_kind kind_for(const birk_sweep *s) {
    const int varied = s->space->inputs.count;
    if (sweep_times(s) > 1) return AGAINST_TIME;
    if (option_given(s->options, OPTION_SUMMARY)) return DISTRIBUTION;
    if (varied != 1 && varied != 2)
        bad_input("--plot draws against one or two varied names, and there are %d; add --at for "
                  "trajectories, or --summary",
                  varied);
    return varied == 1 ? AGAINST_ONE : OVER_TWO;
}

picture *picture_create(arena *memory, const birk_sweep *s) {
    picture *p = NEW(memory, picture, 1);
    const int times = (int)sweep_times(s);
    plot_check_path(memory, option_text(s->options, OPTION_PLOT, ""));
    *p = (picture){.memory = memory, .sweep = s, .kind = kind_for(s), .y.count = 1};
    choose_columns(p);
    if (p->kind == AGAINST_TIME) {
        p->x = bins_of_values(memory, "t",
                              memcpy(NEW(memory, double, times), s->solver->setup->work.at,
                                     (size_t)times * sizeof(double)),
                              times, LINE_BINS);
        p->trajectories =
            s->end - s->first < MOST_TRAJECTORIES ? (int)(s->end - s->first) : MOST_TRAJECTORIES;
    } else if (p->kind != DISTRIBUTION) {
        p->x = bins_of_input(memory, s->space, 0, p->kind == OVER_TWO ? HEAT_BINS : LINE_BINS);
        if (p->kind == OVER_TWO) p->y = bins_of_input(memory, s->space, 1, HEAT_BINS);
    }
    p->sampled = NEW(memory, bool, p->x.count * p->y.count);
    for (int k = 0; k < p->columns.count; k++) {
        p->all[k] = gathering_create(memory, p->x.count * p->y.count);
        for (int j = 0; j < p->trajectories; j++)
            p->each[k][j] = gathering_create(memory, p->x.count);
    }
    return p;
}

/* They are spread evenly, from the first system to the last. */
static int64_t trajectory_system(const picture *p, int j) {
    return p->sweep->first +
           (j ? share_start(p->sweep->end - p->sweep->first - 1, j, p->trajectories - 1) : 0);
}

static void add_row(picture *p, const cell *row) {
    const birk_sweep *s = p->sweep;
    int bin = bins_find(&p->x, row[p->kind == AGAINST_TIME ? s->time_column : 1].real);
    if (p->kind == OVER_TWO) bin += p->x.count * bins_find(&p->y, row[2].real);
    p->sampled[bin] = true;
    for (int k = 0; k < p->columns.count; k++) {
        const int column = p->columns.items[k];
        if (column < s->status_column && p->kind != AGAINST_TIME &&
            row[s->status_column].integer >= BIRK_STATUS_FIRST_FAILURE)
            continue;
        const double value =
            column < s->status_column ? row[column].real : (double)row[column].integer;
        gather(&p->all[k], bin, value);
        for (int j = 0; j < p->trajectories; j++)
            if (row[0].integer == trajectory_system(p, j)) gather(&p->each[k][j], bin, value);
    }
}

void picture_add(picture *p, const chunk *c) {
    for (int64_t k = 0; k < c->count * sweep_times(p->sweep); k++)
        add_row(p, c->rows + k * p->sweep->layout.columns.count);
}

/* Bins in which nothing fell are passed over. */
static void add_series(const picture *p, birk_plot *plot, series s) {
    double *x = NEW(p->memory, double, 3 * p->x.count), *y = x + p->x.count,
           *upper = y + p->x.count;
    for (int k = 0; k < p->x.count; k++) {
        if (isnan(s.y[k])) continue;
        x[s.count] = p->x.centres[k];
        upper[s.count] = s.upper ? s.upper[k] : 0;
        y[s.count++] = s.y[k];
    }
    if (s.style == SERIES_LINE && s.count <= MOST_MARKED) s.style = SERIES_MARKED;
    PUSH(p->memory, plot->series,
         (series){s.label, s.style, s.colour, s.count, x, y, s.upper ? upper : NULL});
}

static void scale_values(const picture *p, birk_plot *plot, const double *lowest,
                         const double *highest) {
    double range[] = {NAN, NAN};
    for (int k = 0; k < p->x.count; k++) {
        range[0] = fmin(range[0], lowest[k]);
        range[1] = fmax(range[1], highest[k]);
    }
    if (suits_logarithm(range, 2)) plot->scales |= BIRK_LOG_Y;
}

static void draw_rows(const picture *p, birk_plot *plot, int panel) {
    const gathering *all = &p->all[panel];
    const bool binned =
        p->sweep->end - p->sweep->first > (p->kind == AGAINST_TIME ? p->trajectories : p->x.count);
    scale_values(p, plot, all->lowest, all->highest);
    if (binned)
        add_series(
            p, plot,
            (series){"minimum to maximum", SERIES_BAND, .y = all->lowest, .upper = all->highest});
    if (p->kind == AGAINST_ONE)
        add_series(
            p, plot,
            (series){binned ? "mean in each bin" : "each system", SERIES_LINE, .y = all->mean});
    for (int j = 0; j < p->trajectories; j++) {
        const char *inputs = space_describe(p->memory, p->sweep->space, trajectory_system(p, j));
        add_series(
            p, plot,
            (series){*inputs ? inputs : "the system", SERIES_LINE, j, .y = p->each[panel][j].mean});
    }
}

static void draw_bands(const picture *p, birk_plot *plot, summary *all, int k) {
    static const struct {
        const char *label;
        double tail;
    } BANDS[] = {
        {"minimum to maximum", 0}, {"5% to 95%", 0.05}, {"25% to 75%", 0.25}, {"median", 0.5}};
    for (int band = 0; band < COUNT(BANDS); band++) {
        const gathering g = gathering_create(p->memory, p->x.count);
        for (int64_t time = 0; time < sweep_times(p->sweep); time++) {
            const digest *d = summary_result(all, time, k);
            const int bin = bins_find(&p->x, p->sweep->solver->setup->work.at[time]);
            gather(&g, bin,
                   band == 0 && d->count ? d->lowest : digest_quantile(d, BANDS[band].tail));
            gather(&g, bin,
                   band == 0 && d->count ? d->highest : digest_quantile(d, 1 - BANDS[band].tail));
        }
        if (band == 0) scale_values(p, plot, g.lowest, g.highest);
        add_series(p, plot,
                   band + 1 < COUNT(BANDS)
                       ? (series){BANDS[band].label, SERIES_BAND, .y = g.lowest, .upper = g.highest}
                       : (series){BANDS[band].label, SERIES_LINE, .y = g.mean});
    }
}

static void draw_distribution(const picture *p, birk_plot *plot, const digest *d) {
    double *x = NEW(p->memory, double, QUANTILE_POINTS),
           *y = NEW(p->memory, double, QUANTILE_POINTS);
    for (int k = 0; k < QUANTILE_POINTS; k++)
        y[k] = digest_quantile(d, x[k] = (double)k / (QUANTILE_POINTS - 1));
    plot->x_label = "share of the systems below";
    plot->scales = suits_logarithm(y, QUANTILE_POINTS) ? BIRK_LOG_Y : 0;
    PUSH(p->memory, plot->series,
         (series){"quantiles", SERIES_LINE, 0, QUANTILE_POINTS, x, y, NULL});
}

static birk_plot *draw_panel(const picture *p, int panel, summary *all) {
    const birk_sweep *s = p->sweep;
    const int column = p->columns.items[panel];
    const char *name = s->layout.columns.items[column].name, *model = s->solver->setup->model->name;
    const char *title = arena_printf(p->memory, "%s: %s",
                                     strrchr(model, '/') ? strrchr(model, '/') + 1 : model, name);
    birk_plot *plot = plot_create(
        p->memory, title, p->x.label ? p->x.label : "", p->kind == OVER_TWO ? p->y.label : name,
        (p->x.logarithmic ? BIRK_LOG_X : 0) | (p->y.logarithmic ? BIRK_LOG_Y : 0));
    const double *means = p->all[panel].mean;
    if (p->kind == DISTRIBUTION)
        draw_distribution(p, plot, summary_result(all, 0, column - s->time_column));
    else if (all)
        draw_bands(p, plot, all, column - s->time_column);
    else if (p->kind == OVER_TWO)
        plot->heat =
            (heat_map){name,       p->x.count,
                       p->y.count, p->x.edges,
                       p->y.edges, means,
                       p->sampled, suits_logarithm(means, (size_t)p->x.count * (size_t)p->y.count)};
    else
        draw_rows(p, plot, panel);
    return plot;
}

void picture_save(const picture *p, summary *all) {
    birk_plot *panels[MOST_PANELS];
    for (int k = 0; k < p->columns.count; k++) panels[k] = draw_panel(p, k, all);
    plots_save(p->memory, panels, p->columns.count,
               option_text(p->sweep->options, OPTION_PLOT, ""));
}
