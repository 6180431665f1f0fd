/* Grids, samples, summaries and plots. */
#include <stdlib.h>

#include "base/number.h"
#include "support.h"

/* y ends as a, with no error. */
static const char COPY[] = "par a=0,b=0\ny'=0*sqrt(a+100)\ninit y=a\n@ total=1";

Test(sweep, makes_grids_with_the_last_name_fastest) {
    csv rows = sweep("portable", COPY, "--vary a=log:-1:-100:3 --vary b=lin:0:1:11 --at 0.5,1");
    cr_assert_eq(rows.rows.count, 66);
    cr_expect(same(csv_text(rows, 29, "system"), "14") && same(csv_text(rows, 29, "a"), "-10") &&
              same(csv_text(rows, 29, "b"), "0.3") && same(csv_text(rows, 29, "t"), "1"));
    cr_expect_str_eq(
        shell("birk sweep kaps --vary mu=1 --vary 'y1(0)=1' --stats --backend portable | head -1")
            .out,
        "system,mu,y1(0),t,y1,y2,error,status,steps,rejected,iterations,factorisations\n");
}

Test(sweep, spaces_long_axes_evenly_whatever_the_chunks) {
    for (int logarithmic = 0; logarithmic < 2; logarithmic++) {
        const char *axis = format("--vary b=%s:1:1e7:70001 --t1 0", logarithmic ? "log" : "lin");
        csv rows = sweep("portable", COPY, axis),
            again = sweep("portable", COPY, format("%s --chunk 999", axis));
        for (int k = 0; k <= 70000; k++) {
            const double wanted =
                logarithmic ? (double)powl(10, k / 1e4L) : 1 + (1e7 - 1) * k / 7e4;
            cr_assert(fabs(csv_number(rows, k, "b") / wanted - 1) < 1e-15 &&
                          same(csv_text(rows, k, "b"), csv_text(again, k, "b")),
                      "value %d", k);
        }
    }
}

Test(sweep, numbers_round_trip) {
    static const char *const SPELT[] = {"0",      "-0",
                                        "1",      "1200",
                                        "0.5",    "-0.00012345678901234567",
                                        "1e-05",  "1234567890123456",
                                        "1e+16",  "123456789012345.67",
                                        "5e-324", "-1.7976931348623157e+308",
                                        "nan",    "-inf"};
    for (int k = 0; k < COUNT(SPELT); k++) {
        char digits[BIRK_NUMBER_SIZE];
        birk_number_format(strtod(SPELT[k], NULL), digits);
        cr_expect_str_eq(digits, SPELT[k]);
    }
    for (int k = 0; k < 20000; k++) {
        char digits[BIRK_NUMBER_SIZE];
        const double value = ldexp(random_unit() - 0.5 + 1e-9 * random_unit(),
                                   k % 2 ? random_below(2090) - 1070 : random_below(80) - 20);
        birk_number_format(value, digits);
        cr_assert_eq(strtod(digits, NULL), value, "%s", digits);
    }
}

Test(sweep, refuses_bad_usage) {
    static const char *const CASES[][2] = {
        {"kapz", "did you mean 'kaps'"},
        {"kaps --vary nu=1", "did you mean 'mu'"},
        {"kaps --vary mu", "expected NAME=SPEC"},
        {"kaps --vary mu=log:-1:1:3", "one sign"},
        {"kaps --vary mu=lin:0:1:2.5", "whole number"},
        {"kaps --vary mu=1,,2", "not a finite number"},
        {"kaps --vary mu=1 --vary MU=2", "given twice"},
        {"kaps --rtol 0", "not above 0"},
        {"kaps --rtoll 1", "did you mean '--rtol'"},
        {"kaps --steps", "needs a value"},
        {"kaps --atol mu=1", "not a state"},
        {"kaps --at 2", "outside the interval"},
        {"kaps --at 0,1,0.5", "in order"},
        {"kaps --at 1,0", "from t0 towards t1"},
        {"kaps -o x.txt", "must end in"},
        {"kaps --backend gpu", "is not one of"},
        {"kaps --shard 2/2", "I from 0"},
        {"kaps --vary mu=uniform:1:2", "needs --samples"},
        {"kaps --samples 5", "needs a distribution"},
        {"kaps --resume", "needs an output file"},
        {"kaps --backend cpu --linear cublas", "needs --backend cuda"},
        {"kaps --stop y1", "expected a comparison"},
        {"kaps --plot x.svg", "one or two varied names"},
        {"kaps --vary mu=lin:0:1:1e9 --vary y1=lin:0:1:1e9", "limit of 1e+15 systems"},
    };
    for (int k = 0; k < COUNT(CASES); k++)
        expect_refusal(2, CASES[k][1], format("birk sweep %s", CASES[k][0]));
    expect_refusal(1, "cannot write nowhere/x.csv",
                   "birk sweep kaps --backend portable -o nowhere/x.csv");
    expect_refusal(1, "No space left", "birk sweep kaps --backend portable > /dev/full");
}

