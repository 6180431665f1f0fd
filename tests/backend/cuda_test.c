/* What only the cuda back end has. */
#include "support.h"

#define ROBER "birk sweep $EXAMPLES/rober.ode --backend cuda --vary k1=log:1e-9:1:1500 "

Test(cuda, without_a_driver_says_so) {
    if (strstr(shell("env -u LD_LIBRARY_PATH birk devices").out, "cuda 0"))
        cr_skip_test("this machine has a driver");
    expect_refusal(1, "CUDA driver", "env -u LD_LIBRARY_PATH birk sweep kaps --backend cuda");
    HAS(shell("env -u LD_LIBRARY_PATH birk sweep kaps --vary mu=log:1:9:1e5 -o o.npy").err,
        "not on cuda");
    cr_expect_str_eq(
        shell("readelf -d " BUILD_FOLDER "/birk | grep -E 'NEEDED.*(cu|nv|mpi|hdf5)'").out, "");
}

static const char *report_with(const char *settings, const char *options) {
    finished run =
        shell("BIRK_STANDIN_REPORT=1 %s " ROBER "%s -o again.npy && cmp again.npy plain.npy",
              settings, options);
    cr_expect_eq(run.status, 0, "%s: %s", settings, run.err);
    return run.err;
}

Test(cuda, is_bitwise_identical_however_the_device_behaves) {
    need_standin();
    cr_assert_eq(shell(ROBER "-o plain.npy").status, 0);
    const char *usual = report_with("", "");
    cr_expect(reported(usual, " launches=") > 2 && reported(usual, "compactions=") > 0, "%s",
              usual);
    report_with("BIRK_STANDIN_EAGER=1", "");
    report_with("BIRK_STANDIN_MEMORY=150000", "");
    cr_expect_gt(
        reported(report_with("BIRK_STANDIN_LARGEST_ALLOCATION=40000", ""), "refused_allocations="),
        1);
    cr_expect_gt(
        reported(report_with("BIRK_STANDIN_DEVICES=2", "--device all"), "second_device_launches="),
        0);
    HAS(shell("BIRK_STANDIN_DEVICES=2 birk devices").out, "cuda 1: ");
}

Test(cuda, compacts_the_staged_path_and_reduces_on_the_device) {
    need_standin();
    const char *command = "BIRK_STANDIN_REPORT=1 birk sweep $EXAMPLES/rober.ode --backend cuda "
                          "--linear cublas --vary k1=log:1e-9:1:24 --summary";
    finished run = succeed("%s", command);
    cr_expect(reported(run.err, "compactions=") > 0 && reported(run.err, "reductions=") == 1 &&
                  reported(run.err, "factorisations=") > 0,
              "%s", run.err);
    NEAR(csv_number(csv_parse(run.out), 2, "mean"),
         csv_number(
             birk("sweep $EXAMPLES/rober.ode --backend cpu --vary k1=log:1e-9:1:24 --summary"), 2,
             "mean"),
         1e-7);
}

Test(cuda, reports_device_failures_and_keeps_the_earlier_file) {
    need_standin();
    write_file("o.csv", "earlier");
    expect_refusal(1, "launch failure", "BIRK_STANDIN_FAIL_LAUNCH=2 " ROBER "-o o.csv");
    expect_refusal(1, "out of memory", "BIRK_STANDIN_LARGEST_ALLOCATION=3000 " ROBER "-o o.csv");
    expect_refusal(2, "there is no device 1", ROBER "--device 0,1");
    cr_expect_str_eq(read_file("o.csv"), "earlier");
}

COMPILING(cuda, chooses_the_library_for_large_full_systems) {
    need_backend("cuda");
    write_file("full.ode", "s0=0\ns[1..70]=s[j-1]+x[j]\nx[1..70]'=1-x[j]-s70/70");
    HAS(shell("birk kernel full.ode --show report").out, "linear: cublas");
    NEAR(csv_number(birk("sweep full.ode --backend cuda --t1 1"), 0, "x7"), (1 - exp(-2)) / 2,
         1e-6);
}

Test(cuda, gives_each_rank_its_own_device) {
    need_standin();
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    finished run = shell("ASAN_OPTIONS=detect_leaks=0 BIRK_STANDIN_DEVICES=2 BIRK_STANDIN_REPORT=1 "
                         "mpirun --allow-run-as-root --oversubscribe -n 2 " ROBER
                         "-o o.npy 2>&1 | grep -c 'second_device_launches=[1-9]'");
    cr_expect_str_eq(run.out, "1\n");
}

Test(cuda, bench_never_times_the_stand_in) {
    need_standin();
    csv rows = birk("bench --sizes 1,32 --format csv");
    cr_assert_eq(rows.rows.count, 6);
    cr_expect(same(csv_text(rows, 3, "layout"), "thread") &&
              same(csv_text(rows, 5, "layout"), "team"));
    NEAR(csv_number(rows, 5, "error"), csv_number(rows, 3, "error"), 1e-6); /* the tolerance */
    cr_expect(csv_number(rows, 1, "systems_per_second") > 0 &&
              same(csv_text(rows, 3, "backend"), "stand-in") &&
              csv_number(rows, 3, "error") < 1e-5);
    cr_expect(!*csv_text(rows, 3, "systems_per_second") && !*csv_text(rows, 3, "kernel_s") &&
              !*csv_text(rows, 3, "total_s"));
}

Test(cuda, makes_one_context_for_all_solvers) {
    need_standin();
    finished run = shell("BIRK_STANDIN_REPORT=1 birk converge kaps --backend cuda --method "
                         "implicit-euler --steps 2,4,8");
    cr_expect_eq(reported(run.err, "contexts="), 1, "%s", run.err);
}
