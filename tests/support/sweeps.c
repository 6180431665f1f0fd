#include "sweeps.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

/* The steps' errors add up. This many tolerances is also where --verify starts to warn. */
static const double USUAL_TOLERANCES = 100;
/* However loose the tolerance, a solution that has been lost must not pass. */
static const double LARGEST_SHARE = 0.3;

static const char *string_of(const json_t *one, const char *key) {
    const char *found = json_string_value(json_object_get(one, key));
    return found ? found : "";
}

static double entry(const json_t *one, const char *key, int row, double otherwise) {
    const json_t *list = json_object_get(one, key);
    return list ? json_number_value(json_array_get(list, (size_t)row)) : otherwise;
}

typedef struct {
    double share; /* of the bound; infinite for a wrong status */
    const char *words;
} miss;

static miss worst_column(const json_t *one, csv rows, int row, tolerances given) {
    const double allowed =
                     fmax(USUAL_TOLERANCES, json_number_value(json_object_get(one, "tolerances"))),
                 relative = fmin(allowed * given.rtol, LARGEST_SHARE);
    miss worst = {0, ""};
    const char *name = NULL;
    json_t *column = NULL;
    json_object_foreach(json_object_get(one, "columns"), name, column) {
        cr_assert_eq(json_array_size(json_object_get(column, "value")), (size_t)rows.rows.count);
        const double wanted = entry(column, "value", row, NAN), got = csv_number(rows, row, name);
        const double bound = relative * entry(column, "size", row, fabs(wanted)) +
                             USUAL_TOLERANCES * (given.atol + entry(column, "noise", row, 0));
        const double share = isnan(got) ? INFINITY : fabs(got - wanted) / bound;
        if (share > worst.share)
            worst = (miss){share,
                           format("%s is %.12g, not %.12g within %.2g", name, got, wanted, bound)};
    }
    return worst;
}

static miss check_row(const json_t *one, csv rows, int row, tolerances given) {
    const char *status = csv_text(rows, row, "status");
    const bool must_fail = entry(one, "fails", row, 0) != 0,
               may_fail = entry(one, "fails", row, 1) != 0;
    if (may_fail && same(status, string_of(one, "failure"))) return (miss){0, ""};
    if (must_fail || !same(status, strstr(string_of(one, "options"), "--stop") ? "stopped" : "ok"))
        return (miss){INFINITY, "the status is wrong"};
    return worst_column(one, rows, row, given);
}

static const char *row_text(csv rows, int row) {
    text all = text_create(memory());
    FOR_EACH (name, rows.names) text_printf(&all, " %s=%s", *name, csv_text(rows, row, *name));
    return all.data;
}

static void check_sweep(const json_t *one, const char *options, tolerances given) {
    const char *model = string_of(one, "model"),
               *words = format("sweep %s %s --rtol %g --atol %g %s", write_file("m.ode", model),
                               options, given.rtol, given.atol, string_of(one, "options"));
    const csv rows = birk_may_fail("%s", words);
    miss worst = {0, ""};
    int wrong = 0, worst_row = 0;
    for (int row = 0; row < rows.rows.count; row++) {
        const miss found = check_row(one, rows, row, given);
        wrong += found.share > 1;
        if (found.share > worst.share) worst = found, worst_row = row;
    }
    if (getenv("BIRK_TEST_MARGINS"))
        fprintf(stderr, "%9.2g  %s: %s --rtol %g --atol %g\n", worst.share, string_of(one, "what"),
                options, given.rtol, given.atol);
    cr_expect(wrong == 0, "%s: %d of %d systems are wrong\n%s\nbirk %s\nThe worst: %s, in%s",
              string_of(one, "what"), wrong, rows.rows.count, model, words, worst.words,
              row_text(rows, worst_row));
}

void check_sweeps(const char *topic, const char *options, tolerances given) {
    const string_list lines = split(memory(), reference_file("trust-sweeps.jsonl"), '\n');
    int checked = 0;
    for (int k = 0; *lines.items[k]; k++) {
        json_t *one = json_loads(lines.items[k], 0, NULL);
        cr_assert(one, "line %d is not JSON", k + 1);
        const bool chosen = topic ? same(string_of(one, "topic"), topic)
                                  : json_is_true(json_object_get(one, "compiled"));
        const bool clashes =
            strstr(options, "--method") && strstr(string_of(one, "options"), "--method");
        if (chosen && !clashes) check_sweep(one, options, given), checked++;
        json_decref(one);
    }
    cr_assert_gt(checked, 0);
}
