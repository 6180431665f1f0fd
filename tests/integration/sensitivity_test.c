/* Forward sensitivities against closed forms and central differences. */
#include "differences.h"

EVERY_BACKEND(sensitivity, follows_times_columns_and_start_formulas) {
    const csv rows = sweep(
        backend, "par k=1,a=2\ny'=-k*y\ninit y=a*a",
        TIGHT
        "--vary k=0.5,30 --at 0,0.3,2 --t1 2 --columns 'y,k*y^2,integral(y)' --sensitivity k,a,y");
    for (int j = 0; j < 6; j++) {
        const double k = csv_number(rows, j, "k"), t = csv_number(rows, j, "t"),
                     y = 4 * exp(-k * t);
        MATCHES(rows, j, "d(y)/d(k)", -t * y);
        MATCHES(rows, j, "d(y)/d(a)", y);
        MATCHES(rows, j, "d(y)/d(y(0))", y / 4);
        MATCHES(rows, j, "d(k*y^2)/d(k)", y * y * (1 - 2 * k * t));
        MATCHES(rows, j, "d(integral(y))/d(a)", 4 * (1 - exp(-2 * k)) / k);
    }
}

Test(sensitivity, is_held_to_the_tolerance_while_the_states_rest) {
    const csv forced =
        sweep("portable", "par a=0\ny'=1-y+a*sin(7*t)\ninit y=1", TIGHT "--t1 30 --sensitivity a");
    MATCHES(forced, 0, "d(y)/d(a)", (sin(210) - 7 * cos(210) + 7 * exp(-30)) / 50);
    const csv unstable = sweep("portable", "y'=40*y*(1-y)", TIGHT "--t1 1 --sensitivity y");
    MATCHES(unstable, 0, "d(y)/d(y(0))", exp(40));
    const csv spinning =
        sweep("portable", "x'=v\nv'=-x\nz'=0\ninit z=1e6", TIGHT "--t1 50 --sensitivity x");
    MATCHES(spinning, 0, "d(v)/d(x(0))", -sin(50));
}

EVERY_BACKEND(sensitivity, jumps_at_switches_events_and_a_stop) {
    const csv rows =
        sweep(backend,
              "par on=1,k=2,top=3,back=0.25\ny'=k*heav(t-on)\nglobal 1 y-top "
              "{y=back*y;n=n+1}\nn'=0\nstop when (n>0.5)&(y>2)",
              TIGHT "--vary k=2,5 --t1 10 --columns y,t^2 --sensitivity on,k,top,back");
    for (int j = 0; j < 2; j++) {
        const double k = csv_number(rows, j, "k"), t = 1 + (3 + 2 - 0.75) / k;
        MATCHES(rows, j, "d(t)/d(on)", 1);
        MATCHES(rows, j, "d(t)/d(k)", -(t - 1) / k);
        MATCHES(rows, j, "d(t)/d(top)", 0.75 / k);
        MATCHES(rows, j, "d(t^2)/d(back)", 2 * t * -3 / k);
        MATCHES(rows, j, "d(y)/d(k)", 0);
    }
}

Test(sensitivity, follows_a_period_and_what_events_set) {
    const csv doses = sweep("portable", "par tau=1.1,dose=2\ny'=-y\nglobal 0 mod(t,tau) {y=y+dose}",
                            TIGHT "--t1 3 --sensitivity tau,dose");
    MATCHES(doses, 0, "d(y)/d(dose)", exp(-3) + exp(-1.9) + exp(-0.8));
    MATCHES(doses, 0, "d(y)/d(tau)", 2 * (exp(-1.9) + 2 * exp(-0.8)));
    const csv held = sweep("portable", "par k=1,c=0\ny'=k\nz'=c\nglobal 1 y-2 {c=t}",
                           TIGHT "--t1 5 --sensitivity k");
    MATCHES(held, 0, "d(z)/d(k)", (5 - 2 * 2) * -2);
    /* f rounds t/l as a product, and so may not have switched where the guard has. */
    const csv light =
        sweep("portable", "par l=12\nx'=ceil(0.9*sin(t/l*pi))-x", TIGHT "--t1 13 --sensitivity l");
    MATCHES(light, 0, "d(x)/d(l)", exp(-1));
    const csv firing = sweep("portable", "par i=2\nv'=i-v\nglobal 1 v-1 {v=0}",
                             TIGHT "--t1 5 --columns 'period(v>1)' --sensitivity i");
    MATCHES(firing, 0, "d(period(v>1))/d(i)", -0.5);
}

