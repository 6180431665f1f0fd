/* Draws a summary: bands of quantiles over time, or without times the quantiles themselves. */
#ifndef BIRK_PLOT_BANDS_H
#define BIRK_PLOT_BANDS_H

#include "plot/bins.h"
#include "plot/plot.h"
#include "stats/digest.h"

/* One group's digests of one value. */
typedef struct {
    const char *label; /* NULL for the only group */
    double_list times;
    void *user;
    const digest *(*at)(void *user, int time); /* valid until the next call */
} digest_series;

typedef struct {
    LIST(digest_series) groups;
    double_list probabilities;
} summary_view;

void draw_summary(birk_plot *plot, summary_view view, value_scale across);

#endif
