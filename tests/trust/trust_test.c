/* What the status ok promises: inputs on which a solver is easily wrong without noticing. */
#include "cases.h"

static const char *const TOLERANCES[] = {"--rtol 1e-3", "--rtol 1e-6", "--rtol 1e-10 --atol 1e-14"};

/* trust_sweeps_test.c has these too, each over a grid. */
Test(trust, holds_on_the_reference_inputs) {
    static const char *const OPTIONS[] = {"", "--linear dense", "--method radau-iia-3",
                                          "--method radau-iia-4",
                                          "--method rodas5p --linear dense"};
    for (int k = 0; k < COUNT(OPTIONS); k++)
        cr_expect_eq(check_cases("silent-errors.jsonl", "portable", OPTIONS[k], 1e-3, 1e-6), 15);
    check_cases("silent-errors.jsonl", "portable", TIGHT, 1e-6, 1e-9);
}

/* Small inputs in every format, on which two features meet. */
EVERY_BACKEND(trust, holds_where_features_meet) {
    cr_expect_eq(check_cases("faults.jsonl", backend, "", 1e-3, 1e-9), 28);
}

EVERY_BACKEND(trust, holds_with_a_rosenbrock_method) {
    cr_expect_eq(check_cases("silent-errors.jsonl", backend, "--method rodas5p", 1e-3, 1e-6), 15);
    if (!is_portable(backend)) return;
    cr_expect_eq(check_cases("faults.jsonl", backend, "--method rodas5p", 1e-3, 1e-9), 18);
    cr_expect_eq(check_cases("hard-cases.jsonl", backend, TIGHT "--method rodas5p", 1e-6, 1e-9),
                 17);
}

#define HIDDEN_MODE                                                                       \
    "d=x-y\nx'=-0.01*(x+y)+500*d*(1-d^2)\ny'=-0.01*(x+y)-500*d*(1-d^2)\naux gap=d\ninit " \
    "x=5+1e-9,y=5"

COMPILING(trust, holds_with_the_librarys_lu) {
    need_backend("cuda");
    for (int k = 0; k < 2; k++) {
        const csv rows = sweep("cuda", HIDDEN_MODE,
                               format("--vary x=5.00001,5.000000001 --vary t1=1,100 --linear %s",
                                      k ? "cusolver" : "cublas"));
        for (int row = 0; row < 4; row++) NEAR(csv_number(rows, row, "gap"), 1, 1e-5);
    }
}

Test(trust, costs_nothing_at_rest) {
    const char *healthy = "s'=0.1*(1-s)-%d*s*i\ni'=%d*s*i-i";
    for (int k = 0; k < COUNT(TOLERANCES); k++) {
        const char *options = format("--vary s=0.1,0.5,2 --vary t1=1e3,1e6 %s", TOLERANCES[k]);
        const csv unstable = sweep("portable", format(healthy, 5000, 5000), options),
                  stable = sweep("portable", format(healthy, 0, 0), options);
        for (int row = 0; row < 6; row++)
            NEAR(csv_number(unstable, row, "steps"), csv_number(stable, row, "steps"), 0);
        const csv poised = sweep("portable", "y'=1000*(y-1)*(2-y)\ninit y=1",
                                 format("--vary t1=1e-3,20,1e9 %s", TOLERANCES[k]));
        for (int row = 0; row < 3; row++) NEAR(csv_number(poised, row, "steps"), 1, 0);
    }
}

EVERY_BACKEND(trust, reruns_a_system_whatever_its_neighbours_do) {
    const char *model = "par a=1\ny'=(t-a)*y\nc'=-c/(1e-9+c)\ninit y=1,c=1";
    for (int k = 0; k < COUNT(TOLERANCES); k++) {
        if (k != 1 && !is_portable(backend)) continue;
        const csv all =
            sweep(backend, model, format("--at 1,10,20 --vary a=lin:0:12:13 %s", TOLERANCES[k]));
        for (int a = is_portable(backend) ? 0 : 10; a <= 10; a++) {
            const csv one =
                sweep(backend, model, format("--at 1,10,20 --vary a=%d %s", a, TOLERANCES[k]));
            for (int time = 0; time < 3; time++) {
                cr_expect_str_eq(csv_text(all, 3 * a + time, "y"), csv_text(one, time, "y"));
                cr_expect_geq(csv_number(one, time, "c"), 0);
            }
        }
        if (k > 0) NEAR(csv_number(all, 3 * 10 + 2, "y"), 1, 1e-4);
    }
}

Test(trust, advises_a_smaller_atol) {
    HAS(birk_status_advice(BIRK_STATUS_STEP_TOO_SMALL), "smaller --atol");
    expect_refusal(3, "underflow at t=",
                   format("birk sweep %s --t1 200 --backend portable",
                          write_file("m.ode", "y'=(t-100)*y\ninit y=1")));
}

Test(trust, evaluates_a_removable_singularity_to_full_precision) {
    csv rows = sweep("portable", "par u=0\ny'=0\naux q=u/(1-exp(-u))",
                     "--t1 0 --vary u=0,1e-14,-1e-9,1e-5,0.0199,0.0201,-3,800");
    for (int k = 0; k < rows.rows.count; k++) {
        const double u = csv_number(rows, k, "u"), wanted = u == 0 ? 1 : -u / expm1(-u);
        NEAR(csv_number(rows, k, "q"), wanted, 2e-14 * wanted);
    }
    cr_expect_str_eq(csv_text(sweep_may_fail("portable", "y'=(y+1)/(1-exp(-y))", ""), 0, "status"),
                     "not_finite");
}

/* The last impacts are smaller than the interpolant's rounding. */
Test(trust, lets_no_ball_through_the_floor) {
    for (int k = 0; k < COUNT(TOLERANCES); k++) {
        const csv rows = sweep_may_fail(
            "portable", "h'=v\nv'=-9.8\ninit h=1\nglobal -1 h {v=-e*v}\npar e=0.5",
            format("--vary t1=20,1e3 --vary e=lin:0.001:0.9:2000 %s", TOLERANCES[k]));
        for (int row = 0; row < rows.rows.count; row++)
            cr_assert_str_eq(csv_text(rows, row, "status"), "chattering", "%s: row %d",
                             TOLERANCES[k], row);
    }
}
