/* Sensitivities that are easily wrong without any sign of it in the states. */
#include "differences.h"

typedef struct {
    const char *model, *options, *column;
    double wanted;
} closed_form;

static void expect_closed_forms(const closed_form *cases, int count, const char *options) {
    for (const closed_form *c = cases; c < cases + count; c++) {
        const csv rows = sweep("portable", c->model, format(TIGHT "%s %s", c->options, options));
        const double got = csv_number(rows, 0, c->column);
        cr_expect_str_eq(csv_text(rows, 0, "status"), "ok", "%s", c->model);
        cr_expect(fabs(got - c->wanted) <= 1e-6 * fabs(c->wanted) + 1e-10,
                  "%s %s: %.10g, not %.10g", c->model, options, got, c->wanted);
    }
}

#define BY_Y(t1) "--sensitivity y --t1 " #t1, "d(y)/d(y(0))"
#define BY_A(t1) "--sensitivity a --t1 " #t1, "d(y)/d(a)"

Test(sensitivity_trust, is_right_after_it_has_sunk) {
    const closed_form CASES[] = {
        {"y'=(t-30)*y", BY_Y(60), 1},
        {"y'=(t-30)*y", "--t0 60 " BY_Y(0), 1},
        {"y'=(t-12)*(y-1)\ninit y=1", BY_Y(24), 1},
        {"y'=(t-10)*y+1", BY_Y(20), 1},
        {"y'=(120*exp(2*(t-60))-1)*y", BY_Y(60), 1},
        {"y'=if(t<1)then(-100)else(100)*y", BY_Y(2), 1},
        {"y'=-30*y+(t+18)*v\nv'=(t+18)*y-30*v", BY_Y(24), 0.5},
        {"par a=0\ny'=(t-12)*y-2*v\nv'=2*y+(t-12)*v\nz'=a\ninit y=a", BY_A(24), cos(48)},
        {"y'=1e-9*z\n0=z-1e9*(t-12)*y\nsolv z=0", BY_Y(24), 1},
        {"par a=0\nx'=-x\ny'=exp(60)*x*heav(t-60)\ninit x=a", BY_A(100), 1},
        {"y'=-y\nglobal 0 mod(t,1) {y=y*(1+heav(t-40.5)*(exp(2)-1))}", BY_Y(80.5), exp(-0.5)}};
    expect_closed_forms(CASES, COUNT(CASES), "");
    expect_closed_forms(CASES, COUNT(CASES), "--linear dense");
    expect_closed_forms(CASES, COUNT(CASES), "--method radau-iia-4");
}

Test(sensitivity_trust, is_right_when_it_grows_from_a_seed) {
    const closed_form CASES[] = {
        {"par a=0\ny'=40*y+1e-15*a\nz'=a", BY_A(1), 1e-15 * expm1(40) / 40},
        {"par a=0\ny'=z\n0=z-40*y-1e-15*a\nsolv z=0\nq'=a", BY_A(1), 1e-15 * expm1(40) / 40},
        {"par a=0\ny'=40*y-300*v+1e-15*a\nv'=300*y+40*v\nz'=a", BY_A(1),
         1e-15 * exp(40) * (40 * cos(300) + 300 * sin(300)) / (40 * 40 + 300 * 300)},
        {"par a=0\ny'=a*1e-20*heav(1-t)+heav(t-2)*y", BY_A(52), 1e-20 * exp(50)},
        {"par a=0\ny'=y\nglobal 1 t-2 {y=y+a*1e-20}", BY_A(52), 1e-20 * exp(50)}};
    expect_closed_forms(CASES, COUNT(CASES), "");
    expect_closed_forms(CASES, COUNT(CASES), "--linear dense");
}

Test(sensitivity_trust, fails_if_it_sinks_beyond_all_numbers) {
    cr_expect_str_eq(csv_text(sweep_may_fail("portable", "y'=(t-50)*y", "--t1 100 --sensitivity y"),
                              0, "status"),
                     "underflow");
    cr_expect_str_eq(
        csv_text(sweep_may_fail("portable", "y'=(t-50)*y\nz'=cos(9*t)", "--t1 100 --sensitivity y"),
                 0, "status"),
        "underflow");
}

