/* The plots of birk converge. */
#include <math.h>
#include <string.h>

#include "study.h"

/* Errors below this, relative to the solution, are rounding, and say nothing of the order. */
static const double ROUNDING_LEVEL = 1e-13;
enum { RELATIVE_ERROR = 1, HIGHEST_ORDER = 32, MOST_SLOPES = 3, MOST_SYSTEMS_BY_STEPS = 3 };

/* The last finding whose order is above rounding level; NULL if there is none. */
static const finding *best_finding(const study *s, size_t method, size_t system) {
    for (size_t steps = s->step_count - 1; steps > 0; steps--) {
        const finding *f = finding_of(s, method, system, steps);
        if (isfinite(f->order) && f->errors[RELATIVE_ERROR] > ROUNDING_LEVEL) return f;
    }
    return NULL;
}

static const char *series_label(const study *s, size_t method, size_t system) {
    const char *label = s->methods[method];
    for (int k = 0; k < s->varied && s->systems > 1; k++)
        label = formatted("%s, %s=%.4g", label, s->names[k], s->values[k][system]);
    return label;
}

/* A reference slope passes just under the first curve that shows its order. */
static void add_slopes(const study *s, birk_plot *plot) {
    bool drawn[HIGHEST_ORDER] = {false};
    for (size_t k = 0, count = 0; k < s->method_count * s->systems && count < MOST_SLOPES; k++) {
        const finding *f = best_finding(s, k / s->systems, k % s->systems);
        const long order = f ? lround(f->order) : 0;
        if (order < 1 || order >= HIGHEST_ORDER || drawn[order]) continue;
        const double steps = s->steps[(size_t)(f - s->findings) % s->step_count],
                     x[] = {s->steps[0], s->steps[s->step_count - 1]};
        const double y[] = {f->errors[s->norm] / 4 * pow(steps / x[0], (double)order),
                            f->errors[s->norm] / 4 * pow(steps / x[1], (double)order)};
        require(birk_plot_add(plot, formatted("slope -%ld", order), BIRK_GUIDE_LINE, x, y, 2));
        drawn[order] = ++count;
    }
}

static birk_plot *plot_errors(const study *s) {
    birk_plot *plot = NULL;
    double *errors = allocate(s->step_count, sizeof *errors);
    require(birk_plot_create(s->call->operand, "steps N",
                             formatted("error %s", MEASURE_NAMES[s->norm]), BIRK_LOG_X | BIRK_LOG_Y,
                             &plot));
    for (size_t k = 0; k < s->method_count * s->systems; k++) {
        for (size_t steps = 0; steps < s->step_count; steps++)
            errors[steps] = s->findings[k * s->step_count + steps].errors[s->norm];
        require(birk_plot_add(plot, series_label(s, k / s->systems, k % s->systems),
                              BIRK_MARKED_LINE, s->steps, errors, s->step_count));
    }
    require(birk_plot_set_ticks(plot, s->steps, s->step_count));
    add_slopes(s, plot);
    return plot;
}

static birk_plot *plot_orders(const study *s) {
    if (s->varied != 1 || s->step_count < 2)
        die(EXIT_USAGE, "a plot of the order needs one varied name and at least two step counts");
    birk_plot *plot = NULL;
    double *x = allocate(s->systems, sizeof *x), *orders = allocate(s->systems, sizeof *orders);
    const double sign = s->values[0][0] < 0 ? -1 : 1;
    bool one_sign = true;
    for (size_t k = 0; k < s->systems; k++) one_sign &= sign * s->values[0][k] > 0;
    for (size_t k = 0; k < s->systems; k++) x[k] = (one_sign ? sign : 1) * s->values[0][k];
    require(birk_plot_create(s->call->operand,
                             formatted("%s%s", one_sign && sign < 0 ? "-" : "", s->names[0]),
                             formatted("experimental order, from %s", MEASURE_NAMES[s->norm]),
                             one_sign ? BIRK_LOG_X : 0, &plot));
    for (size_t method = 0; method < s->method_count; method++) {
        for (size_t k = 0; k < s->systems; k++)
            orders[k] = best_finding(s, method, k) ? best_finding(s, method, k)->order : NAN;
        require(birk_plot_add(plot, s->methods[method],
                              s->systems <= 40 ? BIRK_MARKED_LINE : BIRK_LINE, x, orders,
                              s->systems));
    }
    return plot;
}

void study_plot(const study *s, const char *kind, const char *path) {
    const bool orders =
        kind ? strcmp(kind, "order") == 0
             : s->systems > MOST_SYSTEMS_BY_STEPS && s->varied == 1 && s->step_count > 1;
    birk_plot *plot = orders ? plot_orders(s) : plot_errors(s);
    require(birk_plot_save(plot, path));
    birk_plot_free(plot);
}
