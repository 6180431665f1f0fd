/* The Rosenbrock method: its order, its dense output, what it refuses, and where `auto` takes it.
 * The tests of trust, independence and teams run it too. */
#include "support.h"

/* The solution is x = exp(sin t), y = cos t. The time enters f, so its order rests on f_t. */
#define FORCED "x'=x*y+(y-cos(t))^2\ny'=-sin(t)+x*exp(-sin(t))-1\ninit x=1,y=1"

static double error_with(const char *backend, const char *model, int steps) {
    const csv rows = sweep(backend, model, format("--method rodas5p --t1 1 --steps %d", steps));
    return hypot(csv_number(rows, 0, "x") - exp(sin(1)), csv_number(rows, 0, "y") - cos(1));
}

EVERY_BACKEND_ALWAYS(rosenbrock, has_order_five) {
    NEAR(log2(error_with(backend, FORCED, 16) / error_with(backend, FORCED, 32)), 5, 0.3);
}

Test(rosenbrock, keeps_its_order_with_an_algebraic_state) {
    const char *model = "x'=x*y\n0=y^3+y*x-cos(t)^3-cos(t)*exp(sin(t))\nsolv y=0.5\ninit x=1";
    cr_expect_gt(log2(error_with("portable", model, 16) / error_with("portable", model, 32)), 4.7);
}

/* Each step ends on the solution however long it is, so only the dense output limits the steps. */
EVERY_BACKEND(rosenbrock, is_as_good_between_steps) {
    static const char *const MODELS[] = {"par w=1\ny'=-1e9*(y-sin(w*t))+w*cos(w*t)",
                                         "par w=1\nx'=0\n0=y-sin(w*t)\nsolv y=0"};
    for (int k = 0; k < COUNT(MODELS); k++) {
        for (int digits = 3; digits <= 8; digits++) {
            const csv rows = sweep(backend, MODELS[k],
                                   format("--method rodas5p --t1 10 --at lin:0:10:301 --vary "
                                          "w=0.3,1,4 --rtol 1e-%d --atol 1e-%d",
                                          digits, digits));
            for (int row = 0; row < rows.rows.count; row++)
                NEAR(csv_number(rows, row, "y"),
                     sin(csv_number(rows, row, "w") * csv_number(rows, row, "t")),
                     3 * pow(10, -digits));
        }
    }
}

EVERY_BACKEND(rosenbrock, agrees_with_radau_where_features_meet) {
    static const char *const RUNS[] = {
        "$EXAMPLES/oral.ode --records r.csv --vary ka=1,2,9",
        "$EXAMPLES/dosing.xml --vary dose=100,200 --t1 20 --at 3,11,20",
        "$EXAMPLES/rober_dae.ode --vary k1=0.01,1 --t1 1e9 --stop 'y3 > 0.9' --linear dense",
        "$EXAMPLES/vdpol.ode --columns 'max(y2),argmax(y2),count(y1>0)' --t1 1.9 --extrema"};
    write_file("r.csv",
               "ID,TIME,EVID,AMT,CMT,RATE,II,ADDL\n1,0,1,100,depot,.,4,2\n1,9,0,.,.,.,.,.\n"
               "2,1,1,50,central,20,.,.\n2,2,0,.,.,.,.,.\n");
    for (int k = 0; k < COUNT(RUNS); k++)
        expect_within(birk("sweep %s --method rodas5p --rtol 1e-7 --backend %s", RUNS[k], backend),
                      birk("sweep %s --rtol 1e-10 --backend portable", RUNS[k]), 1e-5, 1e-8,
                      RUNS[k]);
}

/* Near its switch the cascade is stable, but has a low pivot over a wide range of steps. */
Test(rosenbrock, takes_long_steps_where_nothing_grows) {
    const csv rows = birk("sweep $EXAMPLES/cascade.ode --vary e1=log:1e-6:1e-4:200 --t1 1e6 --rtol "
                          "1e-3 --method rodas5p --backend portable");
    for (int row = 0; row < rows.rows.count; row++)
        cr_expect_lt(csv_number(rows, row, "steps"), 200);
}

Test(rosenbrock, refuses_what_it_cannot_do) {
    expect_refusal(2, "--sensitivity needs", "birk sweep kaps --method rodas5p --sensitivity mu");
    expect_refusal(2, "needs the exact derivatives",
                   "birk sweep $EXAMPLES/hydrogen.yaml --t1 1 --method Rodas5P");
    expect_refusal(2, "does not go with rodas5p",
                   "birk kernel kaps --method rodas5p --linear cublas");
    expect_refusal(2, "no Butcher tableau", "birk tableau rodas5p");
    expect_refusal(2, "did you mean 'rodas5p'", "birk sweep kaps --method rodas5");
    HAS(succeed("birk list").out, "rodas5p");
}

static void expect_method(const char *method, const char *words) {
    const char *said = succeed("birk sweep %s --t1 1e-3", words).err;
    cr_expect(strstr(said, format("s, %s on ", method)), "%s: %s", words, said);
}

Test(rosenbrock, is_taken_for_small_polynomial_models_at_loose_tolerances) {
    expect_method("rodas5p", "$EXAMPLES/pollu.ode --rtol 1e-5");
    expect_method("rodas5p", "$EXAMPLES/rober.ode --rtol 1e-3");
    expect_method("radau-iia-3", "$EXAMPLES/rober.ode --rtol 1e-4");
    expect_method("radau-iia-5", "$EXAMPLES/pollu.ode");
    expect_method("radau-iia-3", "$EXAMPLES/pollu.ode --rtol 1e-3 --sensitivity k1");
    expect_method("radau-iia-3", "$EXAMPLES/pollu.ode --rtol 1e-3 --steps 10");
    expect_method("radau-iia-3", "$EXAMPLES/neuron.ode --rtol 1e-3");
    expect_method("radau-iia-3", "$EXAMPLES/bruss50.ode --rtol 1e-3");
    expect_method("radau-iia-3", "$EXAMPLES/hydrogen.yaml --rtol 1e-3");
}
