#include "plot/picture.h"

#include <math.h>

#include "birk/solver.h"
#include "plot/plot.h"

enum { MOST_TRAJECTORIES = 7 };

/* Arrays over the bins; not a number where nothing fell. */
typedef struct {
    double *lowest, *highest, *mean, *count;
} gathering;

struct picture {
    arena *memory;
    picture_plan plan;
    bool *sampled;    /* for each bin: whether any system fell into it */
    int trajectories; /* systems that are drawn each by itself */
    gathering all[MOST_PANELS], each[MOST_PANELS][MOST_TRAJECTORIES];
};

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

picture *picture_create(arena *memory, picture_plan plan) {
    picture *p = NEW(memory, picture, 1);
    *p = (picture){.memory = memory, .plan = plan};
    if (plan.kind == AGAINST_TIME)
        p->trajectories = (int)fmin((double)(plan.end - plan.first), MOST_TRAJECTORIES);
    p->sampled = NEW(memory, bool, p->plan.x.count * p->plan.y.count);
    for (int k = 0; k < p->plan.columns.count; k++) {
        p->all[k] = gathering_create(memory, p->plan.x.count * p->plan.y.count);
        for (int j = 0; j < p->trajectories; j++)
            p->each[k][j] = gathering_create(memory, p->plan.x.count);
    }
    return p;
}

/* The systems that are drawn singly are spread evenly from the first to the last. */
static int64_t trajectory_system(const picture *p, int j) {
    const int64_t last = p->plan.end - p->plan.first - 1, gaps = p->trajectories - 1;
    return p->plan.first + (j ? last / gaps * j + last % gaps * j / gaps : 0);
}

static void add_row(picture *p, const cell *row) {
    const picture_plan *plan = &p->plan;
    const int across = bins_find(&plan->x, row[plan->x_column].real),
              up = plan->kind == OVER_TWO ? bins_find(&plan->y, row[plan->y_column].real) : 0,
              bin = across + plan->x.count * up;
    if (across < 0 || up < 0) return;
    p->sampled[bin] = true;
    for (int k = 0; k < plan->columns.count; k++) {
        const int column = plan->columns.items[k];
        const bool is_count = column >= plan->status_column;
        if (!is_count && plan->kind != AGAINST_TIME &&
            row[plan->status_column].integer >= BIRK_STATUS_FIRST_FAILURE)
            continue;
        const double value = is_count ? (double)row[column].integer : row[column].real;
        gather(&p->all[k], bin, value);
        for (int j = 0; j < p->trajectories; j++)
            if (row[0].integer == trajectory_system(p, j)) gather(&p->each[k][j], bin, value);
    }
}

void picture_add(picture *p, const cell *rows, int64_t count) {
    for (int64_t k = 0; k < count; k++) add_row(p, rows + k * p->plan.layout->columns.count);
}

/* Bins in which nothing fell are passed over. */
static void add_series(const picture *p, birk_plot *plot, series s) {
    double *x = NEW(p->memory, double, 3 * p->plan.x.count), *y = x + p->plan.x.count,
           *upper = y + p->plan.x.count;
    for (int k = 0; k < p->plan.x.count; k++) {
        if (isnan(s.y[k])) continue;
        x[s.count] = p->plan.x.centres[k];
        upper[s.count] = s.upper ? s.upper[k] : 0;
        y[s.count++] = s.y[k];
    }
    s.style = style_for(s.style, s.count);
    PUSH(p->memory, plot->series,
         (series){s.label, s.style, s.colour, s.count, x, y, s.upper ? upper : NULL, s.is_loose});
}

/* A rate that follows Arrhenius's law is a line in these scales. */
static void choose_scale(const picture *p, birk_plot *plot) {
    double range[] = {NAN, NAN};
    FOR_EACH (s, plot->series)
        for (size_t k = 0; k < s->count; k++) {
            range[0] = fmin(range[0], s->y[k]);
            range[1] = fmax(range[1], (s->upper ? s->upper : s->y)[k]);
        }
    const bool suits = suits_logarithm(range, 2) || (p->plan.x.reciprocal && range[0] > 0);
    if (p->plan.y_scale == SCALE_AUTO ? suits : p->plan.y_scale == SCALE_LOG)
        plot->scales |= BIRK_LOG_Y;
}

static void draw_rows(const picture *p, birk_plot *plot, int panel) {
    const gathering *all = &p->all[panel];
    const bool binned = p->plan.end - p->plan.first >
                        (p->plan.kind == AGAINST_TIME ? p->trajectories : p->plan.x.count);
    if (binned && !p->plan.has_own_times)
        add_series(p, plot,
                   (series){"minimum to maximum", SERIES_BAND, .y = all->lowest,
                            .upper = all->highest, .is_loose = true});
    if (p->plan.kind == AGAINST_ONE)
        add_series(
            p, plot,
            (series){binned ? "mean in each bin" : "each system", SERIES_LINE, .y = all->mean});
    for (int j = 0; j < p->trajectories; j++) {
        const char *inputs = p->plan.describe(p->plan.user, trajectory_system(p, j));
        add_series(
            p, plot,
            (series){*inputs ? inputs : "the system", SERIES_LINE, j, .y = p->each[panel][j].mean});
    }
}

/* A heat map of so few rows would say less than a curve for each. */
static bool is_heat_map(const picture_plan *plan) {
    enum { MOST_CURVES = 3, FEWEST_POINTS = 20 };
    return plan->kind == OVER_TWO &&
           (plan->y.count > MOST_CURVES || plan->x.count < FEWEST_POINTS || plan->y.mirrored);
}

static void draw_curves(const picture *p, birk_plot *plot, const double *means) {
    const bins *y = &p->plan.y;
    for (int j = 0; j < y->count; j++, means += p->plan.x.count)
        add_series(p, plot,
                   (series){arena_printf(p->memory, "%s=%g", y->label, y->centres[j]), SERIES_LINE,
                            j, .y = means});
}

static birk_plot *draw_panel(const picture *p, int panel) {
    const picture_plan *plan = &p->plan;
    const int column = plan->columns.items[panel];
    const char *name = plan->layout->columns.items[column].name;
    const bool is_map = is_heat_map(plan);
    birk_plot *plot = plot_create(p->memory, arena_printf(p->memory, "%s: %s", plan->title, name),
                                  plan->x.label ? plan->x.label : "", is_map ? plan->y.label : name,
                                  (plan->x.logarithmic ? BIRK_LOG_X : 0) |
                                      (is_map && plan->y.logarithmic ? BIRK_LOG_Y : 0));
    const double *means = p->all[panel].mean;
    if (plan->kind == SUMMARISED)
        draw_summary(plot, plan->view(plan->user, column), plan->x_scale);
    else if (is_map)
        plot->heat = (heat_map){
            name,          plan->x.count,
            plan->y.count, plan->x.edges,
            plan->y.edges, means,
            p->sampled,    suits_logarithm(means, (size_t)plan->x.count * (size_t)plan->y.count)};
    else if (plan->kind == OVER_TWO)
        draw_curves(p, plot, means);
    else
        draw_rows(p, plot, panel);
    if (!is_map) choose_scale(p, plot);
    return plot;
}

void picture_save(const picture *p) {
    birk_plot *panels[MOST_PANELS];
    for (int k = 0; k < p->plan.columns.count; k++) panels[k] = draw_panel(p, k);
    plots_save(p->memory, panels, p->plan.columns.count, p->plan.path);
}
