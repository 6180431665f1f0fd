/* Fixed steps and birk converge, against errors from 60-digit arithmetic. */
#include "support.h"

static const char *const MEASURES[] = {"e_a", "e_b", "e_m", "e_r", "e_2", "e_r2", "e_n"};

static void check_row(const char *backend, csv wanted, int k) {
    const char *problem = csv_text(wanted, k, "problem"), *value = csv_text(wanted, k, "parameter"),
               *method = csv_text(wanted, k, "method");
    const char *name = same(problem, "kaps") ? "mu" : same(problem, "flame") ? "delta" : "lambda";
    const double size = strstr(problem, "transient") ? 10 : strstr(problem, "mild") ? 2.7 : 1;
    csv got = birk("converge %s --method %s --steps %s --backend %s %s", problem, method,
                   csv_text(wanted, k, "steps"), backend,
                   *value ? format("--set %s=%s", name, value) : "");
    /* The other four measures scale the same errors, and are compared above rounding level. */
    for (int j = 0; j < (csv_number(wanted, k, "e_m") > 1e-11 * size ? COUNT(MEASURES) : 3); j++) {
        const double error = csv_number(wanted, k, MEASURES[j]);
        cr_expect(fabs(csv_number(got, 0, MEASURES[j]) - error) <=
                      0.01 * error + (j < 3 ? 1e-13 * size : 0),
                  "%s of %s on %s, row %d: %s, not %g", MEASURES[j], method, problem, k + 2,
                  csv_text(got, 0, MEASURES[j]), error);
    }
}

/* Each pair of problem and method is a kernel to compile, so those back ends take a sample. */
static bool is_sampled(const char *problem, const char *method) {
    static const char *const SAMPLE[][2] = {{"dahlquist", "nIRK4oc"},
                                            {"forced-mild", "nIRK-G3"},
                                            {"forced-stiff", "sIRK4o"},
                                            {"flame", "nIRK5"},
                                            {"prothero-robinson", "nIRK4o"},
                                            {"prothero-robinson-transient", "nIRK-RII3"},
                                            {"kaps", "nIRK4"}};
    for (int k = 0; k < COUNT(SAMPLE); k++)
        if (same(problem, SAMPLE[k][0]) && same(method, SAMPLE[k][1])) return true;
    return false;
}

EVERY_BACKEND(fixed_steps, match_the_reference) {
    csv wanted = csv_parse(reference_file("fixed-step-errors.csv"));
    cr_assert_eq(wanted.rows.count, 487);
    for (int k = 0; k < wanted.rows.count; k++)
        if (is_portable(backend) ||
            is_sampled(csv_text(wanted, k, "problem"), csv_text(wanted, k, "method")))
            check_row(backend, wanted, k);
}

Test(fixed_steps, show_the_papers_orders) {
    NEAR(csv_number(birk("converge dahlquist --method nIRK4 --steps 32,64"), 1, "eoc"), 6, 0.05);
    csv falling =
        birk("converge prothero-robinson --method nIRK5 --steps 32,64 --vary lambda=-1,-1e6");
    NEAR(csv_number(falling, 1, "eoc"), 6, 0.15);
    NEAR(csv_number(falling, 3, "eoc"), 4, 0.15);
    NEAR(csv_number(birk("converge dahlquist --method nIRK4 --steps 4 --error-at 0.5"), 0, "e_x"),
         1.75e-4, 1e-6);
}

/* A singular block, a defective one, and no matrix at all. */
EVERY_BACKEND(fixed_steps, take_the_general_path) {
    write_file("sdirk.json",
               "{\"A\": [[\"1/4\", 0], [\"1/2\", \"1/4\"]], \"b\": [\"1/2\", \"1/2\"]}");
    csv rows = birk("converge kaps --set mu=2 --method lobatto-iiib-3,sdirk.json,rk4 --steps 32,64 "
                    "--backend %s",
                    backend);
    NEAR(csv_number(rows, 1, "eoc"), 4, 0.1);
    NEAR(csv_number(rows, 3, "eoc"), 2, 0.1);
    NEAR(csv_number(rows, 5, "eoc"), 4, 0.15);
}

EVERY_BACKEND(fixed_steps, compare_with_a_reference_run) {
    const char *equations = "par a=1\ninit y=1\ny'=-a*y^2\n@ total=2/a\n";
    const char *options = "--method gauss-2 --steps 4,8 --vary a=1,2 --error-at 0.5";
    csv got = birk("converge %s %s --backend %s", write_file("a.ode", equations), options, backend);
    csv wanted = birk("converge %s %s",
                      write_file("b.ode", format("%sexact y=1/(1+a*t)", equations)), options);
    for (int k = 0; k < 4; k++) {
        for (int j = 0; j < COUNT(MEASURES); j++)
            NEAR(csv_number(got, k, MEASURES[j]), csv_number(wanted, k, MEASURES[j]), 1e-12);
        NEAR(csv_number(got, k, "e_x"), csv_number(wanted, k, "e_x"), 1e-12);
    }
}

Test(fixed_steps, refresh_the_jacobian_or_say_that_they_failed) {
    csv rober = birk("sweep $EXAMPLES/rober.ode --t1 40 --steps 40 --backend portable");
    NEAR(csv_number(rober, 0, "y1"), 0.7158270687, 1e-6);
    csv rootless =
        sweep_may_fail("portable", "y'=y^2\ninit y=1", "--t1 1 --steps 1 --method implicit-euler");
    cr_expect_str_eq(csv_text(rootless, 0, "status"), "newton_failed");
    cr_expect(csv_number(rootless, 0, "t") == 0 && csv_number(rootless, 0, "y") == 1);
}

Test(fixed_steps, give_output_on_and_between_grid_points) {
    for (int k = 0; k < 2; k++) {
        csv rows =
            birk("sweep kaps --set mu=1 --steps 50 --at lin:0:1:31 --method %s --backend portable",
                 k ? "rk4" : "nIRK4");
        for (int row = 0; row < 31; row++) cr_expect_lt(csv_number(rows, row, "error"), 1e-7);
    }
}

/* The event changes the Jacobian. */
EVERY_BACKEND(fixed_steps, keep_a_constant_jacobians_factors) {
    const csv rows = sweep(backend, "par k=1\ny'=-k*y\ninit y=1\nglobal 1 t-1 {k=2}",
                           "--t1 2 --steps 64 --stats");
    NEAR(csv_number(rows, 0, "y"), exp(-3), 1e-9);
    cr_expect(same(backend, "cuda") || csv_number(rows, 0, "factorisations") <= 4);
}
