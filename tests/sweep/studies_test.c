/* The commands of docs/studies.md, as they stand there. */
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

/* At 10 uA/cm^2, Hodgkin and Huxley's axon fires every 14.6 ms. */
Test(studies, the_map_has_the_known_rate) {
    const csv rows = result_of("rates.csv");
    const int usual = 5 * 16 + 8;
    cr_assert(csv_number(rows, usual, "current") == 10 && csv_number(rows, usual, "gk") == 36);
    NEAR(csv_number(rows, usual, "1000/period(v>0)"), 68.3, 0.1);
    NEAR(csv_number(rows, 8, "count(v>0)"), 0, 0);
}
