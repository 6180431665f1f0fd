/* portable and cpu are bitwise identical, so that auto can start with the one and go on with the
 * other. */
#include "support.h"

static void expect_identical(const char *settings, const char *words) {
    const char *run = format("%s birk sweep %s --stats --backend", settings, words);
    expect_same_output(format("%s cpu", run), format("%s portable", run));
}

Test(changeover, finds_both_bitwise_identical) {
    static const char *const RUNS[] = {
        "$EXAMPLES/rober.ode --vary k1=log:0.01:1:13",
        "$EXAMPLES/neuron.ode --vary current=lin:0:20:11 --t1 2 --steps 100",
        "$EXAMPLES/pollu.ode --vary t1=lin:1:60:5",
        "$EXAMPLES/dosing.xml --vary dose=100,200 --t1 20 --columns "
        "'drug,amount(drug),doses,elimination'",
        "$EXAMPLES/hydrogen.yaml --fuel H2 --oxidizer O2:1,N2:3.76 --vary T=900,1400 --vary "
        "phi=0.5,2 --set P=101325 --t1 10 --stop 'T > T(0)+400' --columns T,X_OH",
        "kaps --method nIRK4 --vary mu=log:1:1e4:7"};
    for (int k = 0; k < COUNT(RUNS); k++) expect_identical("", RUNS[k]);
#ifdef __x86_64__
    expect_identical("BIRK_CFLAGS=-mno-avx BIRK_PORTABLE_LANES=2", RUNS[1]);
    expect_identical("BIRK_CFLAGS=-mno-avx512f BIRK_PORTABLE_LANES=4", RUNS[1]);
#endif
}

#define AUTO                                                                             \
    "BIRK_STANDIN_DEVICES=0 CUDA_VISIBLE_DEVICES= BIRK_CACHE_DIR=$PWD/cache birk sweep " \
    "$EXAMPLES/rober.ode "
/* A small part of a sweep that would take hours. */
#define LONG_SWEEP "--vary k1=log:0.01:1:3e9 --shard 0/100000 --threads 3 "

Test(changeover, waits_for_no_compiler_on_a_small_job) {
    const finished run = shell(AUTO "-o o.csv && ls cache");
    HAS(run.err, "on cpu");
    cr_expect(run.status == 0 && !*run.out, "%s", run.out);
}

Test(changeover, compiles_on_a_long_job_and_loses_no_system) {
    const finished run = shell(AUTO LONG_SWEEP "-o a.npy && ls cache && " AUTO LONG_SWEEP
                                               "--backend portable -o b.npy && cmp a.npy b.npy");
    cr_expect(run.status == 0 && strstr(run.out, ".so"), "%s%s", run.out, run.err);
}

Test(changeover, goes_on_if_the_compiler_fails) {
    const finished run = shell("BIRK_CC=false " AUTO LONG_SWEEP "-o a.npy");
    cr_expect_eq(run.status, 0);
    HAS(run.err, "went on with the slower portable kernel");
}
