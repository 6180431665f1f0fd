/* The stand-in runs threads that share memory, catches their faults, and counts their work. */
#include <stdio.h>
#include <stdlib.h>

#include "standin.h"
#include "support.h"

enum { THREADS = 64 };

/* A body finds its thread in %r0, its own word of shared memory at %r1 and its neighbour's at %r2.
 * It leaves its result in %r3. Six instructions come before it, and four after. */
static const char KERNEL[] =
    ".version 8.0\n.target sm_80\n.address_size 64\n.extern .shared .align 4 .b8 words[];\n"
    ".global .align 32 .b8 table[8192];\n"
    ".visible .entry k(.param .u64 out)\n{\n.reg .b32 %%r<5>;\n.reg .b64 %%rd<3>;\n.reg .pred "
    "%%p<2>;\n"
    "mov.u32 %%r0, %%tid.x;\nshl.b32 %%r1, %%r0, 2;\nxor.b32 %%r2, %%r1, 4;\nmov.u32 %%r3, 0;\n"
    "setp.lt.u32 %%p0, %%r0, 5;\nld.param.u64 %%rd0, [out];\n%s\n"
    "mul.wide.u32 %%rd1, %%r0, 4;\nadd.s64 %%rd2, %%rd0, %%rd1;\nst.global.u32 [%%rd2], "
    "%%r3;\nret;\n}\n";

#define WRITE "st.shared.u32 [%r1], %r0;\n"
#define READ "ld.shared.u32 %r3, [%r2];\n"
#define SUCCEEDS(call) cr_assert_eq(call, CUDA_SUCCESS)

static int results[THREADS + 1];

/* Returns what the stand-in complained of. */
static const char *run(const char *body) {
    CUcontext context = NULL;
    CUmodule module = NULL;
    CUfunction kernel = NULL;
    CUdeviceptr out = 0;
    need_standin();
    unsetenv("BIRK_STANDIN_QUIET");
    cr_assert(freopen("faults.log", "w", stderr));
    SUCCEEDS(cuInit(0));
    SUCCEEDS(cuDevicePrimaryCtxRetain(&context, 0));
    SUCCEEDS(cuCtxPushCurrent(context));
    SUCCEEDS(cuModuleLoadData(&module, format(KERNEL, body)));
    SUCCEEDS(cuModuleGetFunction(&kernel, module, "k"));
    SUCCEEDS(cuMemAlloc(&out, sizeof results));
    SUCCEEDS(cuLaunchKernel(kernel, 1, 1, 1, THREADS, 1, 1, THREADS * sizeof(int), NULL,
                            (void *[]){&out}, NULL));
    SUCCEEDS(cuMemcpyDtoHAsync(results, out, sizeof results, NULL));
    const bool failed = cuStreamSynchronize(NULL) != CUDA_SUCCESS;
    cuModuleUnload(module);
    fflush(stderr);
    cr_expect_eq(failed, *read_file("faults.log") != 0);
    return read_file("faults.log");
}

Test(standin_teams, pass_values_over_either_barrier) {
    cr_expect_str_eq(run(WRITE "bar.sync 0;\n" READ), "");
    cr_expect_eq(results[40], 41);
    cr_expect_str_eq(run(WRITE "bar.warp.sync -1;\n" READ), "");
    cr_expect_eq(results[7], 6);
}

Test(standin_teams, shuffle_and_vote) {
    run("shfl.sync.bfly.b32 %r3|%p1, %r0, 8, 31, -1;");
    cr_expect(results[3] == 11 && results[60] == 52);
    run("vote.sync.ballot.b32 %r3, %p0, -1;");
    cr_expect(results[20] == 31 && results[40] == 0);
    run("bar.red.popc.u32 %r3, 0, %p0;");
    cr_expect_eq(results[63], 5);
    run("bar.red.or.pred %p1, 0, %p0;\nbar.red.and.pred %p0, 0, %p0;\n@%p1 add.u32 %r3, %r3, 1;\n"
        "@%p0 add.u32 %r3, %r3, 2;");
    cr_expect(results[0] == 1 && results[63] == 1);
    run("shfl.sync.up.b32 %r3, %r0, 2, 0x1800, -1;");
    cr_expect(results[9] == 9 && results[10] == 8);
    run("shfl.sync.down.b32 %r3, %r0, 2, 0x181f, -1;");
    cr_expect(results[13] == 15 && results[14] == 14);
    run("sub.s32 %r3, %r0, 7;\nredux.sync.min.s32 %r3, %r3, -1;");
    cr_expect(results[20] == -7 && results[40] == 25);
}

