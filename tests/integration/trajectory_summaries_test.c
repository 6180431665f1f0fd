/* Columns that summarise a trajectory: maxima, integrals, counts and periods. */
#include "support.h"

static const char CIRCLE[] = "par w=1\nx'=w*v\nv'=-w*x\ninit v=1\naux both=x+v\n";

EVERY_BACKEND(trajectory_summaries, match_closed_forms) {
    const csv rows = sweep(backend, CIRCLE,
                           "--t1 20 --after 2 --rtol 1e-9 --columns "
                           "'max(both*exp(-t)),argmax(both*exp(-t)),min(x*exp(-t)),"
                           "argmin(x*exp(-t)),integral(x^2),mean(v),count(x>0.5),period(x>0.5),max("
                           "x)-min(x),max(v,2)'");
    NEAR(csv_number(rows, 0, "max(both*exp(-t))"), (sin(2) + cos(2)) * exp(-2), 1e-9);
    NEAR(csv_number(rows, 0, "argmax(both*exp(-t))"), 2, 1e-9);
    NEAR(csv_number(rows, 0, "min(x*exp(-t))"), -exp(-1.25 * M_PI) / M_SQRT2, 1e-9);
    NEAR(csv_number(rows, 0, "argmin(x*exp(-t))"), 1.25 * M_PI, 1e-7);
    NEAR(csv_number(rows, 0, "integral(x^2)"), 9 - (sin(40) - sin(4)) / 4, 1e-7);
    NEAR(csv_number(rows, 0, "mean(v)"), (sin(20) - sin(2)) / 18, 1e-8);
    NEAR(csv_number(rows, 0, "count(x>0.5)"), 3, 0);
    NEAR(csv_number(rows, 0, "period(x>0.5)"), 2 * M_PI, 1e-8);
    NEAR(csv_number(rows, 0, "max(x)-min(x)"), 2, 1e-8);
}

/* The states are at rest, so only the summaries can keep the steps short. */
Test(trajectory_summaries, find_what_the_states_do_not_show) {
    const csv rows =
        sweep("portable", "x'=0",
              "--t1 100 --columns 'max(sin(t)*t),argmax(exp(-(t-3)^2)),integral(heav(sin(t)))'");
    NEAR(csv_number(rows, 0, "max(sin(t)*t)"), 95.82379360846568, 1e-5);
    NEAR(csv_number(rows, 0, "argmax(exp(-(t-3)^2))"), 3, 1e-6);
    NEAR(csv_number(rows, 0, "integral(heav(sin(t)))"), 16 * M_PI, 1e-6);
}

/* At the summit c' = g - k c is 0 and c'' = -g, so an error of rtol in c moves it by rtol in time.
 */
Test(trajectory_summaries, keep_their_precision_over_many_systems) {
    const csv rows = sweep("portable", "par k=1\ng'=-g\nc'=g-k*c\ninit g=1",
                           "--vary k=log:1.01:1e5:400 --columns 'max(c),argmax(c)'");
    for (int j = 0; j < rows.rows.count; j++) {
        const double k = csv_number(rows, j, "k"), t = log(k) / (k - 1);
        NEAR(csv_number(rows, j, "argmax(c)"), t, 1e-4 * t + 1e-6);
        NEAR(csv_number(rows, j, "max(c)") * k / exp(-t), 1, 1e-5);
    }
}

Test(trajectory_summaries, see_both_sides_of_a_reset) {
    const csv rows = sweep(
        "portable", "par i=2\nv'=i-v\nglobal 1 v-1 {v=0}",
        "--vary i=lin:0.5:9:35 --t1 10 --rtol 1e-8 --columns 'count(v>1),period(v>1),max(v)'");
    for (int k = 0; k < rows.rows.count; k++) {
        const double i = csv_number(rows, k, "i"), period = i > 1 ? log(i / (i - 1)) : INFINITY;
        NEAR(csv_number(rows, k, "count(v>1)"), floor(10 / period), 0);
        if (i > 1) NEAR(csv_number(rows, k, "period(v>1)"), period, 1e-7);
        if (i > 1) NEAR(csv_number(rows, k, "max(v)"), 1, 1e-12);
    }
    cr_expect(isnan(csv_number(rows, 0, "period(v>1)")));
}

Test(trajectory_summaries, are_no_number_where_they_have_no_meaning) {
    const csv late = sweep("portable", CIRCLE,
                           "--t1 1 --after 2 --columns 'max(x),argmin(x),mean(x),integral(x)'");
    cr_expect(isnan(csv_number(late, 0, "max(x)")) && isnan(csv_number(late, 0, "argmin(x)")) &&
              isnan(csv_number(late, 0, "mean(x)")));
    cr_expect(isnan(
        csv_number(sweep("portable", CIRCLE, "--columns 'max(sqrt(x))'"), 0, "max(sqrt(x))")));
    cr_expect(isnan(csv_number(sweep_may_fail("portable", "y'=y^2\ninit y=1", "--columns 'max(y)'"),
                               0, "max(y)")));
    NEAR(csv_number(sweep("portable", CIRCLE, "--t1 -2 --after -1 --columns 'mean(v)'"), 0,
                    "mean(v)"),
         sin(2) - sin(1), 1e-5);
    expect_refusal(2, "takes a comparison", "birk sweep m.ode --columns 'count(x)'");
    expect_refusal(2, "cannot be inside another", "birk sweep m.ode --columns 'max(x-mean(x))'");
    expect_refusal(2, "--after needs a summary of a run", "birk sweep m.ode --after 1");
}

Test(trajectory_summaries, serve_the_other_formats) {
    const char *fire = "sweep $EXAMPLES/hydrogen.yaml --set T=1200 --t1 1e-3 --reactor "
                       "constant-volume --rtol 1e-8";
    const csv all = birk("%s --columns 'argmax(heat_release),count(T>2000),max(X_OH)'", fire);
    NEAR(csv_number(all, 0, "count(T>2000)"), 1, 0);
    NEAR(csv_number(all, 0, "argmax(heat_release)") /
             csv_number(birk("%s --stop 'T>1700'", fire), 0, "t"),
         1, 0.1);
    const csv doses = birk("sweep $EXAMPLES/dosing.xml --t1 20 --columns "
                           "'doses,integral(elimination),max(doses),mean(2)'");
    NEAR(csv_number(doses, 0, "max(doses)"), csv_number(doses, 0, "doses"), 0);
    NEAR(csv_number(doses, 0, "mean(2)"), 2, 1e-12);
}
