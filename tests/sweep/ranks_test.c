/* One sweep over several processes: MPI ranks and shards. */
#include "fixtures.h"

Test(ranks, write_the_bytes_of_a_plain_run) {
    static const char *const KINDS[] = {"-o o.npy", "--at 1,100 -o o.csv", "--summary -o o.csv"};
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    for (int k = 0; k < COUNT(KINDS); k++) {
        finished run =
            shell("rm -f o.*; " RUN "%s && mv o.* plain && " MPIRUN "3 " RUN "%s && cmp o.* plain",
                  KINDS[k], KINDS[k]);
        cr_expect_eq(run.status, 0, "%s", run.err);
        HAS(run.err, "3 ranks");
    }
}

/* Some systems fail, some need a retry, and on a GPU the ranks' shares leave blocks part full. */
EVERY_BACKEND_ALWAYS(ranks, retry_verify_and_summarise_as_one_process_does) {
    static const char *const KINDS[] = {"--verify", "--summary", "--summary --by who --verify",
                                        "--shard 1/3 --chunk 7"};
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    write_file("m.ode", "par a=1,b=0\nx'=a*x+2*y\ny'=-3*x+a*y+sqrt(b)\ninit x=1,y=1");
    write_file("t.csv", "b,who\n0,first\n-1,second\n4,third\n");
    for (int k = 0; k < COUNT(KINDS); k++) {
        const char *command =
            format("birk sweep m.ode --backend %s --t1 1 --steps 1 --method implicit-euler "
                   "--params t.csv --keep who --vary a=lin:0:2:401 --at 0.5,1 %s -o",
                   backend, KINDS[k]);
        const finished alone = shell("%s alone.csv", command),
                       spread = shell(MPIRUN "3 %s spread.csv", command);
        cr_assert(alone.status == 3 && spread.status == 3, "%s%s", alone.err, spread.err);
        HAS(spread.err, "systems failed (first: system 401, b=-1, a=0, not finite at t=0)");
        cr_expect_str_eq(read_file("spread.csv"), read_file("alone.csv"));
    }
}

Test(ranks, end_when_there_is_little_or_nothing_for_them) {
    const char *command = "birk sweep kaps --backend portable";
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    expect_same_output(format(MPIRUN "3 %s", command), command);
    HAS(succeed(MPIRUN "3 %s --shard 0/2", command).err, "0 systems");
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
