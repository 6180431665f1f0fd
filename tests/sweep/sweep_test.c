/* Grids, the spelling of numbers, and bad usage. */
#include <stdlib.h>

#include "base/number.h"
#include "fixtures.h"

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