/* Six teams of five lanes, whose masks are in %r4. The two spare lanes leave. */
#define IN_TEAMS                                                                          \
    "rem.u32 %r4, %r0, 32;\nsetp.ge.u32 %p1, %r4, 30;\n@%p1 ret;\ndiv.u32 %r4, %r4, 5;\n" \
    "mul.lo.u32 %r4, %r4, 5;\nshl.b32 %r4, 31, %r4;\n"

Test(standin_teams, meet_within_each_team_of_a_warp) {
    for (int counting = 0; counting < 2; counting++) {
        setenv("BIRK_STANDIN_COUNT", format("%d", counting), 1);
        cr_expect_str_eq(run(IN_TEAMS "redux.sync.add.u32 %r3, %r0, %r4;\n"
                                      "vote.sync.any.pred %p1, %p0, 0x3fffffff;"),
                         "");
        cr_expect(results[4] == 10 && results[5] == 35);
    }
}

Test(standin_teams, remember_a_barrier_after_a_narrower_one) {
    cr_expect_str_eq(run(WRITE "bar.warp.sync -1;\n" IN_TEAMS "bar.warp.sync %r4;\n" READ), "");
}

Test(standin_teams, catch_a_race_between_teams) {
    HAS(run(WRITE IN_TEAMS "bar.warp.sync %r4;\nvote.sync.any.pred %p1, %p0, 0x3fffffff;\n" READ),
        "a race");
}

/* The last to read are of the writer's own team. */
Test(standin_teams, catch_a_write_that_races_with_an_early_read) {
    setenv("BIRK_STANDIN_ORDER", "1", 1);
    HAS(run(WRITE "bar.sync 0;\n" IN_TEAMS
                  "setp.lt.u32 %p1, %r0, 6;\n@%p1 ld.shared.u32 %r3, [words];\n"
                  "bar.warp.sync %r4;\nsetp.eq.u32 %p1, %r0, 0;\n@%p1 " WRITE),
        "which thread 5 read");
}

Test(standin_teams, report_a_trap) { HAS(run("@%p0 trap;"), "traps"); }

Test(standin_teams, go_in_several_orders) {
    int tickets[3];
    for (int order = 0; order < COUNT(tickets); order++) {
        setenv("BIRK_STANDIN_ORDER", format("%d", order), 1);
        run("atom.global.add.u32 %r3, [%rd0+256], 1;");
        tickets[order] = results[1] - results[0];
    }
    cr_expect(tickets[0] == 1 && tickets[1] == -1 && abs(tickets[2]) > 1);
}

Test(standin_teams, catch_a_read_that_races_with_a_write) {
    HAS(run(WRITE "bar.sync 0;\n" READ WRITE), "a race");
}

Test(standin_teams, catch_a_barrier_that_leaves_out_the_other_warp) {
    HAS(run(WRITE "bar.warp.sync -1;\nld.shared.u32 %r3, [words];"), "a race");
}

Test(standin_teams, take_no_shuffle_for_a_barrier) {
    HAS(run(WRITE "shfl.sync.bfly.b32 %r3, %r0, 1, 31, -1;\n" READ), "a race");
}

Test(standin_teams, catch_a_read_of_what_was_never_written) {
    HAS(run("@%p0 " WRITE "bar.sync 0;\n" READ), "never written");
}

Test(standin_teams, catch_a_barrier_that_not_all_reach) {
    HAS(run("@%p0 bar.sync 0;"), "not all reach");
}

Test(standin_teams, catch_a_vote_that_not_all_reach) {
    HAS(run("@%p0 vote.sync.any.pred %p1, %p0, -1;"), "not all reach");
}

static void count_work(const char *body) {
    setenv("BIRK_STANDIN_COUNT", "1", 1);
    cr_assert_str_eq(run(body), "");
}

#define COUNTED(which, expected) \
    cr_expect_eq(standin_count(which, 0), expected, "counted %d", (int)standin_count(which, 0))
#define IDLE "add.u32 %r4, %r0, 1;\n"
#define IDLE_8 IDLE IDLE IDLE IDLE IDLE IDLE IDLE IDLE

