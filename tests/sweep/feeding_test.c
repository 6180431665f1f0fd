/* The GPU is kept full, and its blocks come back right however they go round. */
#include "support.h"

#define A100 \
    "BIRK_STANDIN_GPU=A100 BIRK_STANDIN_SKIP=1 BIRK_STANDIN_ATTEMPTS=80 BIRK_STANDIN_REPORT=1 "
#define ROBER "birk sweep $EXAMPLES/rober.ode --backend cuda --t1 1e5 --vary k1=log:0.01:1:"
#define PIVOTING "--t1 1 --steps 1 --method implicit-euler "

static const char SOME_NEED_PIVOTS[] = "par a=1,b=0\nx'=a*x+2*y\ny'=-3*x+a*y+sqrt(b)\ninit x=1,y=1";

/* The stand-in counts attempts, not seconds. Its kernels are only made slow enough for any host. */
static void expect_full(const char *settings, const char *options) {
    need_standin();
    finished run =
        succeed("ln -s /dev/null o.npy; " A100 "%s " ROBER "%s -o o.npy", settings, options);
    cr_expect_geq(reported(run.err, "threads_at_work="), 0.9, "%s", run.err);
}

Test(feeding, fills_an_a100_with_many_output_times) { expect_full("", "1e6 --at lin:0:1e5:1001"); }

Test(feeding, fills_eight_devices) {
    expect_full("BIRK_STANDIN_DEVICES=8 BIRK_STANDIN_ATTEMPT_SECONDS=1e-3", "8e6 --device all");
}

Test(feeding, goes_on_past_slow_systems) {
    expect_full("BIRK_STANDIN_MULTIPROCESSORS=4 BIRK_STANDIN_SLOW_EVERY=100000 "
                "BIRK_STANDIN_ATTEMPT_SECONDS=1e-6",
                "3e7");
}

/* Both runs must end with `status`: 3 if the options have systems that fail, and else 0. */
static const char *on_both(int status, const char *settings, const char *options) {
    finished run = shell("%s BIRK_STANDIN_REPORT=1 birk sweep m.ode --backend cuda " PIVOTING "%s",
                         settings, options);
    finished plain =
        shell("birk sweep m.ode --backend portable " PIVOTING "%s --device any:0", options);
    csv got = csv_parse(run.out), wanted = csv_parse(plain.out);
    cr_assert(run.status == status && plain.status == status, "%s%s", run.err, plain.err);
    cr_assert(got.rows.count > 0 && got.rows.count == wanted.rows.count, "%s", run.err);
    for (int row = 0; row < got.rows.count; row++)
        FOR_EACH (name, wanted.names)
            cr_assert(same(csv_text(got, row, *name), csv_text(wanted, row, *name)) ||
                          fabs(csv_number(got, row, *name) - csv_number(wanted, row, *name)) <
                              1e-13,
                      "row %d: %s is %s", row, *name, csv_text(got, row, *name));
    if (status) HAS(run.err, strstr(plain.err, "systems failed"));
    if (status) HAS(run.err, "401 of 1203 systems failed");
    return run.err;
}

Test(feeding, keeps_labels_retries_and_failures_in_place_around_a_small_ring) {
    need_standin();
    write_file("m.ode", SOME_NEED_PIVOTS);
    write_file("t.csv", "b,who\n0,first\n-1,second\n4,third\n");
    const char *options = "--params t.csv --keep who --vary a=lin:0:2:401 --at 0.5,1";
    on_both(3, "BIRK_STANDIN_MEMORY=150000", options);
    on_both(3, "BIRK_STANDIN_DEVICES=3", format("%s --chunk 7 --device all", options));
    on_both(3, "", format("%s --summary", options));
    on_both(3, "BIRK_STANDIN_DEVICES=2",
            "--params t.csv --keep who --vary a=lin:0:0.5:401 --at 0.5,1 --summary --device all");
}

Test(feeding, reserves_for_the_retries_alone) {
    const char *settings = "BIRK_STANDIN_MULTIPROCESSORS=40";
    need_standin();
    write_file("m.ode", SOME_NEED_PIVOTS);
    const double without = reported(on_both(0, settings, "--vary a=lin:2:4:2001"), "allocated=");
    cr_expect_lt(reported(on_both(0, settings, "--vary a=lin:0:2:2001"), "allocated="),
                 1.1 * without);
}

Test(feeding, reduces_all_values_and_times_at_once) {
    need_standin();
    write_file("m.ode", SOME_NEED_PIVOTS);
    cr_expect_eq(
        reported(on_both(0, "", "--vary a=lin:2:4:300 --at lin:0:1:50 --summary"), "reductions="),
        1);
}
