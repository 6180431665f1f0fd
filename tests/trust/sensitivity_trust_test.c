/* Sensitivities that are easily wrong without any sign of it in the states. Most such cases are in
 * trust_sweeps_test.c. */
#include "differences.h"

/* The sweeps allow these long runs 1,000 tolerances. At this tolerance they keep to 100. */
Test(sensitivity_trust, adds_up_few_errors_over_hundreds_of_e_folds) {
    static const char *const WAYS[] = {"", "--linear dense", "--method radau-iia-4"};
    for (int k = 0; k < COUNT(WAYS); k++) {
        for (int t0 = 0; t0 <= 60; t0 += 60) {
            const csv rows =
                sweep("portable", "y'=(t-30)*y",
                      format(TIGHT "--t0 %d --t1 %d --sensitivity y %s", t0, 60 - t0, WAYS[k]));
            MATCHES(rows, 0, "d(y)/d(y(0))", 1);
        }
    }
    for (int k = 0; k < 2; k++) {
        const csv rows = sweep("portable", "par a=0\ny'=40*y-300*v+1e-15*a\nv'=300*y+40*v\nz'=a",
                               format(TIGHT "--t1 1 --sensitivity a %s", WAYS[k]));
        MATCHES(rows, 0, "d(y)/d(a)",
                1e-15 * exp(40) * (40 * cos(300) + 300 * sin(300)) / (40 * 40 + 300 * 300));
    }
}

#define RELAXATION "y'=v\nv'=((1-y^2)*v-y)*1e6\ninit y=2\n"

Test(sensitivity_trust, is_right_after_a_burst_between_steps_with_records_and_in_a_reactor) {
    write_file("r.csv", "ID,TIME,EVID,AMT\n1,0.5,0,\n1,1.2,1,0.1\n1,2,0,\n1,3,0,\n");
    for (int k = 0; k < 3; k++) {
        const double y = 2 + 0.02 * k;
        write_file("m.ode", RELAXATION);
        expect_differences("m.ode --backend portable --t1 3 --at 0.5,0.9,2", "y", "y(0)", y);
        write_file("m.ode", "y'=v\nv'=((1-y^2)*v-y+0.3*sin(3*t))*1e6");
        expect_differences("m.ode --backend portable --records r.csv", "y", "y(0)", y);
        expect_differences(format("$EXAMPLES/hydrogen.yaml --backend portable --fuel H2 --oxidizer "
                                  "O2:1,N2:3.76 --t1 %d --columns T",
                                  20 >> k),
                           "T", "T(0)", 800 + 100 * k);
    }
}

/* Within a burst the derivative is nearly that of a delay: the state's rate times a constant. The
 * burst's time is ill-conditioned, so the rate is taken at the y that the run gives. The bound goes
 * by the larger of its two terms. */
Test(sensitivity_trust, is_right_within_a_burst) {
    static const double RTOLS[] = {1e-3, 1e-6, 1e-9, 1e-10};
    for (int k = 0; k < 3 * COUNT(RTOLS); k++) {
        const double rtol = RTOLS[k / 3], seed = pow(10, -3 - k % 3),
                     burst = 1 / seed + log(1 / seed);
        const csv rows = sweep("portable", "y'=y^2-y^3",
                               format("--set y=%.17g --rtol %g --atol 1e-16 --t1 %g --at "
                                      "lin:%.17g:%.17g:10 --sensitivity y",
                                      seed, rtol, 2 / seed, burst - 6.5, burst + 2.5));
        for (int j = 0; j < rows.rows.count; j++) {
            const double y = csv_number(rows, j, "y"), size = y * y / (seed * seed * (1 - seed));
            NEAR(csv_number(rows, j, "d(y)/d(y(0))"), size * (1 - y), 100 * rtol * size);
            if (rtol <= 1e-9) MATCHES(rows, j, "d(y)/d(y(0))", size * (1 - y));
        }
    }
}

#define BOTH \
    "birk sweep m.ode --vary a=lin:0:8:5 --t1 16 --at 1,16 --sensitivity x,y --columns x,y "
static const char BOTH_MODEL[] = "par a=0\nx'=(t-a)*x\ny'=v\nv'=((1-y^2)*v-y)*(1+a*1e3)\ninit y=2";

Test(sensitivity_trust, is_run_again_whatever_its_neighbours_do) {
    write_file("m.ode", BOTH_MODEL);
    const char *rows =
        expect_same_output(BOTH "--backend portable", BOTH "--backend portable --chunk 1");
    NEAR(csv_number(csv_parse(rows), 9, "d(x)/d(x(0))"), 1, 1e-4);
}

COMPILING(sensitivity_trust, sinks_and_bursts_alike_compiled_and_in_teams) {
    write_file("m.ode", BOTH_MODEL);
    need_backend("cpu");
    expect_same_output(BOTH "--backend cpu", BOTH "--backend portable");
    need_backend("cuda");
    const char *one = "birk sweep m.ode --set a=8 --t1 16 --rtol 1e-5 --sensitivity x,y --layout";
    const csv alone = csv_parse(succeed("%s thread", one).out);
    expect_within(csv_parse(succeed("%s team", one).out), alone, 1e-5, 1e-10, "a team");
    NEAR(csv_number(alone, 0, "d(x)/d(x(0))"), 1, 1e-3);
}