EVERY_BACKEND(sensitivity, covers_algebraic_states) {
    const csv rows =
        sweep(backend, "par a=2,on=1\nx'=-z\n0=z-a*x*(1+heav(t-on))\nsolv z=1\ninit x=1",
              TIGHT "--at 0,0.5,1.5 --t1 2 --sensitivity a,on");
    MATCHES(rows, 0, "d(z)/d(a)", 1);
    MATCHES(rows, 1, "d(x)/d(a)", -0.5 * exp(-1));
    MATCHES(rows, 2, "d(x)/d(on)", 2 * exp(-4));
    MATCHES(rows, 2, "d(z)/d(a)", 2 * exp(-4) * (1 - 4));
}

/* Here the start's sensitivity is the longest output of any program, and a team keeps the
 * parameters just behind the array that takes it. */
COMPILING(sensitivity, by_all_parameters_leaves_them_intact_in_a_team) {
    need_backend("cuda");
    const csv rows = sweep("cuda", "par a=2,b=1.5\ny'=min(max(a*t,0),b)\nz'=-a*z\ninit z=1",
                           TIGHT "--layout team --t1 3 --sensitivity a,b");
    MATCHES(rows, 0, "y", 3.9375);
    MATCHES(rows, 0, "d(y)/d(b)", 2.25);
    MATCHES(rows, 0, "d(z)/d(a)", -3 * exp(-6));
}

Test(sensitivity, agrees_with_differences_on_stiff_models) {
    const char *rober = "$EXAMPLES/rober.ode --backend portable --t1 1e5 --at 0.01,40,1e5";
    expect_differences(rober, "y1", "k1", 0.04);
    expect_differences(rober, "y2", "k2", 3e7);
    expect_differences(rober, "y3", "y1(0)", 1);
    expect_differences("$EXAMPLES/rober_dae.ode --backend portable --t1 40", "y3", "k3", 1e4);
    expect_differences("$EXAMPLES/hires.ode --backend portable --at 5,100,321", "y6", "kp", 280);
    expect_differences("$EXAMPLES/hires.ode --backend portable", "y8", "k3", 8.32);
    expect_differences(
        "$EXAMPLES/neuron.ode --backend portable --stop '(t>5)&(v>0)&(h>0.3)&(t>10)'", "t", "gk",
        36);
}

Test(sensitivity, serves_every_radau_method_and_the_dense_solver) {
    for (int stages = 2; stages <= 7; stages++)
        expect_differences(format("kaps --backend portable --method radau-iia-%d %s", stages,
                                  stages % 3 ? "" : "--linear dense"),
                           "y2", "y2(0)", 1);
}

Test(sensitivity, agrees_with_differences_on_the_other_formats) {
    const char *fire = "$EXAMPLES/hydrogen.yaml --backend portable --fuel H2 --oxidizer "
                       "O2:1,N2:3.76 --t1 1 --stop 'T>T(0)+400' --columns T,X_OH";
    expect_differences(fire, "t", "T(0)", 1100);
    expect_differences(format("%s --set T=1100", fire), "t", "r1", 1);
    expect_differences(format("%s --set T=1100", fire), "X_OH", "phi", 0.8);
    expect_differences(format("%s --set T=1100 --reactor constant-volume", fire), "t", "P(0)", 2e5);
    expect_differences("$EXAMPLES/dosing.xml --backend portable --at 5,17,40", "drug", "k1", 0.3);
    expect_differences("$EXAMPLES/dosing.xml --backend portable --at 5,17,40", "drug", "dose", 80);
}

EVERY_BACKEND(sensitivity, follows_records) {
    write_file("m.ode", "par k=0.3,w=1,F_x=0.7,ALAG_x=0.4,x0=2\nx'=-k*w*x\ninit x=x0");
    write_file(
        "r.csv",
        "ID,TIME,EVID,AMT,RATE,II,ADDL,w\n1,0,1,10,,2,1,1\n1,1,0,,,,,\n1,3,1,8,4,,,2\n1,4,0,,,,,\n"
        "1,6,0,,,,,\n1,7,4,5,,,,\n1,9,0,,,,,\n");
    const char *run = format("m.ode --records r.csv --backend %s", backend);
    expect_differences(run, "x", "F_x", 0.7);
    if (!is_portable(backend)) return;
    expect_differences(run, "x", "ALAG_x", 0.4);
    expect_differences(run, "x", "k", 0.3);
    expect_differences(run, "x", "x0", 2);
}