Test(sensitivity_trust, takes_few_steps_where_it_only_settles) {
    const closed_form CASES[] = {
        {"y'=-y", BY_Y(1e9), 0},
        {"par a=1\ny'=v\nv'=a-y-0.1*v\ninit y=1", BY_A(1e6), 1},
        {"par a=1.7\nx'=1-(a+1)*x+x*x*y\ny'=a*x-x*x*y\ninit x=1,y=1.7", BY_A(1e6), 1},
        {"par a=1\ny'=-y\nglobal 0 mod(t,100) {y=y+a}", BY_A(1001), exp(-1)}};
    expect_closed_forms(CASES, COUNT(CASES), "--max-steps 2000");
}

/* The volume cancels, but for rounding errors that are divided by it. */
Test(sensitivity_trust, puts_up_with_a_tiny_divisor) {
    const csv rows =
        sweep("portable",
              "par v=1.3e-15\nr=v*3*a*b\na'=-r/v\nb'=(v*0.7*c-r)/v\nc'=(r-v*0.7*c)/v\ninit a=1,b=2",
              "--t1 10 --sensitivity v --max-steps 1000");
    cr_expect_str_eq(csv_text(rows, 0, "status"), "ok");
    NEAR(1.3e-15 * csv_number(rows, 0, "d(c)/d(v)"), 0, 1e-12);
}

#define RELAXATION "y'=v\nv'=((1-y^2)*v-y)*1e6\ninit y=2\n"

Test(sensitivity_trust, is_right_after_a_burst) {
    const char *run = "m.ode --backend portable --t1 3";
    write_file("m.ode", RELAXATION);
    expect_differences(format("%s --at 0.5,0.9,2", run), "y", "y(0)", 2);
    expect_differences(format("%s --method radau-iia-4", run), "v", "y(0)", 2);
    expect_differences(format("%s --stop '(t>1)&(y>0)'", run), "t", "y(0)", 2);
    write_file("m.ode", RELAXATION "n'=heav(y)\nglobal -1 y {n=n+t}");
    expect_differences(run, "n", "y(0)", 2);
    expect_differences(run, "y", "y(0)", 2);
    NEAR(csv_number(sweep("portable",
                          "y'=v\nv'=z*1e6\n0=z-(1-y^2)*v+y\nsolv z=0\ninit y=2\nn'=heav(y)",
                          "--t1 3 --sensitivity y"),
                    0, "d(y)/d(y(0))"),
         csv_number(sweep("portable", RELAXATION, "--t1 3 --sensitivity y"), 0, "d(y)/d(y(0))"),
         1e-4);
    write_file("m.ode", "y'=v\nv'=((1-y^2)*v-y+0.3*sin(3*t))*1e6\ninit y=2");
    expect_differences(run, "y", "y(0)", 2);
    write_file("r.csv", "ID,TIME,EVID,AMT\n1,0.5,0,\n1,1.2,1,0.1\n1,2,0,\n1,3,0,\n");
    expect_differences("m.ode --backend portable --records r.csv", "y", "y(0)", 2);
    expect_differences("$EXAMPLES/hydrogen.yaml --backend portable --fuel H2 --oxidizer "
                       "O2:1,N2:3.76 --t1 20 --columns T",
                       "T", "T(0)", 800);
}

/* Within a burst the derivative is nearly that of a delay: the state's rate times a constant. */
Test(sensitivity_trust, is_right_within_a_burst) {
    const csv rows =
        sweep("portable", "y'=y^2-y^3\ninit y=1e-5",
              "--rtol 1e-9 --atol 1e-16 --t1 2e5 --at 100005,100009,100011,100014 --sensitivity y");
    for (int j = 0; j < rows.rows.count; j++) {
        const double y = csv_number(rows, j, "y");
        MATCHES(rows, j, "d(y)/d(y(0))", y * y * (1 - y) / (1e-10 * (1 - 1e-5)));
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
    const char *alone = expect_same_output(format("%s thread", one), format("%s team", one));
    NEAR(csv_number(csv_parse(alone), 0, "d(x)/d(x(0))"), 1, 1e-3);
}
