/* Files that earlier releases left on disk must go on working.
 *
 * 1/ has version 1 of a tableau's file and of a partial run. A folder named after a release's
 * commit has the runs below as that release left them, when `ulimit -f` cut them off. They read
 * inputs/. They give many options at once, since a change in how any of them enters the resume
 * hash, or in their order, would refuse them. On portable the hash does not depend on the machine.
 */
#include "base/file.h"
#include "support.h"

#define STORED SOURCE_FOLDER "/tests/stored"
static const char *const RELEASES[] = {"196d1b8", "e2c2ae4"};
#define SECOND_RELEASE RELEASES[1]

Test(stored, files_of_version_1_still_open) {
    const char *stored = STORED "/1",
               *command = "birk sweep decay.ode --backend portable --method tableau.json --steps 4 "
                          "--vary k=lin:1:2:40 --chunk 4 -o o.csv --resume";
    succeed("cp %s/rows.partial.txt o.csv.partial && cp %s/rows.resume.bin o.csv.resume && cp "
            "%s/[dt]* .",
            stored, stored, stored);
    HAS(succeed("%s", command).err, "resumed");
    csv rows = csv_parse(read_file("o.csv"));
    cr_assert_eq(rows.rows.count, 40);
    for (int k = 0; k < 40; k++) NEAR(csv_number(rows, k, "y"), exp(-1 - k / 39.0), 1e-4);
}

/* Ends the run, which must take up `kept` systems from the release. */
static void resume(const char *release, const char *output, int kept, const char *words) {
    succeed("cp " STORED "/inputs/* . && for part in partial resume; do cp " STORED
            "/%s/%s.$part.bin %s.$part || exit; done",
            release, output, output);
    const finished run = succeed("birk sweep %s --backend portable -o %s --resume", words, output);
    HAS(run.err, format("(%d resumed)", kept));
}

static csv resumed_rows(const char *release, const char *output, int kept, int count,
                        const char *words) {
    resume(release, output, kept, words);
    const csv rows = csv_parse(read_file(output));
    cr_assert_eq(rows.rows.count, count);
    return rows;
}

/* 100 times the runs' rtol, for values of about 1. */
static const double CLOSE = 1e-6;

#define MANY_OPTIONS                                                                             \
    "decay.ode --params starts.csv --keep who --decimal point --encoding UTF-8 "                 \
    "--vary k=uniform:1:2 --samples 12 --seed 5 --sampler lhs --method radau-iia-4 --rtol 1e-8 " \
    "--atol 1e-9 --atol y=1e-12 --t0 0 --t1 2 --at 1 --max-steps 999 --max-step 0.5 "            \
    "--first-step 0.01 --linear sparse --stats --shard 1/2 --stop 'y>3' --chunk 2 "

/* The kept draws and the new ones fill the twelve strata only if they are of one hypercube. */
static void expect_second_shard(csv rows) {
    bool filled[12] = {false};
    for (int j = 0; j < COUNT(filled); j++) {
        const double k = csv_number(rows, j, "k");
        cr_assert(k >= 1 && k < 2 && !filled[(int)(12 * (k - 1))], "k is %g in row %d", k, j);
        filled[(int)(12 * (k - 1))] = true;
        NEAR(csv_number(rows, j, "system"), 12 + j, 0);
        NEAR(csv_number(rows, j, "y"), 2 * exp(-k), CLOSE);
        cr_expect_str_eq(csv_text(rows, j, "who"), "second");
        cr_expect_str_eq(csv_text(rows, j, "status"), "ok");
    }
}

Test(stored, rows_in_csv_are_resumed) {
    for (int r = 0; r < COUNT(RELEASES); r++) {
        const csv rows = resumed_rows(RELEASES[r], "rows.csv", 4, 12, MANY_OPTIONS "--extrema");
        expect_second_shard(rows);
        for (int j = 0; j < rows.rows.count; j++)
            NEAR(csv_number(rows, j, "min(y)"), 2 * exp(-2 * csv_number(rows, j, "k")), CLOSE);
    }
}

