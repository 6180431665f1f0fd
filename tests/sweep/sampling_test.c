/* --samples and --sampler. */
#include "fixtures.h"

Test(sampling, does_not_depend_on_chunks_threads_or_shards) {
    static const char *const SAMPLERS[] = {"random", "lhs", "sobol"};
    write_file("m.ode", COPY);
    for (int k = 0; k < COUNT(SAMPLERS); k++) {
        const char *command = format("birk sweep m.ode --backend portable --vary a=normal:0:1 "
                                     "--vary b=loguniform:1:10 --samples 9000 --sampler %s",
                                     SAMPLERS[k]);
        const char *whole = succeed("%s --seed 7 --threads 2 --chunk 9000", command).out;
        cr_expect(strlen(whole) > 9000 &&
                  same(whole, succeed("%s --seed 7 --chunk 13 --threads 1", command).out));
        cr_expect(same(
            whole, succeed("%s --seed 7 --shard 0/2 && %s --seed 7 --shard 1/2 > b && tail -n +2 b",
                           command, command)
                       .out));
        cr_expect(!same(whole, succeed("%s --seed 8", command).out));
    }
}

Test(sampling, fills_every_stratum) {
    for (int k = 0; k < 2; k++) {
        const int count = k ? 64 : 100;
        csv rows =
            sweep("portable", COPY,
                  format("--vary a=uniform:0:%d --vary b=uniform:0:%d --samples %d --sampler %s",
                         count, count, count, k ? "sobol" : "lhs"));
        int seen[2][100] = {{0}}, squares[8][8] = {{0}}, on_diagonal = 0;
        for (int row = 0; row < count; row++) {
            const int a = (int)csv_number(rows, row, "a"), b = (int)csv_number(rows, row, "b");
            cr_expect(!seen[0][a]++ && !seen[1][b]++ && (k == 0 || !squares[a / 8][b / 8]++));
            on_diagonal += a == b;
        }
        cr_expect_lt(on_diagonal, 17);
    }
}

Test(sampling, has_the_stated_moments) {
    const struct {
        const char *law;
        double mean, deviation;
    } LAWS[] = {{"uniform:1:3", 2, sqrt(1.0 / 3)},
                {"normal:2:3", 2, 3},
                {"loguniform:1:2.718281828459045", M_E - 1, 0.4919711},
                {"lognormal:0:0.5", exp(0.125), 0.6039005}};
    for (int k = 0; k < COUNT(LAWS); k++) {
        csv rows =
            sweep("portable", COPY, format("--vary a=%s --samples 40000 --summary", LAWS[k].law));
        NEAR(csv_number(rows, 0, "mean"), LAWS[k].mean, 0.02 * LAWS[k].deviation);
        NEAR(csv_number(rows, 0, "std"), LAWS[k].deviation, 0.03 * LAWS[k].deviation);
    }
}
