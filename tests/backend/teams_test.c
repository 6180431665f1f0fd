/* Both kinds of team, lanes and warps, agree with the CPU within the tolerance, and repeat
 * themselves bitwise. On the stand-in each run is also checked for races, in several orders of the
 * threads. */
#include "cases.h"

/* A chain with a pole, a floor, a switch, an event that resets it, a constraint and a stop. Its
 * fast equilibrium needs double precision in long steps, so that neighbours differ in that too. */
#define CHAIN                                                                                     \
    "par k=1,dose=2\nx0=heav(sin(3*t))+flr(t)/4\nx[1..17]'=k*(x[j-1]-x[j])*[j]-x[j]/(0.5+x[j])\n" \
    "u'=1e6*k*(v-u)-u*z\nv'=1e6*k*(u-v)+x1\n0=z^3+z-u\nsolv z=0\n"                                \
    "init x3=1\nglobal 1 t-1.5 {x2=x2+dose}\nstop when x4>0.9\naux sum=x1+x17\n"
#define CHAIN_AXES "--vary k=log:0.3:30:5 --vary dose=1,9,3 "
#define CHAIN_RUN "m.ode --at 0.5,1.5,2.5 --extrema --rtol 1e-4 --t1 3 "

/* Defines a test for each kind of team, whose body follows and sees `layout`. */
#define IN_TEAM(kind, name, which)     \
    kind(teams, of_##which##_##name) { \
        need_backend("cuda");          \
        name(#which);                  \
    }
#define EVERY_TEAM(kind, name)            \
    static void name(const char *layout); \
    IN_TEAM(kind, name, lanes)            \
    IN_TEAM(kind, name, warps) static void name(const char *layout)

/* Returns the run on the GPU. The stand-in's report is its standard error. */
static finished expect_as_on_cpu(const char *settings, const char *words, const char *on_gpu,
                                 double rtol) {
    const finished run =
        succeed("BIRK_STANDIN_REPORT=1 %s birk sweep %s %s", settings, words, on_gpu);
    expect_within(csv_parse(run.out), birk("sweep %s --backend portable", words), rtol, 1e-4 * rtol,
                  format("%s %s %s", settings, words, on_gpu));
    return run;
}

static finished run_chain(const char *settings, const char *on_gpu) {
    write_file("m.ode", CHAIN);
    return expect_as_on_cpu(settings, CHAIN_RUN CHAIN_AXES "--stats", on_gpu, 1e-4);
}

/* Apart from the first column, which numbers the systems. */
static void expect_same_rows(csv part, csv all, int first) {
    for (int row = 0; row < part.rows.count; row++)
        for (int k = 1; k < all.names.count; k++)
            cr_assert_str_eq(part.rows.items[row].items[k], all.rows.items[first + row].items[k]);
}

/* There are more systems than teams, and more attempts than a launch has. A system alone falls to
 * the first team of its warp, and the shards move it to the others. */
EVERY_TEAM(Test, repeat_themselves_whatever_their_neighbours) {
    const char *on_gpu = format("--layout %s", layout),
               *again = format("birk sweep " CHAIN_RUN CHAIN_AXES "--stats %s", on_gpu);
    const finished run = run_chain("", on_gpu);
    const csv all = csv_parse(run.out);
    if (strstr(run.err, "stand-in: ")) cr_expect_gt(reported(run.err, "team_launches="), 2);
    cr_expect_str_eq(succeed("%s --chunk 1", again).out, run.out);
    cr_expect_str_eq(succeed("BIRK_STANDIN_MULTIPROCESSORS=1 %s --chunk 7", again).out, run.out);
    for (int shard = 0, first = 0; shard < 4; shard++) {
        const csv part = csv_parse(succeed("%s --shard %d/4", again, shard).out);
        expect_same_rows(part, all, first);
        first += part.rows.count;
    }
}

EVERY_TEAM(COMPILING, take_rosenbrock_steps) {
    write_file("m.ode", CHAIN);
    expect_as_on_cpu("", CHAIN_RUN CHAIN_AXES "--method rodas5p", format("--layout %s", layout),
                     1e-4);
}

EVERY_TEAM(COMPILING, leave_in_device_memory_what_does_not_fit) {
    need_standin();
    const char *on_gpu = format("--layout %s", layout);
    const finished all = run_chain("", on_gpu),
                   part = run_chain("BIRK_STANDIN_SHARED=3000", on_gpu);
    cr_expect_gt(reported(part.err, " bytes="), 2 * reported(all.err, " bytes="));
    cr_expect_str_eq(part.out, all.out);
}

/* Between them, these have 1, 2, 3, 4, 5 and 7 stages. */
EVERY_TEAM(COMPILING, serve_every_kind_of_method_and_model) {
    static const struct {
        const char *words;
        double rtol;
    } RUNS[] = {
        {"$EXAMPLES/rober_dae.ode --vary k1=log:0.01:1:9 --t1 1e9 --rtol 1e-10 --atol 1e-14",
         1e-10},
        {"$EXAMPLES/bruss16.ode --vary b=2,3 --t1 1 --method nIRK4 --rtol 1e-4", 1e-4},
        {"kaps --vary mu=log:1:1e4:9 --steps 40 --method gauss-2 --measure", 1e-9},
        {"one.ode --vary k=log:1:1e4:11 --t1 1 --method implicit-euler --rtol 1e-3", 1e-3},
        {"$EXAMPLES/oral.ode --records r.csv --vary ka=1,2,9 --method radau-iia-4", 1e-6},
        {"$EXAMPLES/oral.ode --records r.csv --vary ka=1,2,9 --method rodas5p", 1e-6},
        {"$EXAMPLES/dosing.xml --vary dose=100,200 --t1 20", 1e-6},
        {"$EXAMPLES/hydrogen.yaml --vary T=1000,1400 --t1 1 --stop 'T > T(0)+400' --rtol 1e-3",
         1e-3}};
    write_file("one.ode", "par k=1\ny'=k*(cos(t)-y^3)");
    write_file("r.csv",
               "ID,TIME,EVID,AMT,CMT,RATE,II,ADDL\n1,0,1,100,depot,.,4,2\n1,9,0,.,.,.,.,.\n"
               "2,1,1,50,central,20,.,.\n2,2,0,.,.,.,.,.\n2,7,0,.,.,.,.,.\n");
    for (int k = 0; k < COUNT(RUNS); k++)
        expect_as_on_cpu("", RUNS[k].words, format("--layout %s", layout), RUNS[k].rtol);
}

COMPILING(teams, of_warps_serve_large_models_and_the_libraries) {
    const char *small = "$EXAMPLES/bruss16.ode --vary b=2,3 --t1 1 --rtol 1e-3";
    need_backend("cuda");
    expect_as_on_cpu("", "$EXAMPLES/bruss50.ode --vary b=2,3 --t1 1 --rtol 1e-4", "--layout team",
                     1e-4);
    expect_as_on_cpu("", small, "--layout team --linear cublas", 1e-3);
    expect_as_on_cpu("", small, "--layout team --linear cusolver", 1e-3);
}

EVERY_TEAM(COMPILING, fail_as_the_cpu_does) {
    const char *run =
        "sweep $EXAMPLES/hires.ode --vary kp=100,200,300 --vary t1=1,321 --max-steps 30";
    const finished teams = shell("birk %s --layout %s", run, layout);
    HAS(teams.err, "3 of 6 systems failed");
    expect_within(csv_parse(teams.out), birk_may_fail("%s --backend portable", run), 1e-6, 1e-10,
                  layout);
}

/* These models are small, so `team` gives them lanes. */
COMPILING(teams, end_no_wrong_answer_as_ok) {
    need_backend("cuda");
    check_cases("silent-errors.jsonl", "cuda", "--layout team", 1e-3, 1e-6);
}

COMPILING(teams, do_not_spill) {
    static const char *const MODELS[] = {"hires.ode", "pollu.ode", "bruss50.ode"};
    static const int ARCHITECTURES[] = {75, 80, 89, 90, 120};
    need_backend("cuda");
    for (int k = 0; k < COUNT(MODELS) * COUNT(ARCHITECTURES); k++) {
        const finished run =
            shell("birk kernel $EXAMPLES/%s --layout team --arch sm_%d --show report",
                  MODELS[k % COUNT(MODELS)], ARCHITECTURES[k / COUNT(MODELS)]);
        if (strstr(run.err, "does not know sm_120")) cr_skip_test("sm_120 needs CUDA 12.8");
        cr_expect(reported(run.out, "spill stores: ") + reported(run.out, "spill loads: ") == 0,
                  "%s: %s", MODELS[k % COUNT(MODELS)], run.out);
    }
}

/* In lanes a mechanism's Jacobian is straight-line code with more values alive than registers. */
COMPILING(teams, of_lanes_spill_little_of_a_mechanism) {
    need_backend("cuda");
    const char *report =
        succeed("birk kernel $EXAMPLES/hydrogen.yaml --layout lanes --arch sm_80 --show report")
            .out;
    cr_expect_lt(reported(report, "spill stores: "), 3000, "%s", report);
}

Test(teams, are_refused_where_they_cannot_work) {
    expect_refusal(2, "needs --backend cuda", "birk sweep kaps --layout team --backend cpu");
    expect_refusal(2, "use --layout thread", "birk sweep kaps --layout team --linear dense");
    need_backend("cuda");
    expect_refusal(2, "use --layout warps", "birk sweep $EXAMPLES/bruss50.ode --layout lanes");
    expect_refusal(2, "use --layout warps", "birk sweep kaps --layout lanes --linear cublas");
}
