/* Events and stops. */
#include "cases.h"

EVERY_BACKEND_ALWAYS(events, stop_a_system_and_tell_the_time) {
    csv rows = sweep(backend, "par k=1\ny'=k*y\ninit y=1",
                     TIGHT "--vary k=0.1,2 --vary y=1,5 --t1 3 --stop 'y > 4'");
    cr_expect(same(csv_text(rows, 0, "status"), "ok") &&
              same(csv_text(rows, 2, "status"), "stopped"));
    NEAR(csv_number(rows, 0, "t"), 3, 0);
    NEAR(csv_number(rows, 1, "t"), 0, 0);
    NEAR(csv_number(rows, 2, "t"), log(4) / 2, 1e-8);
    rows = sweep("portable", "y'=1\nglobal 1 y-1.5 {stop}", "--at 1,2");
    cr_expect(isnan(csv_number(rows, 1, "y")));
    NEAR(csv_number(rows, 1, "t_end"), 1.5, 1e-12);
}

/* One model with a table, a switch, an event that sets a parameter, a constraint and aux values. */
EVERY_BACKEND(events, work_with_everything_else) {
    write_file("ramp.tab", "3\n0\n2\n0\n1\n1\n");
    const char *model =
        "table w ramp.tab\npar k=1\nx'=k*z\n0=z-w(t)\nsolv z\nglobal 1 x-1 {k=2}\naux twice=2*x*k";
    for (int k = 0; k < (same(backend, "cuda") ? 2 : 1); k++) {
        csv rows =
            sweep(backend, model, k ? TIGHT "--at 0.5,2 --linear cublas" : TIGHT "--at 0.5,2");
        NEAR(csv_number(rows, 0, "twice"), 0.25, 1e-8);
        NEAR(csv_number(rows, 1, "twice"), 8, 1e-8);
    }
}

static const char *said_by(const char *command, const char *model, const char *options) {
    finished run = shell("birk %s %s %s 2>&1", command, write_file("m.ode", model), options);
    return run.out;
}

Test(events, that_cannot_fire_are_warned_of) {
    static const char *const CASES[][2] = {
        {"a'=0\nglobal 1 mod(t,24) {a=1}", "m.ode:2:10: this event can never fire"},
        {"par p=24\na'=0\nglobal 1 mod(t-3,p) {a=1}", "can never fire"},
        {"a'=1\nglobal -1 exp(a) {a=1}", "can never fire"},
        {"a'=1\nglobal 1 (a-1)^2 {a=1}", "can never fire"},
        {"a'=0\nglobal 1 t {a=1}", "m.ode:2:10: this guard starts at 0"},
        {"h'=v\nv'=-1\nglobal -1 h {v=-v}", "starts at 0"},
    };
    for (int k = 0; k < COUNT(CASES); k++) {
        HAS(said_by("check", CASES[k][0], ""), CASES[k][1]);
        HAS(said_by("sweep", CASES[k][0], "--backend portable"), CASES[k][1]);
    }
    cr_expect(!strstr(said_by("sweep", CASES[5][0], "--backend portable --vary h=1,2"), "warning"));
    cr_expect(!strstr(said_by("sweep", CASES[5][0], "--backend portable --set v=1"), "warning"));
    HAS(said_by("check", "a'=0\nglobal 1 mod(t,24)-1 {a=1}\nglobal 0 mod(t,2) {a=0}", ""),
        "warnings: 0");
}

/* Some of these land exactly on 0, and the next step spans the whole excursion below it. */
Test(events, fire_once_when_a_state_lands_on_zero) {
    const csv rows =
        sweep("portable", "y'=3*t^2+12*t-4\nn'=0\nglobal 1 y {n=n+1}\nglobal -1 y {n=n+10}",
              "--rtol 1e-9 --atol 1e-12 --t0 -8 --t1 4 --vary y=lin:-121:-119:2001");
    for (int k = 0; k < rows.rows.count; k++)
        cr_assert_eq(csv_number(rows, k, "n"), 12, "row %d", k);
}

Test(events, fire_once_on_a_point_of_the_fixed_grid) {
    for (int steps = 10; steps <= 100; steps += 10) {
        const csv rows = sweep("portable", "par a=0\nx'=1\nn'=0\nglobal 1 x-a {n=n+1}",
                               format("--t1 1 --steps %d --vary a=lin:0.01:0.99:99", steps));
        for (int k = 0; k < rows.rows.count; k++)
            cr_assert_eq(csv_number(rows, k, "n"), 1, "%d steps, row %d", steps, k);
    }
}
