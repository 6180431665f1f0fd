/* A system's bits do not depend on its neighbours, its place, the chunks or the threads. */
#include "support.h"

/* Among the systems are some that blow up, turn NaN, need a pivot, or have huge arguments. */
static const char MODEL[] =
    "par a=1,w=1\ninit x=1,y=1\nx'=a*x^2*heav(t-0.1)+sqrt(w)*cos(w)\ny'=-50*(y-exp(-x))\n@ total=1";

static void expect_same_row(csv a, int in_a, csv b, int in_b) {
    for (int k = 1; k < a.names.count; k++)
        cr_expect_str_eq(a.rows.items[in_a].items[k], b.rows.items[in_b].items[k]);
}

static void expect_independence(const char *backend, const char *method) {
    static const char *const WAYS[] = {"--threads 1", "--threads 3", "--chunk 1",
                                       "--chunk 7 --threads 2"};
    const char *options = format("--at 0.05,0.5,1 --stats --max-steps 2000 --method %s", method),
               *grid = format("--vary a=lin:-3:3:13 --vary w=1,-1,1e22,1e-3,7 %s", options);
    csv all = sweep_may_fail(backend, MODEL, grid);
    for (int way = 0; way < COUNT(WAYS); way++) {
        csv again = sweep_may_fail(backend, MODEL, format("%s %s", grid, WAYS[way]));
        for (int k = 0; k < all.rows.count; k++) expect_same_row(all, k, again, k);
    }
    int failed = 0;
    for (int k = 0; k < all.rows.count; k += 3 * 4) {
        csv alone = sweep_may_fail(backend, MODEL,
                                   format("--vary a=%s --vary w=%s %s", csv_text(all, k, "a"),
                                          csv_text(all, k, "w"), options));
        for (int time = 0; time < 3; time++) expect_same_row(all, k + time, alone, time);
        failed += !same(csv_text(alone, 0, "status"), "ok");
    }
    cr_expect(failed > 3 && failed < 12, "%d of the sampled systems failed", failed);
}

EVERY_BACKEND_ALWAYS(independence, of_threads_chunks_and_neighbours) {
    expect_independence(backend, "auto");
}

EVERY_BACKEND(independence, with_a_rosenbrock_method) { expect_independence(backend, "rodas5p"); }

EVERY_BACKEND(independence, of_a_neighbour_that_needs_pivoting) {
    const char *model = "par a=1\nx'=a*x+2*y\ny'=-3*x+a*y\ninit x=1,y=1",
               *options = "--t1 1 --steps 1 --method implicit-euler";
    csv mixed = sweep(backend, model, format("--vary a=0.5,1,0.25 %s", options)),
        plain = sweep(backend, model, format("--vary a=0.5,0.25 %s", options));
    expect_same_row(mixed, 0, plain, 0);
    expect_same_row(mixed, 2, plain, 1);
    NEAR(csv_number(mixed, 1, "x"), 1.0 / 3, 1e-15);
}

/* The neighbours' w falls to exactly 0, for which the safeguards evaluate the Jacobian anew. */
Test(independence, of_a_neighbour_that_needs_safeguards) {
    const char *model = "par a=0,k=0\ninit w=1\nx'=z\nw'=-k*w\n0=exp(t)*(z-x-a)\nsolv z=0",
               *options = "--t1 10 --threads 1 --stats --vary a=log:1e-11:1e-6:300 --vary k=0";
    const csv plain = sweep("portable", model, options),
              mixed = sweep("portable", model, format("%s,1e30,1e40", options));
    for (int k = 0; k < plain.rows.count; k++) expect_same_row(plain, k, mixed, 3 * k);
}