Test(sensitivity, fails_where_there_is_no_derivative) {
    const csv rows = sweep_may_fail(
        "portable", "par a=1\ny'=0\ninit y=1\nglobal 1 t-a {y=2*y}\nglobal 1 t-1 {y=y+1}",
        "--vary a=1,2 --t1 3 --sensitivity a");
    cr_expect_str_eq(csv_text(rows, 0, "status"), "not_differentiable");
    cr_expect_str_eq(csv_text(rows, 1, "status"), "ok");
    const csv kinks =
        sweep("portable", "par a=1\ny'=max(t-a,0)+max(t-1,0)", TIGHT "--t1 3 --sensitivity a");
    MATCHES(kinks, 0, "d(y)/d(a)", -2);
    const csv root =
        sweep("portable", "par a=1,b=0\nx'=0\ny'=a+sqrt(x)", TIGHT "--t1 3 --sensitivity a");
    MATCHES(root, 0, "d(y)/d(a)", 3);
    cr_expect_str_neq(
        csv_text(sweep_may_fail("portable", "x'=0\ny'=sqrt(x)", "--sensitivity x"), 0, "status"),
        "ok");
}

Test(sensitivity, refuses_what_it_does_not_cover) {
    const char *const CASES[][2] = {
        {"kaps --sensitivity mu --steps 10", "adaptive steps of a Radau"},
        {"kaps --sensitivity mu --method nIRK4", "adaptive steps of a Radau"},
        {"kaps --sensitivity mu --columns 'max(y1)'", "does not cover max"},
        {"kaps --sensitivity mu --linear cublas", "--linear cublas"},
        {"kaps --sensitivity t1", "parameters and start values"},
        {"late.ode --sensitivity k,a", "t0 is a formula of"},
        {"kaps --sensitivity mv", "did you mean 'mu'"},
        {"kaps --sensitivity 'z*'", "matches 'z*'"},
        {"$EXAMPLES/hydrogen.yaml --t1 1 --sensitivity X_H2", "follows from the other inputs"},
        {"$EXAMPLES/hydrogen.yaml --t1 1 --sensitivity phi", "phi needs --fuel"},
        {"$EXAMPLES/hydrogen.yaml --t1 1 --set D=1 --sensitivity P", "not both"}};
    write_file("late.ode", "par a=1, k=1\ny'=-k*y\ninit y=1\n@ t0=a");
    cr_expect_eq(shell("birk sweep late.ode --sensitivity k,y --backend portable").status, 0);
    for (int k = 0; k < COUNT(CASES); k++)
        expect_refusal(2, CASES[k][1], format("birk sweep %s", CASES[k][0]));
}

#define MIXED                                                                                 \
    "birk sweep m.ode --vary k=log:0.1:100:21 --t1 4 --at 1,2,4 --sensitivity k,y --columns " \
    "'y,mean(y)' "
static const char MIXED_MODEL[] =
    "par k=1\ny'=k*(1.2-y)-z\n0=z-0.1*y^2\nsolv z=0\nglobal 1 y-1 {y=0.2}";

Test(sensitivity, does_not_depend_on_neighbours_and_is_summarised) {
    write_file("m.ode", MIXED_MODEL);
    const char *rows =
        expect_same_output(MIXED "--backend portable", MIXED "--backend portable --chunk 1");
    cr_expect(strstr(rows, ",ok,") && !strstr(rows, "nan"), "%s", rows);
    HAS(shell(MIXED "--backend portable --summary").out, "\nd(mean(y))/d(k),nan,21,0,");
    HAS(shell(MIXED "--backend portable --verify").out, "error_estimate");
}

COMPILING(sensitivity, is_bitwise_identical_compiled_and_agrees_in_every_layout) {
    write_file("m.ode", MIXED_MODEL);
    need_backend("cpu");
    expect_same_output(MIXED "--backend cpu", MIXED "--backend portable");
    need_backend("cuda");
    static const char *const LAYOUTS[] = {"thread", "lanes", "warps"};
    const char *some = MIXED "--vary z=0 --shard 0/4";
    const csv wanted = csv_parse(succeed("%s --backend portable", some).out);
    for (int k = 0; k < COUNT(LAYOUTS); k++)
        expect_within(csv_parse(succeed("%s --layout %s", some, LAYOUTS[k]).out), wanted, 1e-6,
                      1e-10, LAYOUTS[k]);
}
