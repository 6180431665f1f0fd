#include "plot/bands.h"

#include <math.h>

#include "base/number.h"

enum { QUANTILE_POINTS = 201, MOST_GROUPS = 28 };

static void draw_distribution(birk_plot *plot, const digest_series *g, int colour) {
    double *x = NEW(plot->memory, double, QUANTILE_POINTS),
           *y = NEW(plot->memory, double, QUANTILE_POINTS);
    const digest *d = g->at(g->user, 0);
    for (int k = 0; k < QUANTILE_POINTS; k++)
        y[k] = digest_quantile(d, x[k] = (double)k / (QUANTILE_POINTS - 1));
    PUSH(plot->memory, plot->series,
         (series){g->label ? g->label : "quantiles", SERIES_LINE, colour, QUANTILE_POINTS, x, y,
                  NULL, false});
}

static double value_at(const digest *d, double probability) {
    return d->count && probability == 0   ? d->lowest
           : d->count && probability == 1 ? d->highest
                                          : digest_quantile(d, probability);
}

/* The band between two quantiles, or a line if they are the same. Times that share a bin give their
 * widest band. */
static series band_of(arena *memory, const bins *across, const digest_series *g, double low,
                      double high) {
    double *x = NEW(memory, double, 3 * g->times.count), *y = x + g->times.count,
           *upper = y + g->times.count;
    series s = {.style = low == high ? SERIES_LINE : SERIES_BAND,
                .x = x,
                .y = y,
                .upper = low == high ? NULL : upper};
    for (int time = 0, last = -1; time < g->times.count; time++) {
        const int bin = bins_find(across, g->times.items[time]);
        const digest *d = g->at(g->user, time);
        if (bin < 0 || d->count == 0) continue;
        const size_t k = (s.count += bin != last) - 1;
        x[k] = across->centres[bin];
        y[k] = bin == last && s.upper ? fmin(y[k], value_at(d, low)) : value_at(d, low);
        upper[k] = bin == last ? fmax(upper[k], value_at(d, high)) : value_at(d, high);
        last = bin;
    }
    s.style = style_for(s.style, s.count);
    return s;
}

static void add_band(birk_plot *plot, series s, const char *label, int colour) {
    s.label = label;
    s.colour = colour;
    PUSH(plot->memory, plot->series, s);
}

/* One group has a band for each pair of quantiles, from the outside in. Several have the outermost.
 */
static void draw_bands(birk_plot *plot, const bins *across, const summary_view *view, int index) {
    arena *memory = plot->memory;
    const digest_series *g = &view->groups.items[index];
    const double *p = view->probabilities.items;
    const int last = view->probabilities.count - 1;
    if (!g->label) {
        add_band(plot, band_of(memory, across, g, 0, 1), "minimum to maximum", 0);
        plot->series.items[plot->series.count - 1].is_loose = last > 0;
    }
    for (int k = 0; k < last - k && (k == 0 || !g->label); k++) {
        const char *range =
            arena_printf(memory, "%.12g%% to %.12g%%", 100 * p[k], 100 * p[last - k]);
        add_band(plot, band_of(memory, across, g, p[k], p[last - k]), index ? NULL : range, index);
    }
    add_band(plot, band_of(memory, across, g, 0.5, 0.5),
             g->label ? arena_printf(memory, "median, %s", g->label) : "median", index);
}

void draw_summary(birk_plot *plot, summary_view view, value_scale across) {
    arena *memory = plot->memory;
    double_list times = {0}, sorted = {0};
    bool has_course = false;
    if (view.groups.count > MOST_GROUPS) {
        plot->title = arena_printf(memory, "%s (the first %d groups of %d)", plot->title,
                                   MOST_GROUPS, view.groups.count);
        view.groups.count = MOST_GROUPS;
    }
    FOR_EACH (g, view.groups) {
        has_course |= g->times.count > 1;
        FOR_EACH (time, g->times) PUSH(memory, times, *time);
    }
    FOR_EACH (p, view.probabilities) PUSH(memory, sorted, *p);
    numbers_sort(sorted.items, (size_t)sorted.count);
    view.probabilities = sorted;
    const bins x = has_course
                       ? bins_of_values(memory, "t", times.items, times.count, LINE_BINS, across)
                       : (bins){0};
    plot->x_label = has_course ? x.label : "share of the systems below";
    plot->scales = x.logarithmic ? BIRK_LOG_X : 0;
    for (int k = 0; k < view.groups.count; k++) {
        if (has_course)
            draw_bands(plot, &x, &view, k);
        else if (view.groups.items[k].times.count)
            draw_distribution(plot, &view.groups.items[k], k);
    }
}
