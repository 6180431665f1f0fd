#include "plot/bins.h"

#include <math.h>

#include "base/number.h"

static double drawn(const bins *b, double value) {
    return b->mirrored ? -value : b->reciprocal ? 1000 / value : value;
}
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
}

bins bins_of_values(arena *memory, const char *label, double *values, int count, int most,
                    value_scale scale) {
    bins b = {
        .label = label, .logarithmic = scale == SCALE_LOG, .reciprocal = scale == SCALE_RECIPROCAL};
    numbers_sort(values, (size_t)count);
    if (scale == SCALE_AUTO) choose_scale(&b, values, count);
    /* A run's start at 0 is left out. */
    for (; scale > SCALE_LINEAR && values[0] == 0 && values[count - 1] > 0; count--) values++;
    if (scale > SCALE_LINEAR && !(values[0] > 0 || values[count - 1] < 0))
        bad_input("--plot: this scale cannot show %s, which reaches 0", label);
    b.mirrored = b.logarithmic && values[0] < 0;
    for (int k = 0; k < count; k++) values[k] = scaled(&b, drawn(&b, values[k]));
    numbers_sort(values, (size_t)count);
    for (int k = 0; k < count; k++)
        if (k == 0 || values[k] != values[b.count - 1]) values[b.count++] = values[k];
    if (b.count > most) {
        const double low = values[0], width = (values[b.count - 1] - low) / most;
        for (b.count = 0; b.count < most; b.count++)
            values[b.count] = low + (b.count + 0.5) * width;
    }
    b.label = arena_printf(memory, "%s%s", b.mirrored ? "-" : b.reciprocal ? "1000/" : "", label);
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

int bins_find(const bins *b, double value) {
    int low = 0, high = b->count;
    if (value == 0 && (b->logarithmic || b->reciprocal)) return -1;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(b->edges[middle] <= drawn(b, value) ? &low : &high) = middle;
    }
    return low;
}
