/* --draws, mvnormal and the column `sample`. */
#include "fixtures.h"

static const char *const SAMPLERS[] = {"random", "lhs", "sobol"};
static const char THREE[] = "par a=0,b=0,c=0,k=0\ny'=0\n@ total=1";

/* Of two columns, over so many rows from `first` and from `second` on. */
static double covariance(csv rows, const char *a, int first, const char *b, int second, int count) {
    double sum_a = 0, sum_b = 0, products = 0;
    for (int k = 0; k < count; k++) {
        const double x = csv_number(rows, first + k, a), y = csv_number(rows, second + k, b);
        sum_a += x;
        sum_b += y;
        products += x * y;
    }
    return (products - sum_a * sum_b / count) / (count - 1);
}

Test(draws, of_own_rows_are_independent_and_shared_by_a_grid) {
    enum { ROWS = 4, SAMPLES = 1024 };
    write_file("p.csv", "c\n1\n1\n1\n1\n");
    for (int s = 0; s < COUNT(SAMPLERS); s++) {
        const csv rows = sweep("portable", THREE,
                               format("--params p.csv --vary k=1,2 --vary a=normal:0:1 --vary "
                                      "b=uniform:0:%d --samples %d --draws own --sampler %s",
                                      SAMPLES, SAMPLES, SAMPLERS[s]));
        for (int i = 0; i < ROWS; i++) {
            const int first = 2 * SAMPLES * i;
            int strata = 0, seen[SAMPLES] = {0};
            for (int j = 0; j <= i; j++)
                NEAR(covariance(rows, "a", first, "a", 2 * SAMPLES * j, SAMPLES), i == j, 0.15);
            for (int k = first; k < first + SAMPLES; k++) {
                cr_assert(csv_number(rows, k, "sample") == k - first &&
                          csv_number(rows, k, "a") == csv_number(rows, k + SAMPLES, "a"));
                strata += !seen[(int)csv_number(rows, k, "b")]++;
            }
            cr_expect_eq(strata == SAMPLES, s > 0, "%s fills %d strata", SAMPLERS[s], strata);
        }
    }
}

Test(draws, of_a_subject_follow_its_id_and_their_names) {
    write_file("all.csv", "ID,TIME\n7,1\nx,1\n9,1\n");
    write_file("some.csv", "ID,TIME\n9,1\n7,1\n");
    write_file("c.csv", "b,c\n4,1\n1,2\n");
    for (int s = 0; s < COUNT(SAMPLERS); s++) {
        const char *common = format("--samples 5 --draws own --sampler %s", SAMPLERS[s]);
        const csv all = sweep("portable", THREE,
                              format("--records all.csv --vary a=normal:0:1 --vary "
                                     "b,c=mvnormal:c.csv %s",
                                     common)),
                  some = sweep("portable", THREE,
                               format("--records some.csv --vary C,B=mvnormal:c.csv --vary "
                                      "a=normal:0:1 %s",
                                      common));
        for (int k = 0; k < 10; k++)
            for (const char *name = "abc"; *name; name++)
                cr_expect_str_eq(csv_text(some, k, format("%c", *name)),
                                 csv_text(all, k < 5 ? k + 10 : k - 5, format("%c", *name)));
        cr_expect_str_neq(csv_text(all, 0, "a"), csv_text(all, 5, "a"));
    }
}

Test(draws, are_shared_by_default_with_one_note) {
    write_file("m.ode", THREE);
    write_file("r.csv", "ID,TIME\n1,1\n2,1\n");
    const char *command =
        "birk sweep m.ode --backend portable --records r.csv --vary a=normal:0:1 --samples 3";
    const finished silent = succeed("%s --draws shared", command), noted = succeed("%s", command);
    const char *note = strstr(noted.err, "--draws own");
    cr_expect(note && !strstr(note + 1, "--draws own") && !strstr(silent.err, "--draws"));
    cr_expect_str_eq(silent.out, noted.out);
    cr_expect(starts_with(noted.out, "system,ID,a,t,y,"), "%s", noted.out);
    const csv rows = csv_parse(succeed("%s --columns sample,y", command).out);
    cr_expect_str_eq(csv_text(rows, 1, "a"), csv_text(rows, 4, "a"));
    NEAR(csv_number(rows, 4, "sample"), 1, 0);
}

Test(draws, of_mvnormal_have_its_covariance) {
    enum { SAMPLES = 8192 };
    static const char *const NAMES[] = {"a", "b", "c"};
    static const double SCALES[] = {1e-8, 1, 1e6},
                        CORRELATIONS[3][3] = {{1, 0.5, -0.3}, {0.5, 1, 0.2}, {-0.3, 0.2, 1}};
    write_file("c.csv", ",c,a,b\nc,1e12,-3e-3,2e5\na,-3e-3,1e-16,5e-9\nb,2e5,5e-9,1\n");
    for (int s = 0; s < COUNT(SAMPLERS); s++) {
        const csv rows = sweep(
            "portable", THREE,
            format("--vary a,b,c=mvnormal:c.csv --samples %d --sampler %s", SAMPLES, SAMPLERS[s]));
        for (int i = 0; i < 3; i++)
            for (int j = 0; j <= i; j++)
                NEAR(covariance(rows, NAMES[i], 0, NAMES[j], 0, SAMPLES) / SCALES[i] / SCALES[j],
                     CORRELATIONS[i][j], s == 2 ? 0.005 : 0.05);
    }
}

