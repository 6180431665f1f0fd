/* What NVIDIA's manuals ask of a program, and a real GPU would punish. */
#include "support.h"

#define REPORTED "BIRK_STANDIN_REPORT=1 "
#define ROBER "birk sweep $EXAMPLES/rober.ode --backend cuda --vary k1=log:1e-9:1:300 "

static double count_of(finished run, const char *name) {
    return reported(run.err, format("stand-in: %s=", name));
}

Test(driver_rules, no_wait_spins) {
    static const char *const OPTIONS[] = {"", "--summary", "--device all"};
    need_standin();
    for (int k = 0; k < COUNT(OPTIONS); k++) {
        const finished run = succeed(REPORTED "BIRK_STANDIN_DEVICES=2 " ROBER "%s", OPTIONS[k]);
        cr_expect_gt(count_of(run, "launches"), 2);
        cr_expect_eq(count_of(run, "spinning_waits"), 0, "%s", OPTIONS[k]);
    }
}

Test(driver_rules, a_failed_compaction_changes_no_result) {
    const char *command = "birk sweep $EXAMPLES/vdpol.ode --backend cuda --vary t1=log:0.01:30:128";
    need_standin();
    const finished usual = succeed(REPORTED "%s", command);
    const int compactions = (int)count_of(usual, "compactions");
    cr_assert_gt(compactions, 1);
    for (int k = 1; k <= compactions; k++) {
        const finished run = succeed("BIRK_STANDIN_FAIL_COMPACTION=%d %s", k, command);
        cr_expect_str_eq(run.out, usual.out);
        HAS(run.err, "warning: unfinished systems are no longer compacted");
    }
}

/* Without the vote in the main loop, there would be one for each warp of a launch. */
Test(driver_rules, lone_threads_reconverge_before_each_attempt) {
    need_standin();
    const finished run = succeed(REPORTED ROBER "--stats");
    const csv rows = csv_parse(run.out);
    double attempts = 0;
    for (int row = 0; row < rows.rows.count; row++)
        attempts += csv_number(rows, row, "steps") + csv_number(rows, row, "rejected");
    cr_expect_geq(count_of(run, "votes"), attempts / 32);
}

/* One implicit Euler step. The first pivot is 0 where a is 1. */
static const char *write_chain(int states) {
    return write_file("m.ode", format("par a=1\nx'=a*x+2*y\ny'=a*y-3*x\ninit x=1,y=1\nz0=x\n"
                                      "z[1..%d]'=z[j-1]-z[j]\n@ total=1",
                                      states - 2));
}

Test(driver_rules, a_retry_takes_no_kernel_and_no_memory_of_the_gpu) {
    static const int STATES[] = {3, 450};
    const char *command = REPORTED "birk sweep m.ode --backend cuda --layout thread --columns x "
                                   "--method implicit-euler --steps 1 --vary a=3,";
    need_standin();
    for (int k = 0; k < COUNT(STATES); k++) {
        write_chain(STATES[k]);
        const finished without = succeed("%s2", command), with = succeed("%s1", command);
        NEAR(csv_number(csv_parse(with.out), 1, "x"), 1.0 / 3, 1e-14);
        cr_expect_eq(count_of(with, "launches"), count_of(without, "launches"));
        cr_expect_eq(count_of(with, "allocated"), count_of(without, "allocated"));
    }
}

Test(driver_rules, many_retries_bring_a_warning) {
    const char *command = "birk sweep m.ode --backend cuda --layout thread --columns x "
                          "--method implicit-euler --steps 1 -o o.npy --vary a=";
    need_standin();
    write_chain(3);
    HAS(succeed("%slin:1:1:1500", command).err, "ran again on the CPU");
    cr_expect(!strstr(succeed("%slin:0:2:1501", command).err, "ran again"));
}

Test(driver_rules, a_step_that_would_outlast_a_watchdog_is_refused) {
    need_standin();
    write_chain(450);
    expect_refusal(1, "watchdog",
                   "BIRK_STANDIN_WATCHDOG=1 birk sweep m.ode --backend cuda --linear dense");
    succeed("BIRK_STANDIN_WATCHDOG=1 " ROBER);
}

COMPILING(driver_rules, no_team_runs_below_sm_70) {
    const char *command = "LD_LIBRARY_PATH=$LD_LIBRARY_PATH:" BUILD_FOLDER
                          "/cuda-12/nvidia/cuda_nvrtc/lib BIRK_STANDIN_GPU=P100 " REPORTED
                          "birk sweep $EXAMPLES/bruss16.ode --backend cuda --t1 1 --layout";
    need_standin();
    expect_refusal(1, "needs sm_70 or later", format("%s lanes", command));
    expect_refusal(1, "needs sm_70 or later", format("%s warps", command));
    need_file(BUILD_FOLDER "/cuda-12", "CUDA 12's NVRTC is not installed");
    const finished automatic = succeed("%s auto", command), team = succeed("%s team", command);
    cr_expect_eq(count_of(automatic, "team_launches") + count_of(team, "team_launches"), 0);
    cr_expect_leq(count_of(automatic, "votes"), 2 * count_of(automatic, "launches"));
    HAS(team.err, "each system has one thread");
    expect_within(csv_parse(team.out), birk("sweep $EXAMPLES/bruss16.ode --t1 1"), 1e-6, 1e-10, "");
}
