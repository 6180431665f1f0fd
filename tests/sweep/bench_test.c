/* birk bench and birk report. No test depends on how long anything takes. */
#include "support.h"

/* The command is not part of the library, and no GPU is here to give it timings to judge. */
#include "cli/bench/verdict.c" // NOLINT(bugprone-suspicious-include)

/* A GPU would have a kernel compiled for each case and layout. */
#define NO_GPU "export BIRK_STANDIN_DEVICES=0 CUDA_VISIBLE_DEVICES=; "
#define BENCH NO_GPU "birk bench --backend portable "
#define BLOW_UP "par a=0,b=0\ninit y=1\ny'=a*y^2+sqrt(b)\n@ total=1"

static const char *last_line(const char *output) {
    const string_list lines = split(memory(), output, '\n');
    return lines.items[lines.count - 1 - !*lines.items[lines.count - 1]];
}

Test(bench, varies_a_start_value_and_says_so) {
    static const char *const CASES[][2] = {
        {"$EXAMPLES/hydrogen.yaml --t1 1e-3", "varies T(0) from 990 to 1100"},
        {"$EXAMPLES/hydrogen.yaml --at 1e-5,1e-4 --set T=1500", "varies T(0) from 1350 to 1500"},
        {"$EXAMPLES/hydrogen.yaml --t1 1e-4 --isothermal --fuel H2 --oxidizer O2 --set T=1300 "
         "--columns X_OH",
         "varies T(0) from 1170 to 1300"},
        {"$EXAMPLES/neuron.ode --columns 'count(v>0)' --after 10", "varies v(0) from -58.5 to -65"},
        {"flame --set delta=0.1", "varies y(0) from 0.09 to 0.1"},
        {"forced-mild --steps 10 --measure", "varies t1 from 0.5 to 0.55"},
    };
    for (int k = 0; k < COUNT(CASES); k++) {
        const char *out = succeed(BENCH "%s --sizes 2", CASES[k][0]).out;
        HAS(out, CASES[k][1]);
        cr_expect(!strstr(out, "systems failed"), "%s", out);
        HAS(last_line(out), "For a sweep of 2 systems, ");
    }
}

Test(bench, takes_the_command_lines_of_sweep) {
    static const char *const CASES[][2] = {
        {"kaps --vary mu=log:1:1e4:1e9 --vary y1=1,2 --shard 1/4 --stats --chunk 2", "500000000"},
        {"kaps --vary mu=loguniform:1:1e4 --samples 50 --sampler lhs --summary --verify", "50"},
        {"kaps --params - --keep note --sensitivity mu --at 0.5,1 <t.csv", "3"},
        {"$EXAMPLES/oral.ode --records $EXAMPLES/trial.csv --columns 'conc,max(conc)'", "12"},
        {"$EXAMPLES/hydrogen.yaml --fuel H2 --oxidizer O2 --vary phi=0.5,1 --t1 1 --columns T "
         "--stop 'T>T(0)+400' -o o.h5 --resume --plot p.svg --plot-y log",
         "2"},
    };
    write_file("t.csv", "mu,note\n1,a\n10,b\n100,c\n");
    for (int k = 0; k < COUNT(CASES); k++) {
        const finished run = succeed(BENCH "--sizes 1,5 --format csv %s", CASES[k][0]);
        const csv rows = csv_parse(run.out);
        HAS(last_line(run.err), format("For this sweep of %s systems, ", CASES[k][1]));
        cr_expect(csv_number(rows, 1, "error") > 0 && csv_number(rows, 1, "error") < 1e-4, "%s",
                  run.out);
        NEAR(csv_number(rows, 1, "failed"), 0, 0);
    }
}

