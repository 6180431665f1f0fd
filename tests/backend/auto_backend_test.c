/* How --backend auto chooses between the CPU and a GPU. */
#include "support.h"

/* Solves one system of a sweep of a hundred million. */
static const char *account_of(const char *card, const char *words, int threads) {
    need_standin();
    return shell("BIRK_PORTABLE_LANES=4 BIRK_STANDIN_GPU=%s BIRK_STANDIN_SKIP=1 birk sweep %s:1e8 "
                 "--shard 1/100000000 --threads %d",
                 card, words, threads)
        .err;
}

#define ROBER "$EXAMPLES/rober.ode --vary k1=log:0.02:0.08"

static double projected_cores(const char *card, const char *words) {
    const char *account = account_of(card, words, 4000);
    HAS(account, "on cpu (4000 threads); not on cuda: ");
    HAS(account, "against 4000 at hand");
    return reported(account, "projected at ");
}

Test(auto_backend, goes_by_the_whole_sweep) {
    HAS(account_of("A100", ROBER, 2), "on cuda (");
    HAS(succeed("birk sweep kaps").err, "not on cuda: too little work to pay for starting a GPU");
    cr_expect(!strstr(succeed("birk sweep kaps --backend cpu").err, "cuda"));
}

Test(auto_backend, takes_a_card_that_beats_the_cores_at_hand) {
    static const char *const CARDS[] = {"T4", "RTX4070", "P100", "A100", "H100"};
    double slower = 1;
    for (int k = 0; k < COUNT(CARDS); k++) {
        const double cores = projected_cores(CARDS[k], ROBER);
        cr_expect_gt(cores, slower, "%s", CARDS[k]);
        slower = cores;
        HAS(account_of(CARDS[k], ROBER, (int)cores + 2), "on cpu (");
        const char *with_fewer = account_of(CARDS[k], ROBER, (int)cores - 1);
        cr_expect(!strstr(with_fewer, "projected"), "%s", with_fewer);
    }
}

/* The figures are bench/layouts.py's systems a second, from the counts of the compiled kernels. */
Test(auto_backend, weighs_two_cards_as_the_full_projection_does) {
    static const struct {
        const char *words;
        double a100, geforce;
    } WORK[] = {{ROBER, 27e6, 4.4e6},
                {"$EXAMPLES/pollu.ode --vary k1=log:0.175:0.7", 1.4e6, 620e3},
                {"$EXAMPLES/bruss50.ode --vary b=lin:2:4", 170e3, 95e3}};
    for (int k = 0; k < COUNT(WORK); k++)
        NEAR(
            log(projected_cores("A100", WORK[k].words) / projected_cores("RTX4070", WORK[k].words)),
            log(WORK[k].a100 / WORK[k].geforce), log(2));
}

static void expect_to_resume(const char *first, const char *then, const char *on) {
    const char *command = "birk sweep kaps --chunk 10 -o o.csv --resume --vary mu=log:1:9";
    need_standin();
    cr_assert_eq(shell("birk sweep kaps --backend cuda").status, 0);
    cr_assert_neq(shell("ulimit -f 8; BIRK_STANDIN_GPU=A100 %s%s", command, first).status, 0);
    const finished run = succeed("BIRK_STANDIN_GPU=A100 %s%s", command, then);
    HAS(run.err, "resumed");
    HAS(run.err, on);
}

Test(auto_backend, resumes_a_small_run_that_began_on_the_gpu) {
    expect_to_resume(":200 --backend cuda", ":200", "on cuda (");
}

Test(auto_backend, resumes_on_the_cpu_with_fewer_cores) {
    expect_to_resume(":20000 --threads 64", ":20000 --threads 1", "on cpu (");
}
