/* birk selftest */
#include "support.h"

COMPILING(selftest, passes) {
    finished run = shell("birk selftest");
    cr_expect_eq(run.status, 0, "%s", run.out);
    HAS(run.out, " 0 failed");
    if (!strstr(shell("birk devices").out, "cuda 0")) return;
    static const char *const PATHS[] = {"thread auto   ok", "lanes  auto   ok", "warps  auto   ok",
                                        "thread double ok", "lanes  double ok", "warps  double ok"};
    for (int k = 0; k < COUNT(PATHS); k++) HAS(run.out, PATHS[k]);
}

COMPILING(selftest, finds_a_broken_gpu) {
    need_standin();
    finished run = shell("BIRK_STANDIN_SPOIL_REDUCTION=1 birk selftest --backend cuda");
    cr_expect(run.status == 1 && strstr(run.out, " 3 failed"), "%s", run.out); /* once a layout */
    run = shell("BIRK_STANDIN_SPOIL_DOWNLOAD=2 birk selftest --backend cuda");
    cr_expect(run.status == 1 && strstr(run.out, "stray rows"), "%s", run.out);
    expect_refusal(1, "the GPU's results are wrong",
                   "BIRK_STANDIN_SPOIL_DOWNLOAD=4 birk bench $EXAMPLES/rober.ode --sizes 600");
}
