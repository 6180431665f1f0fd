#include "plot/axis.h"

#include <math.h>
#include <string.h>

enum { TICKS_WANTED = 6 };
/* Values are limited to this size, so that their differences stay finite. */
static const double FARTHEST = 1e300;

plot_axis axis_create(bool logarithmic, double from, double to) {
    return (plot_axis){logarithmic, INFINITY, -INFINITY, from, to};
}

static double scaled(const plot_axis *a, double value) {
    return a->logarithmic ? log10(value) : fabs(value) < FARTHEST ? value : NAN;
}

void axis_include(plot_axis *a, const double *values, size_t count) {
    for (size_t k = 0; values && k < count; k++) {
        if (!isfinite(scaled(a, values[k]))) continue;
        a->low = fmin(a->low, scaled(a, values[k]));
        a->high = fmax(a->high, scaled(a, values[k]));
    }
}

void axis_pad(plot_axis *a, double share) {
    if (a->low > a->high) a->low = a->high = 0;
    double margin = share * (a->high - a->low),
           size = a->logarithmic ? fmax(fabs(a->high), 1) : fabs(a->high);
    if (a->high - a->low <= 1e-13 * size + 1 / FARTHEST)
        margin = a->logarithmic || size <= 1 / FARTHEST ? 0.5 : 0.05 * size;
    a->low -= margin;
    a->high += margin;
}

double axis_place(const plot_axis *a, double value) {
    return a->from + (a->to - a->from) * ((scaled(a, value) - a->low) / (a->high - a->low));
}

static double round_step(double range) {
    double unit = pow(10, floor(log10(range / TICKS_WANTED))), units = range / TICKS_WANTED / unit;
    return unit * (units < 1.5 ? 1 : units < 3.5 ? 2 : units < 7.5 ? 5 : 10);
}

static tick_list even_ticks(arena *memory, const plot_axis *a, double low, double high) {
    tick_list ticks = {0};
    const double step = round_step(high - low), first = ceil(low / step - 1e-9);
    const int digits = (int)fmax(4, ceil(log10(fmax(fabs(low), fabs(high)) / step)) + 1);
    for (int k = 0; k <= 3 * TICKS_WANTED && (first + k) * step <= high + 1e-9 * step; k++) {
        double value = (first + k) * step + 0.0;
        PUSH(memory, ticks,
             (tick){axis_place(a, value), arena_printf(memory, "%.*g", digits, value)});
    }
    return ticks;
}

static tick_list decade_ticks(arena *memory, const plot_axis *a) {
    tick_list ticks = {0};
    const double decades = a->high - a->low;
    const int stride = (int)fmax(1, round_step(0.8 * decades));
    for (int power = (int)floor(a->low); power <= a->high + 1e-9; power++) {
        for (int digit = 1; digit <= (decades < 8 ? 9 : 1); digit++) {
            double value = digit * pow(10, power);
            const char *label = NULL;
            if (log10(value) < a->low - 1e-9 || log10(value) > a->high + 1e-9 ||
                (decades > 40 && power % stride))
                continue;
            if (decades < 2.5 && (digit == 1 || digit == 2 || digit == 5))
                label = arena_printf(memory, "%g", value);
            else if (digit == 1 && power % stride == 0)
                label =
                    arena_printf(memory, "10<tspan dy=\"-5\" font-size=\"9\">%d</tspan>", power);
            PUSH(memory, ticks, (tick){axis_place(a, value), label});
        }
    }
    return ticks;
}

tick_list axis_ticks(arena *memory, const plot_axis *a) {
    if (!a->logarithmic) return even_ticks(memory, a, a->low, a->high);
    return a->high - a->low < 0.7 ? even_ticks(memory, a, pow(10, a->low), pow(10, a->high))
                                  : decade_ticks(memory, a);
}

tick_list axis_ticks_at(arena *memory, const plot_axis *a, double_list values) {
    enum { DIGIT_WIDTH = 8 };
    tick_list ticks = {0};
    double labelled = INFINITY;
    FOR_EACH (value, values) {
        const char *label = arena_printf(memory, "%.15g", *value);
        const double place = axis_place(a, *value);
        const bool has_room = fabs(place - labelled) > DIGIT_WIDTH * (double)(strlen(label) + 1);
        if (isfinite(place)) PUSH(memory, ticks, (tick){place, has_room ? label : NULL});
        if (has_room) labelled = place;
    }
    return ticks;
}
