#include "stats/report.h"

#include <math.h>
#include <stdlib.h>

#include "base/number.h"

static const result_column OWN[] = {{"variable", COLUMN_LABEL}, {"t", COLUMN_REAL},
                                    {"count", COLUMN_INTEGER},  {"failures", COLUMN_INTEGER},
                                    {"mean", COLUMN_REAL},      {"std", COLUMN_REAL},
                                    {"min", COLUMN_REAL},       {"max", COLUMN_REAL}};

typedef struct {
    const summary_plan *plan;
    LIST(cell) cells;
    text labels;
} report;

static layout columns_for(arena *memory, const summary_plan *plan) {
    layout all = {0};
    FOR_EACH (by, plan->by.columns) {
        bool is_taken = false;
        for (int k = 0; k < COUNT(OWN); k++) is_taken |= same(by->name, OWN[k].name);
        PUSH(
            memory, all.columns,
            (result_column){arena_printf(memory, "%s%s", is_taken ? "_" : "", by->name), by->type});
    }
    for (int k = 0; k < COUNT(OWN); k++) PUSH(memory, all.columns, OWN[k]);
    FOR_EACH (p, plan->probabilities)
        PUSH(memory, all.columns,
             (result_column){arena_printf(memory, "q%s%.12g", *p < 0.1 ? "0" : "", 100 * *p),
                             COLUMN_REAL});
    return all;
}

/* A number's text reads back exactly. Those that are not finite are spelt nan, inf and -inf. */
static void add_label(report *r, const char *label, column_type type) {
    cell value = {.integer = (int64_t)r->labels.length};
    if (type == COLUMN_LABEL) text_printf(&r->labels, "%s%c", label, '\0');
    if (type == COLUMN_INTEGER) value.integer = strtoll(label, NULL, 10);
    if (type == COLUMN_REAL && !number_parse(label, &value.real)) value.real = strtod(label, NULL);
    PUSH(r->labels.memory, r->cells, value);
}

static void add_row(report *r, const group *g, int value, double t, const digest *d) {
    const summary_plan *plan = r->plan;
    const cell figures[] = {{t},
                            {.integer = d->count},
                            {.integer = g->failed},
                            {d->count ? d->mean : NAN},
                            {d->count > 1 ? sqrt(d->squares / (double)(d->count - 1)) : NAN},
                            {d->count ? d->lowest : NAN},
                            {d->count ? d->highest : NAN}};
    for (int k = 0; k < g->labels.count; k++)
        add_label(r, g->labels.items[k], plan->by.columns.items[k].type);
    add_label(r, plan->rows->columns.items[plan->first_value + value].name, COLUMN_LABEL);
    for (int k = 0; k < COUNT(figures); k++) PUSH(r->labels.memory, r->cells, figures[k]);
    FOR_EACH (p, plan->probabilities)
        PUSH(r->labels.memory, r->cells, (cell){digest_quantile(d, *p)});
}

/* Systems that have one row have a time if they all end together. Otherwise it is NaN, and their
 * end is summarised like a value. */
static double time_of(summary *all, const time_slice *slice) {
    const digest *ends = isnan(slice->time) ? summary_result(all, slice, 0) : NULL;
    return ends && ends->count && ends->lowest == ends->highest ? ends->lowest : slice->time;
}

row_block summary_report(arena *memory, summary *all, layout *columns) {
    const group_list groups = summary_groups(all);
    report r = {summary_plan_of(all), .labels = text_create(memory)};
    *columns = columns_for(memory, r.plan);
    FOR_EACH (g, groups)
        FOR_EACH (slice, (*g)->slices) {
            const double t = time_of(all, *slice);
            for (int value = isnan(t) ? 0 : 1; value < r.plan->values; value++) {
                const digest *d = summary_result(all, *slice, value);
                if (d) add_row(&r, *g, value, t, d);
            }
        }
    return (row_block){r.cells.items, r.cells.count / columns->columns.count, r.labels.data, 0};
}
