/* Sweeps from the C API whose tables and results are in memory. */
#include "support.h"

static const char *const IDS[] = {"1_11", "1_11", "11_1", "11_1", "11_1"};
static const double TIMES[] = {0, 1, 0, 1, 2}, AMOUNTS[] = {1, NAN, 2, NAN, NAN};
static const int64_t VISITS[] = {0, 9007199254740993, 0, 9007199254740992, -4};

static birk_table *records_of(size_t rows) {
    birk_table *table = NULL;
    OK(birk_table_create(&table));
    OK(birk_table_add(table, "ID", BIRK_TEXT, IDS, rows));
    OK(birk_table_add(table, "TIME", BIRK_REAL, TIMES, rows));
    OK(birk_table_add(table, "AMT", BIRK_REAL, AMOUNTS, rows));
    OK(birk_table_add(table, "visit", BIRK_INTEGER, VISITS, rows));
    return table;
}

typedef struct {
    birk_model *model;
    birk_table *table;
    birk_sweep *sweep;
} study;

/* `settings` are NAME=VALUE, with blanks between them. */
static study open_study(const char *backend, const char *settings) {
    study made = {.table = records_of(COUNT(IDS))};
    birk_options *options = NULL;
    const string_list listed = split(memory(), settings, ' ');
    OK(birk_model_parse("par k=1\nx'=-k*x\ninit x=0", NULL, &made.model));
    OK(birk_options_create(&options));
    OK(birk_options_set(options, "backend", backend));
    OK(birk_options_set_table(options, "records", made.table));
    FOR_EACH (one, listed) {
        const char *sign = strchr(*one, '=');
        OK(birk_options_set(options, trimmed(memory(), *one, (size_t)(sign - *one)), sign + 1));
    }
    OK(birk_sweep_create(made.model, options, &made.sweep));
    birk_options_free(options);
    return made;
}

static void close_study(study s) {
    birk_sweep_free(s.sweep);
    birk_table_free(s.table);
    birk_model_free(s.model);
}

/* Collects the rows, and returns the column with this name and type. */
static const void *collected(birk_sweep *sweep, size_t wanted_rows, const char *name,
                             birk_type wanted) {
    size_t rows = 0, count = 0;
    OK(birk_sweep_layout(sweep, &rows, &count));
    cr_assert_eq(rows, wanted_rows);
    void **columns = NEW(memory(), void *, count);
    for (size_t k = 0; k < count; k++) columns[k] = NEW(memory(), double, rows);
    OK(birk_sweep_collect(sweep, columns));
    birk_type type = BIRK_REAL;
    size_t k = 0;
    while (k < count && !same(birk_sweep_column(sweep, k, &type), name)) k++;
    cr_assert(k < count && type == wanted, "%s", name);
    return columns[k];
}

EVERY_BACKEND(memory, gives_labels_back_in_their_own_types) {
    study s = open_study(backend, "keep=visit");
    const int64_t *visits = collected(s.sweep, 3, "visit", BIRK_INTEGER);
    cr_expect(visits[0] == VISITS[1] && visits[1] == VISITS[3] && visits[2] == VISITS[4]);
    const char *const *ids = collected(s.sweep, 3, "ID", BIRK_TEXT);
    cr_expect(same(ids[0], "1_11") && same(ids[1], "11_1") && ids[2] == ids[1]);
    close_study(s);
}

EVERY_BACKEND(memory, runs_again_on_other_inputs_and_other_records) {
    study s = open_study(backend, "keep=visit set=k=3 rtol=1e-8");
    OK(birk_sweep_prepare(s.sweep));
    for (size_t count = 1; count <= 300; count += 299) {
        double *k = NEW(memory(), double, count);
        for (size_t j = 0; j < count; j++) k[j] = 1 + 0.01 * (double)j;
        OK(birk_sweep_vary(s.sweep, "k", k, count, 0));
        const double *x = collected(s.sweep, 3 * count, "x", BIRK_REAL);
        for (size_t j = 0; j < count; j++) {
            NEAR(x[j], exp(-k[j]), 1e-7);
            NEAR(x[count + 2 * j + 1], 2 * exp(-2 * k[j]), 1e-7);
        }
        OK(birk_sweep_reset(s.sweep, NULL));
    }
    birk_table *fewer = records_of(2);
    OK(birk_sweep_reset(s.sweep, fewer));
    NEAR(*(const double *)collected(s.sweep, 1, "x", BIRK_REAL), exp(-3), 1e-7);
    close_study(s);
    birk_table_free(fewer);
}

Test(memory, gives_a_summary_as_a_table) {
    static const char *const NAMES[] = {"ID", "k", "variable", "t", "count", "failures", "mean"};
    static const birk_type TYPES[] = {BIRK_TEXT,    BIRK_REAL,    BIRK_TEXT, BIRK_REAL,
                                      BIRK_INTEGER, BIRK_INTEGER, BIRK_REAL};
    study s = open_study("portable", "summary=1 by=ID,k vary=k=0.1,2");
    birk_table *summary = NULL;
    const void *columns[COUNT(NAMES)];
    cr_expect_eq(birk_sweep_collect(s.sweep, NULL), BIRK_ERROR_INPUT);
    OK(birk_sweep_summarise(s.sweep, &summary));
    close_study(s);
    cr_assert_eq(birk_table_rows(summary), 6);
    for (size_t k = 0; k < COUNT(NAMES); k++) {
        birk_type type = BIRK_REAL;
        cr_expect_str_eq(birk_table_column(summary, k, &type, &columns[k]), NAMES[k]);
        cr_expect_eq(type, TYPES[k]);
    }
    const char *const *ids = columns[0];
    const double *k = columns[1], *t = columns[3], *means = columns[6];
    for (int row = 0; row < 6; row++) {
        cr_expect_str_eq(ids[row], row < 2 ? "1_11" : "11_1");
        NEAR(means[row], (row < 2 ? 1 : 2) * exp(-k[row] * t[row]), 1e-5);
    }
    birk_table_free(summary);
}

Test(memory, refuses_what_is_no_table_and_what_is_for_files) {
    study s = open_study("portable", "output=o.csv");
    birk_options *options = NULL;
    OK(birk_options_create(&options));
    cr_expect_eq(birk_options_set_table(options, "at", s.table), BIRK_ERROR_INPUT);
    cr_expect_eq(birk_table_add(s.table, "WT", BIRK_REAL, TIMES, 4), BIRK_ERROR_INPUT);
    HAS(birk_error_message(), "ID has 5 values, and WT has 4");
    cr_expect_eq(birk_sweep_collect(s.sweep, NULL), BIRK_ERROR_INPUT);
    HAS(birk_error_message(), "--output is for a run that writes");
    OK(birk_sweep_run(s.sweep, -1));
    cr_expect_str_eq(csv_text(csv_parse(read_file("o.csv")), 2, "ID"), "11_1");
    birk_options_free(options);
    close_study(s);
}
