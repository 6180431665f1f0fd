/* Sweeps over the subjects of --records: their columns, shards, ranks and restarts. */
#include "support.h"

static const char ONE[] = "par k=0.3,F_a=1,ALAG_a=0\na'=-k*a\n";

Test(subjects, keep_columns_and_pass_over_the_rest) {
    write_file("m.ode", ONE);
    write_file("r.csv",
               "C;ID;TIME;AMT;DV;a;note\n.;x 1;0;1,5;.;9;-\nC;x 1;1;7;.;9;-\n.;x 1;2;;=1+1;9;-\n");
    const finished run = shell("birk sweep m.ode --records r.csv --keep DV,AMT --vary k=0,1");
    cr_expect(
        starts_with(run.out, "system,ID,k,AMT,DV,t,a,status,steps\n0,x 1,0,,\"'=1+1\",2,1.5,ok,"),
        "%s%s", run.out, run.err);
    HAS(run.err, "passing over C, a, note;");
}

#define TRIAL                                                                                    \
    "birk sweep $EXAMPLES/oral.ode --backend portable --records $EXAMPLES/trial.csv --keep ARM " \
    "--samples 40 --vary CL=lognormal:1.4:0.3 "

Test(subjects, write_the_same_rows_in_shards_chunks_ranks_and_after_a_restart) {
    cr_assert_eq(shell(TRIAL "-o whole.csv && " TRIAL "-o whole.npy").status, 0);
    succeed("for k in 0 1 2 3 4 5 6; do " TRIAL
            "--shard $k/7 --chunk 5 > part || exit; tail -n +$((1 + (k > 0))) part >> parts; done; "
            "cmp parts whole.csv");
    cr_expect_neq(shell("ulimit -f 200; " TRIAL "--chunk 20 -o o.npy").status, 0);
    const finished resumed = shell(TRIAL "-o o.npy --resume && cmp o.npy whole.npy");
    cr_expect(resumed.status == 0 && strstr(resumed.err, "resumed"), "%s", resumed.err);
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    cr_expect_eq(
        shell("ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --oversubscribe -n 3 " TRIAL
              "--chunk 9 -o r.npy && cmp r.npy whole.npy")
            .status,
        0);
}
