/* How --backend auto chooses between the CPU and a GPU. */
#include "support.h"

Test(auto_backend, goes_by_the_whole_sweep) {
    const char *large = "BIRK_STANDIN_SKIP=1 birk sweep kaps --vary mu=log:1:9:1e6 -o o.npy";
    need_standin();
    HAS(shell("BIRK_STANDIN_REPORT=1 birk sweep kaps").err, "on cpu");
    HAS(shell("%s", large).err, "on cuda");
    HAS(shell("%s --shard 7/1000000", large).err, "on cuda");
}

Test(auto_backend, resumes_a_small_run_that_began_on_the_gpu) {
    const char *command = "birk sweep kaps --vary mu=log:1:9:200 --chunk 10 -o o.csv --resume";
    need_standin();
    cr_assert_eq(shell("birk sweep kaps --backend cuda").status, 0);
    cr_assert_neq(shell("ulimit -f 8; %s --backend cuda", command).status, 0);
    finished run = shell("%s", command);
    HAS(run.err, "resumed");
    HAS(run.err, "on cuda");
}
