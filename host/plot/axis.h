/* A plot's axis: its range, its place on the page and its ticks. */
#ifndef BIRK_PLOT_AXIS_H
#define BIRK_PLOT_AXIS_H

#include "base/text.h"

typedef struct {
    bool logarithmic;
    double low, high; /* as log10 on a logarithmic axis */
    double from, to;  /* on the page */
} plot_axis;

/* `label` is SVG text; NULL for a minor tick. */
typedef struct {
    double place;
    const char *label;
} tick;
typedef LIST(tick) tick_list;

plot_axis axis_create(bool logarithmic, double from, double to);
void axis_include(plot_axis *a, const double *values, size_t count);
/* Adds a share of the range on both sides, and gives an empty range a width. */
void axis_pad(plot_axis *a, double share);
/* Not finite for a value that the axis cannot show. */
double axis_place(const plot_axis *a, double value);
tick_list axis_ticks(arena *memory, const plot_axis *a);
/* Puts ticks at these values. A tick that would crowd the one before gets no label. */
tick_list axis_ticks_at(arena *memory, const plot_axis *a, double_list values);

#endif
