/* Adaptive steps end within the tolerance. */
#include "support.h"

static double atol_for(const char *problem, double rtol) {
    return same(problem, "e5") ? 1e-24 : same(problem, "rober") ? 1e-10 * rtol : 1e-4 * rtol;
}

static void check_problem(const char *backend, csv wanted, const char *problem, double rtol,
                          const char *method) {
    const bool ring = same(problem, "ringmod"), several = same(problem, "e5");
    const double atol = atol_for(problem, rtol);
    csv got = birk("sweep $EXAMPLES/%s.ode --rtol %g --atol %g --backend %s --method %s %s",
                   problem, rtol, atol, backend, method, several ? "--at 1e1,1e3,1e5,1e7,1e9" : "");
    int compared = 0;
    for (int k = 0; k < wanted.rows.count; k++) {
        if (!same(csv_text(wanted, k, "problem"), problem)) continue;
        const char *variable = csv_text(wanted, k, "variable");
        const double value = csv_number(wanted, k, "value"),
                     error = fabs(csv_number(got, several ? compared / 4 : 0, variable) - value);
        cr_expect(error <= (ring ? 1e-4 * fabs(value) : 100 * (rtol * fabs(value) + atol)),
                  "%s of %s at rtol %g is off by %g", variable, problem, rtol, error);
        compared++;
    }
    cr_expect_gt(compared, 0);
}

static const char *const PROBLEMS[] = {"rober", "rober_dae", "hires",    "vdpol",  "pollu",
                                       "e5",    "bruss16",   "bruss500", "bruss50"};

EVERY_BACKEND(adaptive, solves_the_test_set) {
    csv wanted = csv_parse(reference_file("test-set.csv"));
    for (int k = 0; k < COUNT(PROBLEMS) - !is_portable(backend); k++)
        for (int digits = is_portable(backend) ? 2 : 6; digits <= (is_portable(backend) ? 10 : 8);
             digits++)
            check_problem(backend, wanted, PROBLEMS[k], pow(10, -digits), "auto");
}

/* Rounding errors leave it fewer than 6 digits of E5. */
Test(adaptive, solves_the_test_set_with_a_rosenbrock_method) {
    csv wanted = csv_parse(reference_file("test-set.csv"));
    for (int k = 0; k < COUNT(PROBLEMS); k++)
        for (int digits = 2; digits <= (same(PROBLEMS[k], "e5") ? 7 : 9); digits++)
            check_problem("portable", wanted, PROBLEMS[k], pow(10, -digits), "rodas5p");
}

COMPILING(adaptive, solves_the_ring_modulator) {
    check_problem("cpu", csv_parse(reference_file("test-set.csv")), "ringmod", 1e-8, "auto");
}

/* A run to the output time is the yardstick for the interpolant. */
Test(adaptive, is_as_good_between_steps) {
    static const struct {
        const char *model, *times, *state;
    } CASES[] = {{"hires", "0.3,5,77,300", "y6"},
                 {"rober", "1e-3,0.4,4e3,7e7", "y2"},
                 {"vdpol", "0.5,0.8,1.2", "y2"}};
    for (int k = 0; k < COUNT(CASES); k++) {
        for (int digits = 4; digits <= 10; digits += 3) {
            csv got =
                birk("sweep $EXAMPLES/%s.ode --at %s --rtol 1e-%d --atol 1e-20 --backend portable",
                     CASES[k].model, CASES[k].times, digits);
            for (int row = 0; row < got.rows.count; row++) {
                const double wanted = csv_number(birk("sweep $EXAMPLES/%s.ode --t1 %s --rtol 1e-13 "
                                                      "--atol 1e-22 --backend portable",
                                                      CASES[k].model, csv_text(got, row, "t")),
                                                 0, CASES[k].state);
                NEAR(csv_number(got, row, CASES[k].state), wanted,
                     100 * pow(10, -digits) * fabs(wanted));
            }
        }
    }
}

static void check_method(const char *backend, const char *method, const char *sweep_of,
                         const char *state) {
    for (int digits = 4; digits <= (is_portable(backend) ? 10 : 6); digits += 2) {
        const double rtol = pow(10, -digits);
        csv rows = birk("sweep %s --method %s --rtol %g --atol %g --backend %s", sweep_of, method,
                        rtol, 1e-4 * rtol, backend);
        for (int k = 0; k < rows.rows.count; k++)
            cr_expect(same(csv_text(rows, k, "status"), "ok") &&
                          csv_number(rows, k, "error") <=
                              100 * rtol * fabs(csv_number(rows, k, state)),
                      "%s on %s, system %d, rtol %g: error %s", method, sweep_of, k, rtol,
                      csv_text(rows, k, "error"));
    }
}

EVERY_BACKEND(adaptive, works_for_every_stable_method) {
    static const char *const METHODS[] = {"nIRK4",       "auto",           "nIRK5",
                                          "nIRK4o",      "gauss-3",        "lobatto-iiia-4",
                                          "radau-iia-4", "lobatto-iiic-3", "rodas5p"};
    for (int k = 0; k < (is_portable(backend) ? COUNT(METHODS) : 1); k++) {
        check_method(backend, METHODS[k], "prothero-robinson --vary lambda=log:-1:-1e8:17", "y");
        check_method(backend, METHODS[k], "kaps --vary mu=log:1:1e8:17", "y1");
        if (!is_portable(backend)) continue;
        check_method(backend, METHODS[k],
                     "prothero-robinson-transient --vary lambda=log:-1:-1e8:17", "y");
        check_method(backend, METHODS[k], "flame --vary delta=log:1e-2:1e-6:5", "y");
    }
}

Test(adaptive, warns_of_unstable_methods_and_refuses_those_that_cannot_adapt) {
    HAS(shell("birk sweep kaps --method nIRK-RI3 --backend portable").err, "not A-stable");
    expect_refusal(2, "give --steps", "birk sweep kaps --method nIRK4oc");
    expect_refusal(2, "need a Radau IIA method",
                   "birk sweep $EXAMPLES/rober_dae.ode --method gauss-2");
}

EVERY_BACKEND(adaptive, gives_extrema) {
    csv rows = sweep(backend, "x'=v\nv'=-x\ninit v=1", "--t1 4 --extrema --rtol 1e-9");
    NEAR(csv_number(rows, 0, "max(x)"), 1, 1e-8);
    NEAR(csv_number(rows, 0, "min(x)"), sin(4), 1e-8);
    NEAR(csv_number(rows, 0, "min(v)"), -1, 1e-8);
    NEAR(csv_number(rows, 0, "max(v)"), 1, 1e-12);
}
