/* The GPU is kept full, and its blocks come back right however they go round. */
#include "fixtures.h"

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

/* A device that ran empty between large chunks would be at work for 50 to 80% of such a run. */
#define SOME_ARE_SLOW                                                                         \
    "BIRK_STANDIN_MULTIPROCESSORS=2 BIRK_STANDIN_SLOW_EVERY=100000 BIRK_STANDIN_SLOW_BY=300 " \
    "BIRK_STANDIN_ATTEMPT_SECONDS=4e-6 "

Test(feeding, goes_on_with_verify) { expect_full(SOME_ARE_SLOW, "3e6 --verify"); }

Test(feeding, goes_on_with_records) {
    write_file("r.csv", "ID,TIME,AMT\n1,0,1\n1,1,0\n2,0,1\n2,2,0\n2,3,0\n");
    expect_full(SOME_ARE_SLOW, "15e5 --records r.csv");
}

Test(feeding, goes_on_with_groups) {
    need_standin();
    finished run = succeed(A100 SOME_ARE_SLOW ROBER "15e5 --vary k2=1,2 --summary --by k2");
    cr_expect_geq(reported(run.err, "threads_at_work="), 0.9, "%s", run.err);
}

Test(feeding, goes_on_on_every_rank) {
    need_standin();
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    const char *report =
        succeed("ln -s /dev/null o.npy; " A100 SOME_ARE_SLOW MPIRUN "2 " ROBER "8e6 -o o.npy").err;
    cr_expect_geq(reported(report, "threads_at_work="), 0.9, "%s", report);
    cr_expect_geq(reported(strstr(report, "threads_at_work=") + 1, "threads_at_work="), 0.9, "%s",
                  report);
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

/* Each system of x' = -k x has a dose of 1 at 0, and is observed at the times of its ID. */
Test(feeding, verifies_and_groups_records_however_short_of_memory) {
    static const char *const SETTINGS[] = {"", "BIRK_STANDIN_LARGEST_ALLOCATION=60000",
                                           "BIRK_STANDIN_DEVICES=3"};
    const char *command = "birk sweep m.ode --backend cuda --device all --records r.csv --keep ARM "
                          "--vary k=lin:1:2:701 --verify --rtol 1e-4";
    need_standin();
    write_file("m.ode", "par k=1\nx'=-k*x\ninit x=0");
    write_file("r.csv", "ID,TIME,AMT,ARM\na,0,1,u\na,1,0,u\nb,0,1,v\nb,1,0,v\nb,2,0,w\n");
    const char *first = NULL;
    for (int k = 0; k < COUNT(SETTINGS); k++) {
        const csv rows = csv_parse(succeed("%s %s", SETTINGS[k], command).out);
        cr_assert_eq(rows.rows.count, 3 * 701);
        for (int row = 0; row < rows.rows.count; row++) {
            const double t = csv_number(rows, row, "t");
            NEAR(csv_number(rows, row, "x"), exp(-t * csv_number(rows, row, "k")), 1e-4);
            cr_assert(csv_number(rows, row, "error_estimate") < 1);
            cr_assert_str_eq(csv_text(rows, row, "ARM"), row < 701 ? "u" : t == 1 ? "v" : "w");
        }
        const char *summary = succeed("%s %s --summary --by ID", SETTINGS[k], command).out;
        cr_expect_str_eq(summary, first = first ? first : summary);
        cr_expect_eq(csv_number(csv_parse(summary), 0, "count"), 701);
        NEAR(csv_number(csv_parse(summary), 0, "q50"), exp(-1.5), 1e-4);
    }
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
