/* What a plot shows, in the units of its data. svg.c draws it. */
#ifndef BIRK_PLOT_PLOT_H
#define BIRK_PLOT_PLOT_H

#include "base/text.h"
#include "birk/plot.h"

typedef enum {
    SERIES_LINE = BIRK_LINE,
    SERIES_MARKED = BIRK_MARKED_LINE,
    SERIES_GUIDE = BIRK_GUIDE_LINE,
    SERIES_BAND, /* from y to `upper` */
    SERIES_BOXES /* points in pairs: opposite corners */
} series_style;

typedef struct {
    const char *label; /* or NULL */
    series_style style;
    int colour;
    size_t count;
    const double *x, *y, *upper;
    bool is_loose; /* it widens the frame by only so much, and is cut beyond */
} series;

/* A line needs no more points than this. */
enum { LINE_BINS = 880 };

/* A line of few points gets markers. */
static inline series_style style_for(series_style style, size_t count) {
    enum { MOST_MARKED = 40 };
    return style == SERIES_LINE && count <= MOST_MARKED ? SERIES_MARKED : style;
}

/* values[row * columns + column] lies between the edges `column` and `column + 1`, and so for rows.
 */
typedef struct {
    const char *label;
    int columns, rows;
    const double *x_edges, *y_edges, *values;
    const bool *sampled; /* a cell that is not stays blank */
    bool logarithmic;
} heat_map;

struct birk_plot {
    arena *memory;
    const char *title, *x_label, *y_label;
    int scales;
    LIST(series) series;
    double_list x_ticks;  /* if it has any, in place of round ones */
    heat_map heat;        /* if it has values */
    const double *window; /* x from, x to, y from, y to, drawn square; NULL to fit the data */
};

birk_plot *plot_create(arena *memory, const char *title, const char *x_label, const char *y_label,
                       int scales);

/* Whether values that are all positive span enough decades for a logarithmic scale. */
bool suits_logarithm(const double *values, size_t count);

/* Fails at once for a name that cannot be right or written, before any work is spent. */
void plot_check_path(arena *memory, const char *path);

/* Panels side by side, two to a row. The legend is that of the one with the most series. */
void plots_save(arena *memory, birk_plot *const *panels, int count, const char *path);

#endif