/* Here c = a + b, and k does not vary. The second matrix has rank 1, but for its rounding. */
Test(draws, of_a_singular_covariance_keep_its_constraints) {
    write_file("c.csv", "k,a,b,c\n0,0,0,0\n0,0.09,0.01,0.1\n0,0.01,0.04,0.05\n0,0.1,0.05,0.15\n");
    csv rows =
        sweep("portable", THREE, "--vary a,b,c,k=mvnormal:c.csv --samples 4096 --sampler sobol");
    for (int k = 0; k < rows.rows.count; k++) {
        NEAR(csv_number(rows, k, "a") + csv_number(rows, k, "b"), csv_number(rows, k, "c"), 1e-14);
        cr_assert_str_eq(csv_text(rows, k, "k"), "0");
    }
    NEAR(covariance(rows, "a", 0, "b", 0, rows.rows.count), 0.01, 5e-4);
    write_file("c.csv", "a,b\n2,2.44949\n2.44949,3\n");
    rows = sweep("portable", THREE, "--vary a,b=mvnormal:c.csv --samples 1");
    NEAR(csv_number(rows, 0, "b") / csv_number(rows, 0, "a"), sqrt(1.5), 1e-6);
}

Test(draws, refuse_what_is_no_covariance) {
    static const char *const CASES[][2] = {
        {"a,b,c\n1,0,0\n0.5,1,0\n0,0,1\n", "not symmetric: row a has 0 for b, but row b has 0.5"},
        {"a,b,c\n1,2,0\n2,1,0\n0,0,1\n", "not positive semidefinite: that of a and b is 2"},
        {"a,b,c\n1,0,0\n0,-1,0\n0,0,1\n", "not positive semidefinite: the variance of b is -1"},
        {"a,b,c\n0,1e-9,0\n1e-9,1,0\n0,0,1\n", "not positive semidefinite"},
        {"a,b,c\n1,0.9,0.9\n0.9,1,-0.9\n0.9,-0.9,1\n", "not positive semidefinite: the correl"},
        {"a,b,c\n1,1,1\n1,1,0.5\n1,0.5,1\n", "not positive semidefinite: the correl"},
        {"a,b,c\n1,0,0\n0,1,0\n", "must be square"},
        {"a,b\n1,0\n0,1\n", "no column 'c'"},
        {"a,b,k\n1,0,0\n0,1,0\n0,0,1\n", "'k' is not among the names"},
        {",a,b,c\nb,1,0,0\na,0,1,0\nc,0,0,1\n", "the row 'b' stands where that of 'a'"},
        {"a,b,c\n1,,\n0,1,\n0,0,1\n", "row 2, column 2 (b): the cell is empty"}};
    const char *command = "birk sweep m.ode --vary a,b,c=mvnormal:c.csv --samples 2";
    write_file("m.ode", THREE);
    for (int k = 0; k < COUNT(CASES); k++) {
        write_file("c.csv", CASES[k][0]);
        expect_refusal(2, CASES[k][1], command);
    }
    write_file("c.csv", "a,b,c\n1,0,0\n0,1,0\n0,0,1\n");
    expect_refusal(2, "would replace the covariance", format("%s -o c.csv", command));
    expect_refusal(2, "a is given twice", format("%s --vary a=1,2", command));
    expect_refusal(2, "--draws needs --samples", "birk sweep m.ode --draws own");
}

#define POPULATION                                                                          \
    "birk sweep $EXAMPLES/population.ode --backend portable --records $EXAMPLES/trial.csv " \
    "--keep ARM --samples 40 --draws own --vary eta_CL,eta_V=mvnormal:omega.csv "           \
    "--vary ka=lognormal:0:0.2 --noise eps=normal:0:0.1 --columns 'conc*(1+eps),max(conc)' "

Test(draws, and_noise_do_not_depend_on_threads_chunks_or_shards) {
    succeed("cp $EXAMPLES/omega.csv .");
    for (int s = 0; s < COUNT(SAMPLERS); s++) {
        const char *command = format(POPULATION "--sampler %s", SAMPLERS[s]);
        const char *whole = expect_same_output(
            format("%s --threads 2", command),
            format("for k in 0 1 2; do %s --shard $k/3 --chunk 7 --threads 1 > part || exit; tail "
                   "-n +$((1 + (k > 0))) part; done",
                   command));
        cr_expect(!same(whole, succeed("%s --seed 1", command).out));
    }
}

Test(draws, and_noise_do_not_depend_on_restarts_or_ranks) {
    succeed("cp $EXAMPLES/omega.csv . && " POPULATION "-o whole.npy");
    cr_expect_neq(shell("ulimit -f 200; " POPULATION "--chunk 20 -o o.npy").status, 0);
    succeed("sed -i s/0.09/0.08/ omega.csv");
    cr_expect_eq(shell(POPULATION "-o o.npy --resume").status, 2);
    HAS(succeed("cp $EXAMPLES/omega.csv . && " POPULATION
                "-o o.npy --resume && cmp o.npy whole.npy")
            .err,
        "resumed");
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    succeed(MPIRUN "3 " POPULATION "--chunk 9 -o r.npy && cmp r.npy whole.npy");
    expect_same_output(POPULATION "--summary --by sample",
                       MPIRUN "2 " POPULATION "--summary --by sample");
}