Test(standin_counts, tell_block_barriers_from_those_of_teams) {
    count_work("bar.sync 0;\n" IN_TEAMS "bar.warp.sync %r4;");
    COUNTED(COUNT_BLOCK_BARRIERS, 1);
    COUNTED(COUNT_WARP_BARRIERS, 12);
    COUNTED(COUNT_BARRIERS, 13);
}

/* Five threads of the first warp run 8 instructions more. */
#define FIRST_WARP_WORKS "@!%p0 bra A;\n" IDLE_8 "A:\n"

Test(standin_counts, take_each_warp_for_a_path_without_block_barriers) {
    count_work(FIRST_WARP_WORKS "add.f64 %rd1, %rd0, %rd0;");
    COUNTED(COUNT_WARP_INSTRUCTIONS, 2 * 12 + 8);
    COUNTED(COUNT_CRITICAL_INSTRUCTIONS, 2 * 12 + 8);
    COUNTED(COUNT_LANE_INSTRUCTIONS, THREADS * 12 + 5 * 8);
    COUNTED(COUNT_WARP_FP64, 2);
    COUNTED(COUNT_FP64, THREADS);
}

Test(standin_counts, follow_the_busiest_warp_from_barrier_to_barrier) {
    setenv("BIRK_STANDIN_PROFILE", "profile.csv", 1);
    count_work(FIRST_WARP_WORKS "bar.sync 0;\nsetp.lt.u32 %p1, %r0, 32;\n@%p1 bra B;\n" IDLE "B:");
    COUNTED(COUNT_WARP_INSTRUCTIONS, 2 * 14 + 8 + 1);
    COUNTED(COUNT_CRITICAL_INSTRUCTIONS, 14 + 8 + 1);
    HAS(read_file("profile.csv"), "\n16,2,1,0,0\n17,1,1,0,0\n");
}

Test(standin_counts, tell_divisions_from_their_approximations) {
    count_work("div.rn.f64 %rd1, %rd0, %rd0;\nsqrt.rn.f32 %r4, %r0;\nrcp.approx.ftz.f32 %r4, %r0;\n"
               "bar.sync 0;");
    COUNTED(COUNT_CRITICAL_DIVISIONS, 2);
    COUNTED(COUNT_WARP_FP64, 2 * 8);
}

#define LOAD(target, offset) "ld.global.nc.u32 %" #target ", [table+" #offset "];\n"
#define USE(source) "add.u32 %r3, %r3, %" #source ";\n"

Test(standin_counts, wait_for_each_load_of_a_chain) {
    count_work(LOAD(r1, 0) USE(r1) LOAD(r1, 32) "bar.sync 0;\n" USE(r1));
    COUNTED(COUNT_CRITICAL_WAITS, 2);
}

Test(standin_counts, wait_once_for_loads_that_were_issued_together) {
    count_work(LOAD(r1, 0) LOAD(r2, 32) USE(r2) USE(r1) "bar.sync 0;");
    COUNTED(COUNT_CRITICAL_WAITS, 1);
}

Test(standin_counts, do_not_wait_for_a_sector_that_the_warp_has_just_read) {
    count_work(LOAD(r1, 0) USE(r1) LOAD(r1, 4) USE(r1));
    COUNTED(COUNT_CRITICAL_WAITS, 2);
}

Test(standin_counts, do_not_wait_for_a_load_that_was_fetched_ahead) {
    count_work(LOAD(r1, 0) "mov.u32 %r2, %r1;\n" IDLE_8 IDLE_8 IDLE_8 USE(r2));
    COUNTED(COUNT_CRITICAL_WAITS, 0);
    count_work(LOAD(r1, 0) "mov.u32 %r2, %r1;\n" IDLE_8 IDLE_8 USE(r2));
    COUNTED(COUNT_CRITICAL_WAITS, 2);
}

/* A loop of five instructions reads two sectors. What runs or is read once is not hot. */
Test(standin_counts, find_the_hot_code_and_tables) {
    count_work(LOAD(r1, 4096) "A:\n" LOAD(r1, 0)
                   LOAD(r1, 64) "add.u32 %r3, %r3, 1;\nsetp.lt.u32 %p1, %r3, 1000;\n@%p1 bra A;");
    COUNTED(COUNT_HOT_CODE_BYTES, 5 * 16);
    COUNTED(COUNT_HOT_TABLE_BYTES, 2 * 32);
}
