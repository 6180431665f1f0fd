/* Line plots, written as SVG that needs nothing else. Text is copied and escaped. */
#ifndef BIRK_PLOT_H
#define BIRK_PLOT_H

#include "birk/common.h"

typedef struct birk_plot birk_plot;

enum { BIRK_LOG_X = 1, BIRK_LOG_Y = 2 };
typedef enum { BIRK_LINE, BIRK_MARKED_LINE, BIRK_GUIDE_LINE /* dashed and grey */ } birk_line;

BIRK_API birk_code birk_plot_create(const char *title, const char *x_label, const char *y_label,
                                    int scales, birk_plot **plot);
BIRK_API void birk_plot_free(birk_plot *plot);

/* Points that an axis cannot show leave a gap. */
BIRK_API birk_code birk_plot_add(birk_plot *plot, const char *label, birk_line style,
                                 const double *x, const double *y, size_t count);

/* Marks these values across, in rising order, in place of round ones. */
BIRK_API birk_code birk_plot_set_ticks(birk_plot *plot, const double *x, size_t count);

BIRK_API birk_code birk_plot_save(const birk_plot *plot, const char *path);

#endif
