/* A system's bits do not depend on its neighbours, its place, the chunks or the threads. */
#include "support.h"

/* Among the systems are some that blow up, turn NaN, need a pivot, or have huge arguments. */
static const char MODEL[] =
    "par a=1,w=1\ninit x=1,y=1\nx'=a*x^2*heav(t-0.1)+sqrt(w)*cos(w)\ny'=-50*(y-exp(-x))\n@ total=1";

static void expect_same_row(csv a, int in_a, csv b, int in_b) {
    for (int k = 1; k < a.names.count; k++)
        cr_expect_str_eq(a.rows.items[in_a].items[k], b.rows.items[in_b].items[k]);
}

EVERY_BACKEND_ALWAYS(independence, of_threads_chunks_and_neighbours) {
    static const char *const WAYS[] = {"--threads 1", "--threads 3", "--chunk 1",
                                       "--chunk 7 --threads 2"};
    const char *grid =
        "--vary a=lin:-3:3:13 --vary w=1,-1,1e22,1e-3,7 --at 0.05,0.5,1 --stats --max-steps 2000";
    csv all = sweep(backend, MODEL, grid);
    for (int way = 0; way < COUNT(WAYS); way++) {
        csv again = sweep(backend, MODEL, format("%s %s", grid, WAYS[way]));
        for (int k = 0; k < all.rows.count; k++) expect_same_row(all, k, again, k);
    }
    int failed = 0;
    for (int k = 0; k < all.rows.count; k += 3 * 4) {
        csv alone = sweep(backend, MODEL,
                          format("--vary a=%s --vary w=%s --at 0.05,0.5,1 --stats --max-steps 2000",
                                 csv_text(all, k, "a"), csv_text(all, k, "w")));
        for (int time = 0; time < 3; time++) expect_same_row(all, k + time, alone, time);
        failed += !same(csv_text(alone, 0, "status"), "ok");
    }
    cr_expect(failed > 3 && failed < 12, "%d of the sampled systems failed", failed);
}

EVERY_BACKEND(independence, of_a_neighbour_that_needs_pivoting) {
    const char *model = "par a=1\nx'=a*x+2*y\ny'=-3*x+a*y\ninit x=1,y=1",
               *options = "--t1 1 --steps 1 --method implicit-euler";
    csv mixed = sweep(backend, model, format("--vary a=0.5,1,0.25 %s", options)),
        plain = sweep(backend, model, format("--vary a=0.5,0.25 %s", options));
    expect_same_row(mixed, 0, plain, 0);
    expect_same_row(mixed, 2, plain, 1);
    NEAR(csv_number(mixed, 1, "x"), 1.0 / 3, 1e-15);
}

EVERY_BACKEND(failures, are_reported_with_status_3) {
    finished run = shell("birk sweep %s --backend %s --vary a=-1,2,0.5 --t1 1",
                         write_file("m.ode", "par a=1\ny'=a*y^2\ninit y=1"), backend);
    cr_expect_eq(run.status, 3, "%s", run.err);
    HAS(run.err, "1 of 3 systems failed (first: system 1, a=2, step too small at t=0.5");
    NEAR(csv_number(csv_parse(run.out), 1, "t"), 0.5, 1e-5);
}

static void expect_agreement(csv got, csv wanted, double rtol, const char *what) {
    for (int row = 0; row < wanted.rows.count; row++) {
        cr_expect_str_eq(csv_text(got, row, "status"), "ok");
        for (int k = 0; !same(wanted.names.items[k], "status"); k++) {
            const double a = csv_number(got, row, wanted.names.items[k]),
                         b = csv_number(wanted, row, wanted.names.items[k]);
            cr_expect(fabs(a - b) <= rtol * (fabs(b) + 1e-4), "%s: %s is %.17g, not %.17g", what,
                      wanted.names.items[k], a, b);
        }
    }
}

EVERY_BACKEND(linear_solvers, agree_with_the_cpu) {
    static const char *const LINEAR[] = {"sparse", "dense", "cublas", "cusolver"};
    static const char *const RUNS[] = {
        "$EXAMPLES/hires.ode --vary kp=lin:100:300:5 --t1 2 --steps 40",
        "$EXAMPLES/bruss16.ode --vary b=2,3 --t1 1 --steps 10 --method nIRK4",
        "$EXAMPLES/rober.ode --vary k1=log:0.01:1:9", "$EXAMPLES/pollu.ode --vary k1=0.2,0.5",
        "kaps --vary mu=log:1:1e6:9 --method nIRK4"};
    for (int k = 0; k < COUNT(RUNS); k++) {
        csv wanted = birk("sweep %s --backend cpu", RUNS[k]);
        for (int j = same(backend, "cpu"); j < (same(backend, "cuda") ? 4 : 2); j++)
            expect_agreement(birk("sweep %s --backend %s --linear %s", RUNS[k], backend, LINEAR[j]),
                             wanted, strstr(RUNS[k], "--steps") ? 1e-11 : 1e-6, RUNS[k]);
    }
}

COMPILING(vectors, of_every_width_agree) {
#ifdef __x86_64__
    static const char *const FLAGS[] = {"-mno-avx512f", "-mno-avx"};
    const char *command = "birk sweep $EXAMPLES/neuron.ode --vary current=lin:0:20:11 --t1 2 "
                          "--steps 100 --backend cpu";
    for (int k = 0; k < COUNT(FLAGS); k++)
        expect_agreement(csv_parse(shell("BIRK_CFLAGS=%s %s", FLAGS[k], command).out),
                         csv_parse(shell("%s", command).out), 1e-11, FLAGS[k]);
#else
    cr_skip_test("only x86-64 has several widths");
#endif
}

Test(vectors, have_an_exp_within_one_unit_over_its_whole_range) {
    csv rows = sweep("cpu", "par x\ny'=0\naux e=exp(x)\naux none=exp(sqrt(-1-x^2))",
                     "--vary x=lin:-760:720:20001 --t1 0");
    for (int k = 0; k < rows.rows.count; k++) {
        const double got = csv_number(rows, k, "e"), wanted = exp(csv_number(rows, k, "x"));
        cr_assert(got == wanted || got == nextafter(wanted, 0) ||
                      got == nextafter(wanted, INFINITY),
                  "exp(%s)", csv_text(rows, k, "x"));
        cr_assert(isnan(csv_number(rows, k, "none")));
    }
}

COMPILING(vectors, compile_with_clang_here_and_for_neon) {
    if (shell("clang --version").status != 0) cr_skip_test("clang is missing");
    cr_expect_lt(
        csv_number(csv_parse(shell("BIRK_CC=clang birk sweep prothero-robinson --backend cpu").out),
                   0, "error"),
        1e-6);
    write_file(
        "neon-cc",
        "#!/bin/sh\nfor word; do case $word in *.c) clang --target=aarch64-linux-gnu -isystem "
        "/usr/aarch64-linux-gnu/include -O2 -w -S -o neon.s \"$word\";; esac; done\n");
    need_file("/usr/aarch64-linux-gnu/include/math.h", "libc6-dev-arm64-cross has it");
    shell("chmod +x neon-cc; BIRK_CC=./neon-cc birk sweep prothero-robinson --backend cpu");
    cr_expect_eq(shell("grep -q 'fmla.*2d' neon.s").status, 0);
}
