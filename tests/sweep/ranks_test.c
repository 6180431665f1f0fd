/* One sweep over several processes: MPI ranks and shards. */
#include "fixtures.h"

Test(ranks, write_the_bytes_of_a_plain_run) {
    static const char *const KINDS[] = {"-o o.npy", "--at 1,100 -o o.csv", "--summary -o o.csv"};
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    for (int k = 0; k < COUNT(KINDS); k++) {
        finished run =
            shell("rm -f o.*; " RUN "%s && mv o.* plain && ASAN_OPTIONS=detect_leaks=0 mpirun "
                  "--allow-run-as-root --oversubscribe -n 3 " RUN "%s && cmp o.* plain",
                  KINDS[k], KINDS[k]);
        cr_expect_eq(run.status, 0, "%s", run.err);
        HAS(run.err, "3 ranks");
    }
}

Test(ranks, as_shards_join_to_the_bytes_of_a_plain_run) {
    const char *rows = "rows() { tail -c +$(($(head -1 $1 | wc -c) + 1)) $1; }";
    cr_expect_eq(shell("%s; " RUN "-o p.npy && " RUN "--shard 0/2 -o 0.npy && " RUN
                       "--shard 1/2 -o 1.npy && rows p.npy > p && (rows 0.npy; rows 1.npy) | cmp - "
                       "p && test -s p",
                       rows)
                     .status,
                 0);
}

Test(ranks, of_a_launcher_that_do_not_share_the_sweep_are_pointed_out) {
    const char *command = "birk sweep kaps --backend portable";
    HAS(shell("SLURM_STEP_NUM_TASKS=4 %s", command).err, "--shard $SLURM_PROCID/4");
    cr_expect(!strstr(shell("SLURM_STEP_NUM_TASKS=4 %s --shard 0/4", command).err, "warning"));
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    expect_refusal(1, "belongs to another MPI",
                   format("ASAN_OPTIONS=detect_leaks=0 PMI_SIZE=2 PMI_RANK=0 %s", command));
}