Test(stored, rows_with_columns_and_sensitivities_are_resumed) {
    const csv rows =
        resumed_rows(SECOND_RELEASE, "columns.csv", 2, 12,
                     MANY_OPTIONS "--verify --columns 'y,integral(y)' --after 0.5 --sensitivity k");
    expect_second_shard(rows);
    for (int j = 0; j < rows.rows.count; j++) {
        const double k = csv_number(rows, j, "k");
        NEAR(csv_number(rows, j, "integral(y)"), 2 * (exp(-k / 2) - exp(-2 * k)) / k, CLOSE);
        NEAR(csv_number(rows, j, "d(y)/d(k)"), -2 * exp(-k), CLOSE);
        cr_expect_lt(csv_number(rows, j, "error_estimate"), 100);
    }
}

Test(stored, rows_of_a_reactor_are_resumed) {
    const csv rows =
        resumed_rows(SECOND_RELEASE, "gas.csv", 10, 20,
                     "gas.yaml --vary r1=lin:1:2:20 --t1 1 --columns X_A --phase g "
                     "--reactor constant-volume --isothermal --mixture A:1 --rtol 1e-8 --chunk 2");
    for (int j = 0; j < 20; j++) NEAR(csv_number(rows, j, "X_A"), exp(-1 - j / 19.0), CLOSE);
}

/* The method has order 3, and its steps are 0.02 long. */
Test(stored, rows_in_npy_are_resumed) {
    struct {
        int64_t system;
        double k, t, y, error, measures[7];
        int64_t status, steps;
    } rows[9];
    for (int r = 0; r < COUNT(RELEASES); r++) {
        resume(RELEASES[r], "fixed.npy", 6,
               "exact.ode --vary k=lin:1:2:9 --nodes 0.2,0.6,1 --rule collocation --steps 50 "
               "--measure --chunk 2");
        const text bytes = file_load(memory(), "fixed.npy", 1 << 20);
        cr_assert(starts_with(bytes.data, "\x93NUMPY") && bytes.length > sizeof rows);
        const char *first = bytes.data + bytes.length - sizeof rows;
        cr_assert_eq(first[-1], '\n', "the header does not end where the rows start");
        memcpy(rows, first, sizeof rows);
        for (int j = 0; j < COUNT(rows); j++) {
            cr_expect(rows[j].system == j && rows[j].status == BIRK_STATUS_OK &&
                      rows[j].steps == 50);
            NEAR(rows[j].y, exp(-1 - j / 8.0), pow(0.02, 3));
            NEAR(rows[j].error, fabs(rows[j].y - exp(-1 - j / 8.0)), 1e-15);
        }
    }
}

/* Of dose exp(-k) over `count` values of k from 1 to 2. The median is from a sketch. */
static void expect_summary(csv rows, int row, double dose, int count) {
    double sum = 0, squares = 0;
    for (int j = 0; j < count; j++) {
        const double y = dose * exp(-1 - j / (count - 1.0));
        sum += y;
        squares += y * y;
    }
    NEAR(csv_number(rows, row, "count"), count, 0);
    NEAR(csv_number(rows, row, "failures"), 0, 0);
    NEAR(csv_number(rows, row, "mean"), sum / count, CLOSE);
    NEAR(csv_number(rows, row, "std"), sqrt((squares - sum * sum / count) / (count - 1)), CLOSE);
    NEAR(csv_number(rows, row, "min"), dose * exp(-2), CLOSE);
    NEAR(csv_number(rows, row, "max"), dose * exp(-1), CLOSE);
    NEAR(log(dose / csv_number(rows, row, "q50")), 1.5, 2e-3);
}

Test(stored, summaries_are_resumed) {
    for (int r = 0; r < COUNT(RELEASES); r++)
        expect_summary(resumed_rows(RELEASES[r], "summary.csv", 256, 1,
                                    "decay.ode --vary k=lin:1:2:5001 --rtol 1e-8 --at 1 --summary"),
                       0, 1, 5001);
}

/* The kept systems are all of the first group and some of the second. */
Test(stored, summaries_by_group_are_resumed) {
    const csv rows =
        resumed_rows(SECOND_RELEASE, "groups.csv", 256, 2,
                     "decay.ode --set y=0 --records doses.csv --keep ARM --vary k=lin:1:2:201 "
                     "--rtol 1e-8 --summary --by ARM --quantiles 0.1,0.5");
    for (int arm = 0; arm < 2; arm++) {
        cr_expect_str_eq(csv_text(rows, arm, "ARM"), arm ? "high" : "low");
        expect_summary(rows, arm, 1 + arm, 201);
    }
}
