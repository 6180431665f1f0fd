#include "sweep/bins.h"

#include <math.h>

#include "base/number.h"

enum { PROBES = 20000 };

static double scaled(const bins *b, double value) { return b->logarithmic ? log(value) : value; }
static double unscaled(const bins *b, double value) { return b->logarithmic ? exp(value) : value; }

/* A scale suits the values if it puts their median nearer to its middle. */
static void choose_scale(bins *b, const double *sorted, int count) {
    const double first = sorted[0], last = sorted[count - 1],
                 median = (sorted[count / 2] + sorted[(count - 1) / 2]) / 2;
    const double ratio = last / first, linear = (median - first) / (last - first),
                 logarithmic = log(median / first) / log(ratio);
    b->logarithmic = ratio > 0 && isfinite(ratio) && fmax(ratio, 1 / ratio) >= 10 && count > 2 &&
                     fabs(logarithmic - 0.5) < fabs(linear - 0.5);
    b->mirrored = b->logarithmic && first < 0;
}

bins bins_of_values(arena *memory, const char *label, double *values, int count, int most) {
    bins b = {.label = label};
    numbers_sort(values, (size_t)count);
    choose_scale(&b, values, count);
    for (int k = 0; k < count; k++) values[k] = scaled(&b, b.mirrored ? -values[k] : values[k]);
    numbers_sort(values, (size_t)count);
    for (int k = 0; k < count; k++)
        if (k == 0 || values[k] != values[b.count - 1]) values[b.count++] = values[k];
    if (b.count > most) {
        const double low = values[0], width = (values[b.count - 1] - low) / most;
        for (b.count = 0; b.count < most; b.count++)
            values[b.count] = low + (b.count + 0.5) * width;
    }
    if (b.mirrored) b.label = arena_printf(memory, "-%s", label);
    b.centres = NEW(memory, double, b.count);
    b.edges = NEW(memory, double, b.count + 1);
    for (int k = 0; k < b.count; k++) {
        const double before =
            b.count == 1 ? fabs(values[0]) + 1 : values[k ? k : 1] - values[k ? k - 1 : 0];
        b.centres[k] = unscaled(&b, values[k]);
        b.edges[k] = unscaled(&b, values[k] - before / 2);
        b.edges[k + 1] = unscaled(&b, values[k] + before / 2);
    }
    return b;
}

/* An axis is probed along itself, and anything else along the systems that differ in it. */
bins bins_of_input(arena *memory, const space *all, int k, int most) {
    const int from_table = all->table ? all->table->inputs.count : 0, axis = k - from_table;
    const bool on_grid = axis >= 0 && axis < all->axes.count;
    const int64_t period = on_grid    ? all->axes.items[axis].period
                           : axis < 0 ? all->table_period
                                      : 1;
    const int64_t length = on_grid    ? all->axes.items[axis].values.count
                           : axis < 0 ? all->count / period
                                      : all->sampler.samples;
    const int count = length < PROBES ? (int)length : PROBES;
    double *values = NEW(memory, double, count);
    cell *cells = NEW(memory, cell, space_width(all));
    for (int j = 0; j < count; j++) {
        space_fill(
            all, (count > 1 ? llround((double)j * (double)(length - 1) / (count - 1)) : 0) * period,
            1, cells);
        values[j] = cells[k].real;
    }
    return bins_of_values(memory, model_input_name(memory, all->setup->model, all->inputs.items[k]),
                          values, count, most);
}

int bins_find(const bins *b, double value) {
    int low = 0, high = b->count;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(b->edges[middle] <= (b->mirrored ? -value : value) ? &low : &high) = middle;
    }
    return low;
}
