/* A sweep's plot: a panel for each drawn column. Rows are gathered into a fixed number of bins. */
#ifndef BIRK_PLOT_PICTURE_H
#define BIRK_PLOT_PICTURE_H

#include "io/results.h"
#include "plot/bands.h"
#include "plot/bins.h"

enum { MOST_PANELS = 12 };

typedef enum { AGAINST_TIME, AGAINST_ONE, OVER_TWO, SUMMARISED } picture_kind;

typedef struct {
    picture_kind kind;
    const char *title, *path;
    const layout *layout; /* a row starts with its system's number, and counts follow the status */
    int status_column, x_column, y_column;
    int_list columns;
    bins x, y;
    value_scale x_scale, y_scale;
    int64_t first, end; /* the systems */
    bool has_own_times; /* each system has its own, so that they have no common range */

    void *user;
    const char *(*describe)(void *user, int64_t system);
    /* For a summary: a column's digests in each group. */
    summary_view (*view)(void *user, int column);
} picture_plan;

typedef struct picture picture;

picture *picture_create(arena *memory, picture_plan plan);
void picture_add(picture *p, const cell *rows, int64_t count);
/* Draws the summary if there is one, else the rows that were added. */
void picture_save(const picture *p);

#endif
