/* --verify */
#include "support.h"

#define LORENZ "par r=28\nx'=10*(y-x)\ny'=x*(r-z)-y\nz'=x*y-8/3*z\ninit x=1,y=1,z=1\n@ total=40"

EVERY_BACKEND(verify, finds_chaos) {
    finished run = succeed("birk sweep %s --backend %s --vary r=0.5,10,28 --verify",
                           write_file("m.ode", LORENZ), backend);
    csv rows = csv_parse(run.out);
    cr_expect(csv_number(rows, 0, "error_estimate") < 10 &&
                  csv_number(rows, 1, "error_estimate") < 10 &&
                  csv_number(rows, 2, "error_estimate") > 1e4,
              "%s", run.out);
    HAS(run.err, "1 of 3 systems are over 100 times the tolerance");
    cr_expect_str_eq(csv_text(rows, 2, "x"), csv_text(sweep(backend, LORENZ, ""), 0, "x"));
    run = succeed("birk sweep m.ode --backend %s --vary r=0.5,10,28 --verify --summary", backend);
    cr_expect_str_eq(csv_text(csv_parse(run.out), 3, "variable"), "error_estimate");
    cr_expect_str_eq(csv_text(csv_parse(run.out), 3, "max"), csv_text(rows, 2, "error_estimate"));
}

Test(verify, measures_the_error_in_tolerances) {
    csv rows =
        sweep("portable", "y'=-y\ninit y=1", "--steps 2 --t1 2 --at 1,2 --verify --rtol 1e-4");
    for (int k = 0; k < 2; k++)
        NEAR(csv_number(rows, k, "error_estimate"),
             fabs(csv_number(rows, k, "y") / exp(-1 - k) - 1) / 1e-4, 1e-3);
    rows = sweep_may_fail("portable", "y'=y^2\ninit y=1", "--vary t1=0.5,2 --verify");
    cr_expect(csv_number(rows, 0, "error_estimate") < 1 &&
              isnan(csv_number(rows, 1, "error_estimate")));
    expect_refusal(2, "no tolerance is much tighter", "birk sweep kaps --verify --rtol 1e-14");
}

Test(verify, keeps_its_count_over_a_restart) {
    const char *command = format("birk sweep %s --backend portable --vary r=lin:27:28:40 --verify "
                                 "--chunk 2 --t1 30 -o o.csv --resume",
                                 write_file("m.ode", LORENZ));
    cr_assert_neq(shell("ulimit -f 4; %s", command).status, 0);
    finished run = succeed("%s", command);
    HAS(run.err, "resumed");
    HAS(run.err, "40 of 40 systems are over");
}
