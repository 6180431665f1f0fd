/* What a GPU's layouts are for, as counts on the stand-in and never as times. The bounds leave some
 * slack for another compiler. */
#include "support.h"

#define POSE "BIRK_STANDIN_GPU=A100 BIRK_STANDIN_COUNT=1 BIRK_STANDIN_REPORT=1 "

static double count_of(finished run, const char *name) {
    return reported(run.err, format("stand-in: %s=", name));
}

static finished counted(const char *words) {
    need_standin();
    return succeed(POSE "birk sweep %s --backend cuda --stats", words);
}

static double attempts_of(finished run) {
    const csv rows = csv_parse(run.out);
    double sum = 0;
    for (int row = 0; row < rows.rows.count; row++)
        sum += csv_number(rows, row, "steps") + csv_number(rows, row, "rejected");
    return sum;
}

COMPILING(counts, mixed_precision_halves_the_fp64_of_rober) {
    const char *words = "$EXAMPLES/rober.ode --t1 1e5 --atol 1e-12 --vary k1=log:0.02:0.08:32";
    const finished mixed = counted(words), plain = counted(format("%s --precision double", words));
    cr_expect_lt(count_of(mixed, "fp64"), 0.62 * count_of(plain, "fp64"));
    cr_expect_lt(count_of(mixed, "lane_instructions"), 1.2 * count_of(plain, "lane_instructions"));
}

COMPILING(counts, lanes_take_pollu_in_few_instructions_and_bytes) {
    enum { SYSTEMS = 24 };
    const char *words = format("$EXAMPLES/pollu.ode --vary k1=log:0.175:0.7:%d", SYSTEMS);
    const finished lanes = counted(words), alone = counted(format("%s --layout thread", words));
    cr_expect_lt(count_of(lanes, "warp_instructions"), 60000.0 * SYSTEMS);
    cr_expect_eq(count_of(lanes, "block_barriers"), 0);
    cr_expect_lt(count_of(lanes, "bytes"), 0.05 * count_of(alone, "bytes"));
}

/* A task costs two, and an attempt of three iterations has some eight tasks. */
COMPILING(counts, a_crew_meets_at_few_block_barriers) {
    const finished run = counted("$EXAMPLES/bruss50.ode --vary b=2,3");
    cr_expect_gt(count_of(run, "block_barriers"), 0);
    cr_expect_lt(count_of(run, "block_barriers"), 22 * attempts_of(run));
}

static const char *report_on(const char *model, int architecture) {
    need_backend("cuda");
    return succeed("birk kernel $EXAMPLES/%s --arch sm_%d --show report", model, architecture).out;
}

COMPILING(counts, layouts_follow_from_the_models) {
    static const char *const CHOICES[][2] = {{"rober.ode", "thread"},
                                             {"hires.ode", "thread"},
                                             {"pollu.ode", "lanes"},
                                             {"hydrogen.yaml", "lanes"},
                                             {"bruss50.ode", "warps"}};
    for (int k = 0; k < COUNT(CHOICES); k++) {
        const char *report = report_on(CHOICES[k][0], 80);
        HAS(report, format("layout: %s\nprecision: mixed", CHOICES[k][1]));
        HAS(report,
            same(CHOICES[k][1], "thread") ? "arrays: registers" : "in device memory: nothing");
    }
}

/* In the order of least fill, a band of 100 states takes some 200 passes to solve. */
COMPILING(counts, a_crew_takes_a_band_in_few_passes) {
    cr_expect_lt(reported(report_on("bruss50.ode", 80), "to factor, "), 50);
}
