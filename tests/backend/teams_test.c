/* Teams of GPU threads are bitwise identical to a lone one. On the stand-in each run is also
 * checked for races, in several orders of the threads. */
#include "cases.h"

/* A chain with a pole, a floor, a switch, an event that resets it, and a stop. */
#define CHAIN                                                                                     \
    "par k=1,dose=2\nx0=heav(sin(3*t))+flr(t)/4\nx[1..17]'=k*(x[j-1]-x[j])*[j]-x[j]/(0.5+x[j])\n" \
    "init x3=1\nglobal 1 t-1.5 {x2=x2+dose}\nstop when x4>0.9\naux sum=x1+x17\n"

/* Returns the stand-in's report on the teams. */
static const char *expect_identical(const char *settings, const char *words) {
    const char *alone = succeed("birk sweep %s --stats --layout thread", words).out;
    const finished teams =
        succeed("BIRK_STANDIN_REPORT=1 %s birk sweep %s --stats --layout team", settings, words);
    cr_expect(*alone && same(alone, teams.out), "%s %s:\n%s\n%s", settings, words, alone,
              teams.out);
    return teams.err;
}

#define CHAIN_SWEEP \
    "m.ode --vary k=log:0.3:30:5 --vary dose=1,9 --at 0.5,1.5,2.5 --extrema --rtol 1e-4 --t1 3"

/* More systems than teams, and more attempts than a launch has. */
Test(teams, are_bitwise_identical_to_one_thread) {
    need_standin();
    write_file("m.ode", CHAIN);
    cr_expect_gt(reported(expect_identical("", CHAIN_SWEEP), "team_launches="), 2);
}

COMPILING(teams, of_a_whole_block_leave_in_device_memory_what_does_not_fit) {
    need_standin();
    write_file("m.ode", CHAIN);
    const char *all = expect_identical("BIRK_STANDIN_SHARED=12000", CHAIN_SWEEP),
               *part = expect_identical("BIRK_STANDIN_SHARED=4000", CHAIN_SWEEP);
    cr_expect_gt(reported(part, " bytes="), 10 * reported(all, " bytes="));
}

COMPILING(teams, serve_every_kind_of_method_and_model) {
    static const char *const RUNS[] = {
        "$EXAMPLES/rober_dae.ode --vary k1=log:0.01:1:20 --t1 10",
        "$EXAMPLES/bruss16.ode --vary b=2,3 --t1 1 --method nIRK4 --rtol 1e-4",
        "kaps --vary mu=log:1:1e4:9 --steps 40 --method gauss-2 --measure",
        "$EXAMPLES/bruss50.ode --vary b=2,3 --t1 1 --rtol 1e-4",
        "$EXAMPLES/dosing.xml --vary dose=100,200 --t1 20",
        "$EXAMPLES/hydrogen.yaml --vary T=1000,1400 --t1 1 --stop 'T > T(0)+400' --rtol 1e-3",
        "$EXAMPLES/bruss16.ode --vary b=2,3 --t1 1 --rtol 1e-3 --linear cublas",
        "$EXAMPLES/bruss16.ode --vary b=2,3 --t1 1 --rtol 1e-3 --linear cusolver"};
    need_backend("cuda");
    for (int k = 0; k < COUNT(RUNS); k++) expect_identical("", RUNS[k]);
}

COMPILING(teams, fail_as_one_thread_does) {
    const char *run = "birk sweep $EXAMPLES/hires.ode --vary kp=100,200,300 --vary t1=1,321 "
                      "--max-steps 30 --stats --layout";
    need_backend("cuda");
    const finished alone = shell("%s thread", run), teams = shell("%s team", run);
    HAS(alone.err, "3 of 6 systems failed");
    HAS(teams.err, "3 of 6 systems failed");
    cr_expect_str_eq(teams.out, alone.out);
}

COMPILING(teams, end_no_wrong_answer_as_ok) {
    need_backend("cuda");
    check_cases("silent-errors.jsonl", "cuda", "--layout team", 1e-3, 1e-6);
}

COMPILING(teams, move_a_twentieth_of_the_bytes) {
    const char *command =
        "BIRK_STANDIN_REPORT=1 birk sweep $EXAMPLES/pollu.ode --vary k1=lin:0.2:0.5:8 --layout";
    need_standin();
    cr_expect_lt(reported(succeed("%s team", command).err, " bytes="),
                 0.05 * reported(succeed("%s thread", command).err, " bytes="));
}

COMPILING(teams, do_not_spill) {
    static const char *const MODELS[] = {"hires.ode", "pollu.ode", "bruss50.ode", "hydrogen.yaml"};
    static const int ARCHITECTURES[] = {75, 80, 89, 90, 120};
    need_backend("cuda");
    for (int k = 0; k < COUNT(MODELS) * COUNT(ARCHITECTURES); k++) {
        const finished run =
            shell("birk kernel $EXAMPLES/%s --layout team --arch sm_%d --show report",
                  MODELS[k % COUNT(MODELS)], ARCHITECTURES[k / COUNT(MODELS)]);
        if (strstr(run.err, "does not know sm_120")) cr_skip_test("sm_120 needs CUDA 12.8");
        cr_expect(reported(run.out, "spill stores: ") + reported(run.out, "spill loads: ") == 0,
                  "%s", run.out);
    }
}

/* In the order of least fill, a band of 100 states takes some 200 levels. */
COMPILING(teams, take_a_band_in_few_levels) {
    need_backend("cuda");
    cr_expect_lt(
        reported(succeed("birk kernel $EXAMPLES/bruss50.ode --show report").out, "levels: "), 50);
}

Test(teams, are_refused_where_they_cannot_work) {
    expect_refusal(2, "needs --backend cuda", "birk sweep kaps --layout team --backend cpu");
    expect_refusal(2, "use --layout thread", "birk sweep kaps --layout team --linear dense");
}
