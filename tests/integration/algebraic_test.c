/* Switches and events that look at algebraic states, beside the same models without them. */
#include "differences.h"

/* z = log(1 + u), as a constraint and written out. */
#define IMPLICIT "\n0=exp(z)-1-u\nsolv z=2.5"
#define EXPLICIT "\nz=log(1+u)"

static const char *const MODELS[] = {
    "u=1.2+sin(a*t)\ny'=-y\nglobal 1 z-0.6 {y=y+1}",
    "u=1.2+sin(a*t)\ny'=heav(z-0.6)+floor(4*z)-y\nglobal -1 z-0.7 {y=y*z}",
    "u=y\ny'=a*(3-y)\nglobal 1 z-1 {y=0.2}",
    "u=y\ny'=-a*y\ninit y=0.2\nglobal 0 mod(t,1.1) {y=y+z+1}",
    "u=y\nx'=1\ny'=-a*y\nglobal 1 t-2 {y=y+1;x=x+1}\nglobal 1 x-2.5 {y=y+z}",
    "u=y\ny'=1-y/a\nglobal 1 t-2 {y=y+3;stop}",
    "u=y\ny'=a\ninit y=1\nglobal 0 t {y=2*y}\nstop when y>1.5",
    "u=y\ny'=0.1*a\nstop when z>0.5"};

static void expect_same_rows(const char *backend, const char *model, const char *options,
                             const char *column) {
    const char *run = "--vary a=lin:1:3:21 --t1 9 --columns 'y,z,count(z>0.55)'",
               *head = "par a=1\n";
    const csv got = sweep(backend, format("%s%s" IMPLICIT, head, model),
                          format("%s %s", run, options)),
              wanted = sweep("portable", format("%s%s" EXPLICIT, head, model),
                             format("%s --rtol 1e-11 --sensitivity a", run));
    const char *const columns[] = {"t", "z", "count(z>0.55)", column};
    for (int j = 0; j < wanted.rows.count; j++) {
        cr_expect_str_eq(csv_text(got, j, "status"), csv_text(wanted, j, "status"), "%s", model);
        for (int k = 0; k < COUNT(columns); k++) {
            const double own = csv_number(got, j, columns[k]),
                         other = csv_number(wanted, j, columns[k]);
            cr_assert(fabs(own - other) <= 1e-4 * (1 + fabs(other)),
                      "%s %s: row %d: %s is %.9g, not %.9g", model, options, j, columns[k], own,
                      other);
        }
    }
}

Test(algebraic, states_set_off_each_event_once_and_never_by_their_guess) {
    for (int k = 0; k < COUNT(MODELS); k++) {
        expect_same_rows("portable", MODELS[k], "", "y");
        expect_same_rows("portable", MODELS[k], "--steps 400", "y");
        expect_same_rows("portable", MODELS[k], "--sensitivity a", "d(y)/d(a)");
    }
}

COMPILING(algebraic, states_set_off_events_on_every_back_end) {
    need_backend("cpu");
    expect_same_rows("cpu", MODELS[1], "--sensitivity a", "d(y)/d(a)");
    need_backend("cuda");
    expect_same_rows("cuda", MODELS[4], "--layout thread", "y");
    expect_same_rows("cuda", MODELS[0], "--layout team", "y");
    expect_same_rows("cuda", MODELS[6], "--linear cublas", "y");
}

Test(algebraic, states_are_consistent_before_a_record_sets_off_an_event) {
    write_file("r.csv", "ID,TIME,EVID,AMT,CMT\n1,0,1,1,y\n1,1,1,2,y\n1,2,0,,\n");
    const csv rows = sweep("portable", "y'=0\nn'=0\n0=z-2*y\nsolv z=9\nglobal 1 y-z+0.5 {n=n+1}",
                           "--records r.csv");
    NEAR(csv_number(rows, 0, "n"), 0, 0);
    NEAR(csv_number(rows, 0, "z"), 6, 1e-9);
}

Test(algebraic, equations_may_need_an_event_at_the_start) {
    NEAR(csv_number(sweep("portable", "x'=0\n0=z*x-1\nsolv z=1\nglobal 0 t {x=4}", ""), 0, "z"),
         0.25, 1e-9);
}

Test(algebraic, gap_holds_a_body_on_its_stop) {
    const csv rows =
        sweep_may_fail("portable",
                       "par e=0\nx'=v\nv'=-2\n0=w-x+1\n0=z+z^3-w\nsolv z\nsolv w\n"
                       "global -1 z {v=-e*v}",
                       "--t1 25 --vary e=lin:0:0.9:30 --vary x=lin:1.1:5:10 --max-steps 3000");
    for (int j = 0; j < rows.rows.count; j++) {
        const double e = csv_number(rows, j, "e"),
                     rest = sqrt(csv_number(rows, j, "x(0)") - 1) * (1 + e) / (1 - e);
        cr_assert_str_eq(csv_text(rows, j, "status"), rest < 25 ? "chattering" : "ok", "row %d", j);
        NEAR(csv_number(rows, j, "t"), fmin(rest, 25), 1e-2);
    }
}

Test(algebraic, states_do_not_hold_up_sensitivities_or_fixed_steps) {
    write_file("m.ode", "par on=1.775\nx'=1.585/(1+(z^2/0.2644)^2)-996.7*x\ny'=1.235*heav(t-on)-y\n"
                        "0=z^3+3*z-0.6971*x\nsolv z\ninit x=0.4");
    expect_differences("m.ode --backend portable --t1 5", "y", "on", 1.775);
    write_file("m.ode", "par a=2.83\ny'=exp(-(t-a)^2)+1-7610*y\n0=exp(z)-1-y\nsolv z\n"
                        "global 0 mod(t,1.55) {y=y+0.6}");
    NEAR(csv_number(birk("sweep m.ode --backend portable --t1 5 --max-steps 3000 --sensitivity a"),
                    0, "d(y)/d(a)"),
         2 * 2.17 * exp(-2.17 * 2.17) / 7610, 1e-8);
    const csv fixed = sweep("portable", "par k=1\ny'=0.3-k*y\n0=exp(z)-1-1.4*y\nsolv z\ninit y=0.7",
                            "--vary k=lin:2:3:100 --t1 5 --steps 3000");
    for (int j = 0; j < fixed.rows.count; j++) cr_assert_str_eq(csv_text(fixed, j, "status"), "ok");
}