Test(sampling, does_not_depend_on_chunks_threads_or_shards) {
    static const char *const SAMPLERS[] = {"random", "lhs", "sobol"};
    write_file("m.ode", COPY);
    for (int k = 0; k < COUNT(SAMPLERS); k++) {
        const char *command = format("birk sweep m.ode --backend portable --vary a=normal:0:1 "
                                     "--vary b=loguniform:1:10 --samples 9000 --sampler %s",
                                     SAMPLERS[k]);
        const char *whole = shell("%s --seed 7 --threads 2 --chunk 9000", command).out;
        cr_expect(strlen(whole) > 9000 &&
                  same(whole, shell("%s --seed 7 --chunk 13 --threads 1", command).out));
        cr_expect(same(whole, shell("%s --seed 7 --shard 0/2; %s --seed 7 --shard 1/2 | tail -n +2",
                                    command, command)
                                  .out));
        cr_expect(!same(whole, shell("%s --seed 8", command).out));
    }
}

Test(sampling, fills_every_stratum) {
    for (int k = 0; k < 2; k++) {
        const int count = k ? 64 : 100;
        csv rows =
            sweep("portable", COPY,
                  format("--vary a=uniform:0:%d --vary b=uniform:0:%d --samples %d --sampler %s",
                         count, count, count, k ? "sobol" : "lhs"));
        int seen[2][100] = {{0}}, squares[8][8] = {{0}}, on_diagonal = 0;
        for (int row = 0; row < count; row++) {
            const int a = (int)csv_number(rows, row, "a"), b = (int)csv_number(rows, row, "b");
            cr_expect(!seen[0][a]++ && !seen[1][b]++ && (k == 0 || !squares[a / 8][b / 8]++));
            on_diagonal += a == b;
        }
        cr_expect_lt(on_diagonal, 17);
    }
}

Test(sampling, has_the_stated_moments) {
    const struct {
        const char *law;
        double mean, deviation;
    } LAWS[] = {{"uniform:1:3", 2, sqrt(1.0 / 3)},
                {"normal:2:3", 2, 3},
                {"loguniform:1:2.718281828459045", M_E - 1, 0.4919711},
                {"lognormal:0:0.5", exp(0.125), 0.6039005}};
    for (int k = 0; k < COUNT(LAWS); k++) {
        csv rows =
            sweep("portable", COPY, format("--vary a=%s --samples 40000 --summary", LAWS[k].law));
        NEAR(csv_number(rows, 0, "mean"), LAWS[k].mean, 0.02 * LAWS[k].deviation);
        NEAR(csv_number(rows, 0, "std"), LAWS[k].deviation, 0.03 * LAWS[k].deviation);
    }
}

/* a runs over -101, -100, ..., and the first system fails. */
EVERY_BACKEND_ALWAYS(summary, matches_the_rows) {
    for (int count = 1001; count <= 30001; count += 29000) {
        csv rows =
            sweep(backend, COPY,
                  format("--vary a=lin:-101:%d:%d --at 0.5,1 --summary", count - 101, count + 1));
        const double slack = count < 2048 ? 1e-12 : 7.0 * count / 4096;
        cr_assert(rows.rows.count == 2 && csv_number(rows, 1, "t") == 1 &&
                  csv_number(rows, 1, "count") == count && csv_number(rows, 1, "failures") == 1);
        NEAR(csv_number(rows, 1, "mean"), (count - 1) / 2.0 - 100, 1e-9);
        NEAR(csv_number(rows, 1, "std"), sqrt(count * (count + 1.0) / 12), 1e-9);
        cr_expect(csv_number(rows, 1, "min") == -100 && csv_number(rows, 1, "max") == count - 101);
        NEAR(csv_number(rows, 1, "q05"), 0.05 * (count - 1) - 100, slack);
        NEAR(csv_number(rows, 1, "q75"), 0.75 * (count - 1) - 100, slack);
    }
}

Test(plots, are_well_formed_and_escape_text) {
    static const char *const KINDS[][2] = {
        {"sweep '<a&b>.ode' --backend portable --vary a=log:1:1e4:5000", "mean in each bin"},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2,3 --vary b=lin:0:1:500", "<rect x="},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2 --at 0,1", "a=2"},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2 --at 0,1 --summary", "25% to 75%"},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2 --summary", "&#60;a&#38;b&#62;"},
        {"converge kaps --method gauss-2 --set mu=1", "slope -4"},
        {"converge kaps --method nIRK4 --vary mu=log:1:1e4:5", "experimental order"},
        {"tableau rk4", "Stability region"},
        {"bench --sizes 1,16", "systems a second"},
    };
    write_file("<a&b>.ode", COPY);
    for (int k = 0; k < COUNT(KINDS); k++) {
        finished run =
            shell("rm -f p.svg; birk %s --plot p.svg && xmllint --noout p.svg", KINDS[k][0]);
        cr_assert_eq(run.status, 0, "%s: %s", KINDS[k][0], run.err);
        cr_expect(strstr(read_file("p.svg"), KINDS[k][1]) && !strstr(read_file("p.svg"), "nan") &&
                      strlen(read_file("p.svg")) < 1000000,
                  "%s", KINDS[k][0]);
    }
}