/* The last quarter of one axis fails, and of the others the last half of the second axis. */
Test(bench, draws_from_all_over_the_grid_and_gives_each_cause) {
    write_file("m.ode", BLOW_UP);
    const finished run = succeed(BENCH "m.ode --vary a=lin:-2:2:256 --vary b=1e-9,-1 --sizes "
                                       "200,5120 --format csv");
    const csv rows = csv_parse(run.out);
    NEAR(csv_number(rows, 0, "failed"), 125, 20);
    NEAR(csv_number(rows, 1, "failed"), 3200, 0);
    HAS(run.err, "not finite");
    HAS(run.err, birk_status_advice(BIRK_STATUS_STEP_TOO_SMALL));
}

Test(bench, leaves_the_results_of_a_sweep_alone) {
    succeed("birk sweep kaps --backend portable --at 0,1 -o r.csv --plot r.svg; cp r.csv old.csv; "
            "cp r.svg old.svg");
    HAS(succeed("birk bench kaps --sizes 1 -o r.csv --plot r.svg").err, "-o r.csv is taken to be");
    succeed(BENCH "kaps --vary mu=1,2 -o new.csv --save-table t.csv --save-plot t.svg");
    succeed("cmp r.csv old.csv && cmp r.svg old.svg && [ ! -e new.csv ]");
    cr_expect_eq(csv_number(csv_parse(read_file("t.csv")), 1, "systems"), 2);

    /* Without a sweep's options they are for the timings, also a second time. */
    succeed(
        "rm t.svg; birk bench --sizes 3 --plot t.svg; birk bench --sizes 7 -o t.csv --plot t.svg "
        "2>err && ! grep 'not written' err");
    cr_expect_eq(csv_number(csv_parse(read_file("t.csv")), 0, "systems"), 7);
}

Test(bench, gives_no_verdict_on_the_stand_in) {
    need_standin();
    const char *out = succeed("birk bench kaps --vary mu=1,10,100 --summary").out;
    HAS(out, "stand-in          3");
    HAS(last_line(out), "the device is a stand-in");
}

static const char *verdict_for(double size, double gpu_rate) {
    static const double SIZES[] = {1, 1e3, 1e6}, ON_CPU[] = {1e-4, 1e-1};
    const double on_gpu[] = {1e3 / gpu_rate, 1e3 / gpu_rate, 1e6 / gpu_rate}, slow[] = {9, 9, 9e3};
    const curve cpu = {"cpu", SIZES, ON_CPU, 2, 1, 0},
                gpus[] = {{"slow", SIZES, slow, 3, 1e3, 0.45},
                          {"cuda", SIZES, on_gpu, 3, 1e3, 0.45}};
    static char sentence[BUFSIZ];
    FILE *to = fmemopen(sentence, sizeof sentence, "w");
    cr_assert(to);
    print_verdict(to, "this sweep", size, &cpu, gpus, COUNT(gpus), NULL);
    fclose(to);
    return sentence;
}

/* At 1e4 and 1e5 systems a second, a start of 0.45 s is made up for after 5,000 systems. */
Test(bench, names_the_faster_back_end_the_factor_and_the_size) {
    cr_expect_str_eq(verdict_for(1e6, 1e5),
                     "For this sweep of 1000000 systems, cuda is 9.6 times as fast as cpu (10 s "
                     "against a projected 100 s, with the GPU's start), and the GPU is faster from "
                     "about 5000 systems on.\n");
    HAS(verdict_for(100, 1e5), "cpu is 46 times as fast as cuda (0.01 s against 0.46 s");
    HAS(verdict_for(100, 1e5), "from about 5000 systems");
    HAS(verdict_for(1e9, 5e3), "cpu is 2 times as fast as cuda");
    HAS(verdict_for(1e9, 5e3), "behind in the largest sweeps too");
}

COMPILING(report, times_three_models_without_their_files) {
    const char *out = succeed(NO_GPU "birk report --seconds 1e-9 2>&1").out;
    HAS(out, "model: rober.ode, 3 states");
    HAS(out, "model: pollu.ode, 20 states");
    HAS(out, "model: hydrogen.yaml, 11 states");
    cr_expect(!strstr(out, "no GPU is measured") && !strstr(out, "systems failed"), "%s", out);
}
