/* --verify: the growth of errors that two runs lose alike, and the columns that are no states. */
#include "support.h"

#define RAMP "b'=0.001\ninit x=1.1,y=1.5,b=1.5\n"
#define BRUSSELATOR "x'=1-(b+1)*x+x^2*y\ny'=b*x-x^2*y\n" RAMP

static double estimate(csv rows, int row) { return csv_number(rows, row, "error_estimate"); }

/* The steady state is stable until t = 500. By t = 1200 the true solution has left it. */
static void expect_passage_seen(const char *backend, const char *model, const char *options) {
    const csv rows = sweep(backend, model, format("--vary t1=450,1200 --verify %s", options));
    cr_expect_lt(estimate(rows, 0), 10, "%s %s", model, options);
    cr_expect_gt(estimate(rows, 1), 1000, "%s %s", model, options);
}

EVERY_BACKEND(error_growth, shows_a_slow_passage_through_a_hopf_bifurcation) {
    expect_passage_seen(backend, BRUSSELATOR, "");
}

Test(error_growth, shows_its_kin) {
    static const char *const OPTIONS[] = {"--rtol 1e-3",    "--rtol 1e-11",    "--steps 100",
                                          "--linear dense", "--sensitivity x", "--method gauss-3"};
    for (int k = 0; k < COUNT(OPTIONS); k++)
        expect_passage_seen("portable", BRUSSELATOR, OPTIONS[k]);
    expect_passage_seen("portable", "x'=1-(b+1)*x+w\ny'=b*x-w\nsolv w=1\n0=w-x^2*y\n" RAMP, "");
    expect_passage_seen("portable", "x'=if(t<500)then(1-x)else(x-1-(x-1)^3)\ninit x=1.1", "");
    expect_passage_seen("portable", BRUSSELATOR "z'=1e6*(x-z)\nu'=if(u<1)then(2-u)else(0)", "");
}

/* b rises past 2 and falls back, so that the oscillation is over by the end. */
Test(error_growth, shows_an_oscillation_that_has_passed_in_a_summary) {
    static const char *const COLUMNS[] = {"max(x)", "count(x>2)", "mean(x^2)"};
    const char *model = "b=1.5+exp(-((t-1500)/600)^2)\nx'=1-(b+1)*x+x^2*y\ny'=b*x-x^2*y\n"
                        "init x=1.1,y=1.5";
    for (int k = 0; k < COUNT(COLUMNS); k++) {
        const char *options = format("--t1 4000 --verify --columns '%s'", COLUMNS[k]);
        cr_expect_gt(estimate(sweep("portable", model, options), 0), 100, "%s", COLUMNS[k]);
    }
}

Test(error_growth, raises_no_false_alarm) {
    static const char *const CASES[][2] = {
        {"x'=v\nv'=-x\ninit v=1", "--t1 100 --at lin:0:100:200"},
        {"x'=v\nv'=1000*(1-x^2)*v-x\ninit x=2", "--t1 3000"},
        {"x'=x*(x-1)\ny'=-y\nz'=z\ninit x=1,y=1", "--t1 200"},
        {"x'=if(x<1)then(2-x)else(0)\nn'=0\nglobal 1 x-1 {n=n+1}", "--t1 200"},
        {"a'=b-a\nb'=a-b\nz'=1-a-b\ninit a=1", "--vary t1=10,1e3,1e5"},
        {"a'=1e6-a\nz'=a-1e6-z\ninit a=999999", "--t1 100 --at lin:1:100:200 --atol 1e-8"},
        {"x'=sqrt(1-x)*(1-x)", "--t1 1e6"},
        {"x'=y-x^3+x\ny'=x-y\nu'=w-u^3+u\nw'=u-w\nd'=d+x-u\ninit x=2,u=2", "--t1 100"},
        {"v'=2-v\nglobal 1 v-1 {v=0}", "--t1 50 --columns 'mean(v),count(v>1),period(v>1),max(v)'"},
        {"x'=-x\ninit x=1", "--columns 'period(x>2)'"},
        {"x'=cos(t)", "--t1 62.83185307179586 --columns 'mean(x),argmax(x)' --extrema"},
        {"x'=cos(t)", "--t1 60 --columns 'argmax(x)' --rtol 1e-9"}};
    for (int k = 0; k < COUNT(CASES); k++) {
        const csv rows = sweep("portable", CASES[k][0], format("%s --verify", CASES[k][1]));
        for (int row = 0; row < rows.rows.count; row++)
            cr_expect_lt(estimate(rows, row), 100, "%s: %g", CASES[k][0], estimate(rows, row));
    }
}

/* In each case the states are within their tolerance, and the column is not. */
Test(error_growth, compares_every_column) {
    static const char *const CASES[][2] = {
        {"x'=v\nv'=-x-v\ninit x=1", "--t1 60 --columns 'count(x>0)' --atol 1e-3 --steps 12"},
        {"x'=-x\ninit x=1", "--t1 40 --columns '1e15*x' --steps 8"},
        {"x'=1", "--t1 1e-12 --columns 'mean(sin(3e13*x)^2)' --steps 1"}};
    for (int k = 0; k < COUNT(CASES); k++) {
        const csv rows = sweep("portable", CASES[k][0], format("%s --verify", CASES[k][1]));
        cr_expect_gt(estimate(rows, 0), 100, "%s: %g", CASES[k][1], estimate(rows, 0));
    }
}
