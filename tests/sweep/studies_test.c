/* The commands of docs/studies.md, as they stand there. */
#include <stdlib.h>

#include "support.h"

static csv result_of(const char *output) {
    const char *page = read_file(SOURCE_FOLDER "/docs/studies.md"), *command = NULL;
    const char *named = strstr(page, format("-o %s", output));
    for (const char *at = page; (at = strstr(at, "    birk sweep")) && at < named; at++)
        command = at;
    cr_assert(command);
    const finished run = shell("ln -s $EXAMPLES examples; %.*s --backend portable",
                               (int)(strchr(named, '\n') - command), command);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return csv_parse(read_file(output));
}

/* What is absorbed has been cleared, or is still there. */
Test(studies, the_trial_gives_each_sample_its_row) {
    const csv rows = result_of("samples.csv");
    cr_assert_eq(rows.rows.count, 60);
    cr_expect_str_eq(csv_text(rows, 0, "ARM"), "100 mg oral");
    const csv left = birk("sweep $EXAMPLES/oral.ode --records $EXAMPLES/trial.csv "
                          "--columns 'clearance,depot+central+peripheral'");
    NEAR(csv_number(rows, 4, "integral(conc)") * csv_number(left, 4, "clearance") +
             csv_number(left, 4, "depot+central+peripheral"),
         4 * 0.8 * 100, 1e-4);
}

Test(studies, the_trial_has_a_band_for_each_arm) {
    const csv rows = result_of("arms.csv");
    cr_expect_eq(rows.rows.count, 3 * (193 + 1));
    NEAR(csv_number(rows, 0, "count"), 4 * 500, 0);
    HAS(read_file("trial.svg"), "200 mg oral");
}

/* The subjects are independent, so the variance of an arm's mean is the sum of theirs over 4^2.
 * With a proportional error of variance v, a subject's is (m^2 + s^2) (1 + v) - m^2. */
Test(studies, the_means_of_the_simulated_trials_vary_as_their_subjects_imply) {
    enum { ARMS = 3, SUBJECTS = 4, TIMES = 5, TRIALS = 1000 };
    const csv trials = result_of("trials.csv"),
              each = birk("sweep examples/population.ode --records examples/trial.csv --backend "
                          "portable --samples 512 --sampler sobol --draws shared --vary "
                          "eta_CL,eta_V=mvnormal:examples/omega.csv --at 1,4,12,38,48 --columns "
                          "conc --summary --by ID");
    cr_assert(trials.rows.count == ARMS * TRIALS * TIMES &&
              each.rows.count == ARMS * SUBJECTS * TIMES);
    for (int k = 0; k < ARMS * TIMES; k++) {
        const int arm = k / TIMES, time = k % TIMES;
        double mean = 0, variance = 0, squares = 0;
        for (int j = arm * SUBJECTS; j < (arm + 1) * SUBJECTS; j++) {
            const double m = csv_number(each, j * TIMES + time, "mean"),
                         s = csv_number(each, j * TIMES + time, "std");
            mean += m / SUBJECTS;
            variance += ((m * m + s * s) * 1.01 - m * m) / (SUBJECTS * SUBJECTS);
        }
        for (int j = arm * TRIALS; j < (arm + 1) * TRIALS; j++)
            squares += pow(csv_number(trials, j * TIMES + time, "mean") - mean, 2);
        NEAR(sqrt(squares / TRIALS / variance), 1, 0.08);
    }
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The logarithm of a measurement is normal with a deviation of sqrt(0.3^2 + 0.4^2) = 0.5. The
 * median of 25 uniform values has the distribution Beta(13, 13), whose 97.5% point is 0.68694, and
 * the normal quantile of that is 0.48720. */
Test(studies, the_interval_of_a_predictive_check_has_the_width_of_theory) {
    enum { TRIALS = 2000 };
    static const char *const SAMPLERS[] = {"random", "lhs", "sobol"};
    succeed("(echo ID,TIME,AMT; for id in $(seq 25); do echo $id,0,1; echo $id,1,0; done) > r.csv");
    for (int s = 0; s < COUNT(SAMPLERS); s++) {
        const csv rows =
            sweep("portable", "par V=1\na'=-a",
                  format("--records r.csv --vary V=lognormal:0:0.3 --noise eps=normal:0:0.4 "
                         "--samples %d --sampler %s --draws own --columns 'a/V*exp(eps)' --summary "
                         "--by sample --quantiles 0.5",
                         TRIALS, SAMPLERS[s]));
        double medians[TRIALS];
        cr_assert_eq(rows.rows.count, TRIALS);
        for (int k = 0; k < TRIALS; k++) medians[k] = log(csv_number(rows, k, "q50"));
        qsort(medians, TRIALS, sizeof *medians, ascending);
        NEAR((medians[TRIALS - 1 - TRIALS / 40] - medians[TRIALS / 40]) / (2 * 0.5 * 0.48720), 1,
             0.07);
    }
}

/* At 10 uA/cm^2, Hodgkin and Huxley's axon fires every 14.6 ms. */
Test(studies, the_map_has_the_known_rate) {
    const csv rows = result_of("rates.csv");
    const int usual = 5 * 16 + 8;
    cr_assert(csv_number(rows, usual, "current") == 10 && csv_number(rows, usual, "gk") == 36);
    NEAR(csv_number(rows, usual, "1000/period(v>0)"), 68.3, 0.1);
    NEAR(csv_number(rows, 8, "count(v>0)"), 0, 0);
}
