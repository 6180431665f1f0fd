/* What the status ok promises: inputs on which a solver is easily wrong without noticing. */
#include "cases.h"

EVERY_BACKEND(trust, holds_on_the_reference_inputs) {
    cr_expect_eq(check_cases("silent-errors.jsonl", backend, "", 1e-3, 1e-6), 15);
}

Test(trust, holds_on_their_kin_and_at_tight_tolerances) {
    check_cases("silent-errors.jsonl", "portable", TIGHT, 1e-6, 1e-9);
    cr_expect_gt(check_cases("silent-errors-kin.jsonl", "portable", "", 1e-3, 1e-6), 50);
    check_cases("silent-errors-kin.jsonl", "portable", TIGHT, 1e-6, 1e-9);
}

Test(trust, holds_with_row_pivoting_and_other_methods) {
    static const char *const OPTIONS[] = {"--linear dense", "--method radau-iia-3",
                                          "--method radau-iia-4"};
    for (int k = 0; k < COUNT(OPTIONS); k++)
        check_cases("silent-errors.jsonl", "portable", OPTIONS[k], 1e-3, 1e-6);
    check_cases("silent-errors-kin.jsonl", "portable", "--linear dense", 1e-3, 1e-6);
    NEAR(csv_number(
             sweep("portable", "y'=1000*(y-1)*(2-y)\ninit y=1+2^-23", "--t1 0.016 --method nIRK4"),
             0, "y"),
         1 + 1 / (1 + (0x1p23 - 1) * exp(-16)), 1e-4);
}

#define HIDDEN_MODE                                                                       \
    "d=x-y\nx'=-0.01*(x+y)+500*d*(1-d^2)\ny'=-0.01*(x+y)-500*d*(1-d^2)\naux gap=d\ninit " \
    "x=5+1e-9,y=5"

COMPILING(trust, holds_with_the_librarys_lu) {
    need_backend("cuda");
    NEAR(csv_number(sweep("cuda", HIDDEN_MODE, "--t1 100 --linear cublas"), 0, "gap"), 1, 1e-5);
    NEAR(csv_number(sweep("cuda", HIDDEN_MODE, "--t1 100 --linear cusolver"), 0, "gap"), 1, 1e-5);
}

Test(trust, costs_nothing_at_rest) {
    const char *healthy = "s'=0.1*(1-s)-%d*s*i\ni'=%d*s*i-i\ninit s=0.5";
    cr_expect_eq(csv_number(sweep("portable", format(healthy, 5000, 5000), "--t1 1e6"), 0, "steps"),
                 csv_number(sweep("portable", format(healthy, 0, 0), "--t1 1e6"), 0, "steps"));
    cr_expect_eq(csv_number(sweep("portable", "y'=1000*(y-1)*(2-y)\ninit y=1", ""), 0, "steps"), 1);
}

EVERY_BACKEND(trust, reruns_a_system_whatever_its_neighbours_do) {
    const char *model = "par a=1\ny'=(t-a)*y\nc'=-c/(1e-9+c)\ninit y=1,c=1",
               *options = "--at 1,10,20 --vary a=";
    csv all = sweep(backend, model, format("%slin:0:12:13", options)),
        one = sweep(backend, model, format("%s10", options));
    for (int k = 0; k < 3; k++) {
        cr_expect_str_eq(csv_text(all, 30 + k, "y"), csv_text(one, k, "y"));
        cr_expect_geq(csv_number(one, k, "c"), 0);
    }
    NEAR(csv_number(one, 2, "y"), 1, 1e-4);
}

Test(trust, follows_a_state_that_sank_by_any_way_up) {
    static const char *const MODELS[] = {
        "y'=-y\nglobal 0 mod(t,1) {y=y*(1+heav(t-30.5)*(exp(2)-1))}",
        "y'=-y\nglobal 1 t-59 {y=y*exp(60)}",
        "x'=-x\ny'=0\nglobal 1 t-59 {y=x*exp(59)}\ninit x=1",
        "y'=z\n0=z-(t-30)*y/9\nsolv z=0",
        "y'=z*y\n0=z-(t-30)/6\nsolv z=0",
        "y'=(120*exp(2*(t-60))-1)*y"};
    for (int k = 0; k < COUNT(MODELS); k++) {
        const double y = csv_number(sweep("portable", MODELS[k], "--set y=1 --t1 60"), 0, "y");
        cr_expect(fabs(y - 1) < 1e-4, "%s: %g", MODELS[k], y);
    }
}

/* The velocity is then nothing but the position's rounding errors. */
Test(trust, lets_a_spring_come_to_rest) {
    const csv rows = sweep("portable", "par c=1\nx'=v\nv'=1-x-c*v",
                           "--t1 1e6 --vary c=lin:0.05:1:200 --max-steps 5000");
    for (int k = 0; k < rows.rows.count; k++)
        cr_assert_str_eq(csv_text(rows, k, "status"), "ok", "row %d", k);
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
    const char *neuron = "sweep $EXAMPLES/neuron.ode --backend portable --t1 5 --set v=";
    NEAR(csv_number(birk("%s-40", neuron), 0, "v"),
         csv_number(birk("%s-40.000001", neuron), 0, "v"), 1e-3);
    cr_expect_str_eq(csv_text(sweep_may_fail("portable", "y'=(y+1)/(1-exp(-y))", ""), 0, "status"),
                     "not_finite");
}

/* The last impacts are smaller than the interpolant's rounding. */
Test(trust, lets_no_ball_through_the_floor) {
    const csv rows =
        sweep_may_fail("portable", "h'=v\nv'=-9.8\ninit h=1\nglobal -1 h {v=-e*v}\npar e=0.5",
                       "--t1 20 --vary e=lin:0.001:0.9:2000");
    for (int k = 0; k < rows.rows.count; k++)
        cr_assert_str_eq(csv_text(rows, k, "status"), "chattering", "row %d", k);
}
