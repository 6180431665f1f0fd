/* Switches, events, constraints and failures. */
#include "cases.h"

EVERY_BACKEND(hard_cases, match_the_reference) {
    cr_expect_eq(check_cases("hard-cases.jsonl", backend, TIGHT, 1e-6, 1e-9), 18);
}

/* Further cases of the same kinds, with closed-form answers for y. */
static const struct {
    const char *model, *options;
    double y;
} KIN[] = {
    {"y'=1e6*heav(1e-12-(t-7.3)^2)", "--t1 100", 2},
    {"y'=heav(sin(t)-0.999999)", "--t1 100", 16 * 2 * 0.0014142136802445852},
    {"y'=heav(sin(2*pi*t)-0.5)", "--t1 800", 800.0 / 3},
    {"y'=1e3*max(0,1-abs(t-5)/1e-3)", "--t1 50", 1},
    {"x'=1\ny'=1e7*((x>3)&(x<3+1e-7))", "--t1 10", 1},
    {"y'=flr(t)+sign(t-2.5)", "--t1 5", 10},
    {"y'=heav(t-1)*heav(1.05-t)", "--t0 2 --t1 0", -0.05},
    {"y'=heav(t-1)*heav(1.05-t)", "--t1 2 --steps 3", 0.05},
    {"y'=heav(t-1)*heav(1.05-t)", "--t1 2 --method nIRK4", 0.05},
    {"y'=if(t<1)then(sqrt(1-t))else(0)", "--t1 2", 2.0 / 3},
    {"y'=sqrt(abs(t-1))", "--t1 2", 4.0 / 3},
    {"y'=if(y>0)then(-1)else(0)\ninit y=1", "--t1 3", 0},
    {"y'=-sqrt(max(y,0))\ninit y=1", "--t1 3", 0},
    {"y'=-sqrt(y)\ninit y=1", "--t1 2", 0},
    {"y'=-y^1.5-10*y\ninit y=1", "--t1 100", 0},
    {"y'=mod(t,0.1)", "--t1 30", 1.5},
    {"table w % 11 0 10 t^2\ny'=w(t)", "--t1 11", 335 + 109.5},
    {"table w spike.tab\ny'=w(t)", "--t1 4", 3},
    {"par k=1\ny'=k\nglobal 1 t-1 {k=2*k}\nglobal 1 y-2 {k=0}", "--t1 9", 2},
    {"x'=0\ny'=0\nglobal 0 t {x=3;y=x+1}", "--t1 1", 4},
    {"x'=0\ny'=0\nglobal 1 t-1 {x=1}\nglobal 1 x-0.5 {y=7}", "--t1 2", 7},
    {"y'=0\nglobal 1 sin(50*t) {y=y+1}", "--t1 10", 79},
    {"x'=v\nv'=-2\ny'=0\ninit x=1\nglobal -1 x {v=-v/2;y=t}", "--t1 2.6", 2.5},
    {"x'=-y\n0=atan(y-x)\nsolv y=9\ninit x=1", "--t1 1", 0.36787944117144233},
    {"x'=1\n0=log(y)-x\nsolv y=50", "--t1 1", 2.718281828459045},
    {"x'=y\n0=y-heav(t-1)-x\nsolv y", "--t1 2", 2.718281828459045},
    {"x'=-x\n0=z-2*x\n0=y-z\nsolv y\nsolv z\ninit x=1", "--t1 1 --steps 50", 0.7357588823428847},
    {"x'=1\n0=y^3+y-2-10*x\nsolv y=5", "--at 0", 1},
    {"y'=1e9*(1-y)", "--t0 1e9 --t1 1.000000001e9", 1},
    {"y'=-y\ninit y=3", "--t0 2 --t1 2", 3},
    {"y'=y\ninit y=1e-200", "--t1 500 --atol 0", 1.4035922178528375e17},
    {"x'=1e12*y\ny'=-1e12*x\ninit x=1", "--t1 1 --steps 1 --method implicit-euler", 0},
};

Test(hard_cases, have_kin_that_work_too) {
    write_file("spike.tab", "5\n0\n4\n0\n0\n3\n0\n0\n");
    for (int k = 0; k < COUNT(KIN); k++) {
        csv rows = sweep("portable", KIN[k].model, format(TIGHT "%s", KIN[k].options));
        cr_expect(same(csv_text(rows, 0, "status"), "ok") &&
                      fabs(csv_number(rows, 0, "y") - KIN[k].y) <= 1e-6 * fabs(KIN[k].y) + 1e-9,
                  "%s: y is %s, %s", KIN[k].model, csv_text(rows, 0, "y"),
                  csv_text(rows, 0, "status"));
    }
}

Test(hard_cases, end_in_a_status) {
    static const char *const CASES[][3] = {
        {"y'=0.5-sign(y)\ninit y=1", "--t1 3", "chattering"},
        {"y'=v\nv'=-2\ninit y=1\nglobal -1 y {v=-v/2}", "--t1 5", "chattering"},
        {"x'=1\n0=y+1-2*heav(-y)\nsolv y", "", "chattering"},
        {"y'=0/y", "", "not_finite"},
        {"y'=sqrt(1-t)", "--t1 2", "not_finite"},
        {"y'=y^2\ninit y=1", "--t1 2", "step_too_small"},
        {"y'=cos(1e4*t)", "--max-steps 100", "too_many_steps"},
        {"x'=1\n0=y^2+1\nsolv y=3", "", "inconsistent"},
    };
    for (int k = 0; k < COUNT(CASES); k++)
        cr_expect_str_eq(
            csv_text(sweep_may_fail("portable", CASES[k][0], CASES[k][1]), 0, "status"),
            CASES[k][2], "%s", CASES[k][0]);
    expect_refusal(2, "m.ode:3:3: this equation fixes no 'solv' unknown",
                   format("birk check %s", write_file("m.ode", "x'=z\nsolv z\n0=x-t")));
}

EVERY_BACKEND(hard_cases, that_fail_are_reported_with_status_3) {
    finished run = shell("birk sweep %s --backend %s --vary a=-1,2,0.5 --t1 1",
                         write_file("m.ode", "par a=1\ny'=a*y^2\ninit y=1"), backend);
    cr_expect_eq(run.status, 3, "%s", run.err);
    HAS(run.err, "1 of 3 systems failed (first: system 1, a=2, step too small at t=0.5");
    NEAR(csv_number(csv_parse(run.out), 1, "t"), 0.5, 1e-5);
}
