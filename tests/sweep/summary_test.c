/* --summary, over all systems and by group. */
#include "fixtures.h"

/* a runs over -101, -100, ..., and the first system fails. */
EVERY_BACKEND_ALWAYS(summary, matches_the_rows) {
    for (int count = 1001; count <= 30001; count += 29000) {
        csv rows = sweep_may_fail(
            backend, COPY,
            format("--vary a=lin:-101:%d:%d --at 0.5,1 --summary", count - 101, count + 1));
        const double slack = count < 2048 ? 1e-12 : 7.0 * count / 4096;
        cr_assert(rows.rows.count == 2 && csv_number(rows, 1, "t") == 1 &&
                  csv_number(rows, 1, "count") == count && csv_number(rows, 1, "failures") == 1);
        NEAR(csv_number(rows, 1, "mean"), (count - 1) / 2.0 - 100, 1e-9);
        NEAR(csv_number(rows, 1, "std"), sqrt(count * (count + 1.0) / 12), 1e-9);
        cr_expect(csv_number(rows, 1, "min") == -100 && csv_number(rows, 1, "max") == count - 101);
        NEAR(csv_number(rows, 1, "q05"), 0.05 * (count - 1) - 100, slack);
        NEAR(csv_number(rows, 1, "q75"), 0.75 * (count - 1) - 100, slack);
    }
}

#define GROUPED                                                                                \
    "birk sweep m.ode --backend portable --vary a=1,-2 --vary b=lin:0:1:5001 --t1 1 --at 0,1 " \
    "--summary --by a --quantiles 0.025,0.5 "

Test(summary, gives_each_group_its_own_statistics) {
    write_file("m.ode", "par a,b\ny'=a*b+0*sqrt(b+a/2+0.9)");
    const finished run = shell(GROUPED "--columns 'y,max(y)'");
    cr_assert_eq(run.status, 3, "%s", run.err);
    const csv rows = csv_parse(run.out);
    cr_assert_eq(rows.rows.count, 6);
    cr_expect(same(rows.names.items[0], "a") && same(csv_text(rows, 0, "variable"), "max(y)"));
    NEAR(csv_number(rows, 2, "q02.5"), 0.025, 2e-3);
    NEAR(csv_number(rows, 2, "mean"), 0.5, 1e-12);
    NEAR(csv_number(rows, 2, "failures"), 0, 0);
    NEAR(csv_number(rows, 5, "q50"), -1.1, 4e-3);
    NEAR(csv_number(rows, 5, "failures") + csv_number(rows, 5, "count"), 5001, 0);
    NEAR(csv_number(rows, 5, "failures"), 500, 1);
}

Test(summary, by_group_does_not_depend_on_threads_or_a_restart) {
    write_file("m.ode", "par a,b\ny'=a*b");
    succeed(GROUPED "-o whole.csv --threads 1");
    cr_expect_neq(shell("ulimit -f 100; " GROUPED "-o o.csv").status, 0);
    const finished run = shell(GROUPED "-o o.csv --threads 3 --resume && cmp o.csv whole.csv");
    cr_expect(run.status == 0 && strstr(run.err, "resumed"), "%s", run.err);
    expect_refusal(2, "neither varied", "birk sweep m.ode --vary a=1,2 --summary --by b");
    expect_refusal(2, "the median is 0.5", "birk sweep m.ode --summary --quantiles 50");
    expect_refusal(2, "--by needs --summary", "birk sweep m.ode --vary a=1,2 --by a");
}
