/* Switches that f does not feel. Each model has a function that could shape a pulse, so a true jump
 * is followed by a step of 1e-10 of the run, and then by ten or more that grow. */
#include "cases.h"

enum { HOURS = 96 };

static csv run(const char *backend, const char *light) {
    return sweep(backend, format("par day=24\ny'=%s-tanh(t/1e4)*y", light),
                 format("--t1 %d --rtol 1e-6", HOURS));
}

/* Each pair is one function, of which the first has a switch in every hour. */
EVERY_BACKEND(inner_switches, cost_about_one_step_each) {
    static const char *const PAIRS[][2] = {
        {"flr(flr(t)/day)", "flr(t/day)"},
        {"heav(mod(flr(t),2*day)-day)", "heav(mod(t,2*day)-day)"},
        {"heav(t+flr(t)/1e3-48.548)", "heav(t-48.5)"},
        {"if((mod(t,2)>1)&(t>95))then(1)else(0)", "heav(t-95)"}};
    for (int k = 0; k < COUNT(PAIRS); k++) {
        const csv hourly = run(backend, PAIRS[k][0]), plain = run(backend, PAIRS[k][1]);
        cr_expect_leq(csv_number(hourly, 0, "steps"), csv_number(plain, 0, "steps") + 1.5 * HOURS,
                      "%s", PAIRS[k][0]);
        NEAR(csv_number(hourly, 0, "y") / csv_number(plain, 0, "y"), 1, 1e-5);
    }
}

/* f is continuous where each of these pulses begins, and 0 again at every stage of a long step. */
Test(inner_switches, still_start_short_where_a_pulse_begins) {
    const csv rows =
        sweep("portable", "u=(t-24*flr(flr(t)/24))*1e5\ny'=1e5*u*exp(-u)", "--t1 95 --rtol 1e-7");
    NEAR(csv_number(rows, 0, "y"), 4, 1e-5);
}

/* The first is felt by f, and the second could start a pulse in the outer root function. */
Test(inner_switches, are_jumps_where_they_feed_more_than_a_switch) {
    static const char *const LIGHTS[] = {"flr(flr(t)/day)+1e-9*flr(t)", "heav(sin(t-flr(t))-2)"};
    for (int k = 0; k < COUNT(LIGHTS); k++)
        cr_expect_gt(csv_number(run("portable", LIGHTS[k]), 0, "steps"), 8 * HOURS, "%s",
                     LIGHTS[k]);
}

/* The event starts a pulse at the very instant of an inner switch. */
Test(inner_switches, keep_their_step_beside_events_but_not_through_one) {
    const csv rows = sweep("portable",
                           "par from=0\nu=(t-from)*1e5\ny'=1e5*u*exp(-u)\nz'=flr(flr(t)/24)\n"
                           "global 1 flr(t)-49.5 {from=t}",
                           "--t1 95 --rtol 1e-7");
    NEAR(csv_number(rows, 0, "y"), 2, 1e-5);
    cr_expect_lt(csv_number(rows, 0, "steps"), 4 * HOURS);
}
