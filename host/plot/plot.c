#include "plot/plot.h"

#include <math.h>
#include <string.h>

#include "base/file.h"

birk_plot *plot_create(arena *memory, const char *title, const char *x_label, const char *y_label,
                       int scales) {
    birk_plot *p = NEW(memory, birk_plot, 1);
    *p = (birk_plot){.memory = memory,
                     .title = arena_printf(memory, "%s", title),
                     .x_label = arena_printf(memory, "%s", x_label),
                     .y_label = arena_printf(memory, "%s", y_label),
                     .scales = scales};
    return p;
}

bool suits_logarithm(const double *values, size_t count) {
    double low = INFINITY, high = 0;
    for (size_t k = 0; k < count; k++) {
        low = fmin(low, values[k]);
        high = fmax(high, values[k]);
    }
    return low > 0 && high > 300 * low;
}

void plot_check_path(arena *memory, const char *path) {
    if (!ends_with(path, ".svg"))
        bad_input("--plot %s: plots are SVG, so the name must end in .svg", path);
    file_check_writable(memory, path);
}

birk_code birk_plot_create(const char *title, const char *x_label, const char *y_label, int scales,
                           birk_plot **plot) {
    TRY(here);
    *plot = plot_create(scope_memory(&here), title, x_label, y_label, scales);
    return scope_keep(&here);
}

void birk_plot_free(birk_plot *plot) {
    if (plot) arena_free(plot->memory);
}

birk_code birk_plot_add(birk_plot *plot, const char *label, birk_line style, const double *x,
                        const double *y, size_t count) {
    TRY(here);
    if (style > BIRK_GUIDE_LINE) bad_input("%d is not a line style", (int)style);
    double *points = NEW(plot->memory, double, 2 * count);
    int colour = 0;
    for (size_t k = 0; k < 2 * count; k++) points[k] = k < count ? x[k] : y[k - count];
    for (int k = 0; k < plot->series.count; k++)
        colour += (plot->series.items[k].style == SERIES_GUIDE) == (style == BIRK_GUIDE_LINE);
    const char *kept = label ? arena_printf(plot->memory, "%s", label) : NULL;
    PUSH(plot->memory, plot->series,
         (series){kept, (series_style)style, colour, count, points, points + count, NULL, false});
    return scope_leave(&here);
}

birk_code birk_plot_set_ticks(birk_plot *plot, const double *x, size_t count) {
    TRY(here);
    plot->x_ticks.count = 0;
    for (size_t k = 0; k < count; k++) PUSH(plot->memory, plot->x_ticks, x[k]);
    return scope_leave(&here);
}
