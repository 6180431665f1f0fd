/* Nothing is lost: the kernel cache, interrupted runs, and runs over several processes. */
#include "support.h"

#define RUN                                                                                     \
    "birk sweep $EXAMPLES/rober.ode --backend cpu --vary k1=loguniform:0.01:1 --samples 20000 " \
    "--chunk 500 "
#define KAPS "BIRK_CACHE_DIR=$PWD/cache birk sweep kaps --steps 2 --method implicit-euler "

Test(cache, is_private_shared_and_mends_itself) {
    finished run =
        shell("for k in 1 2 3; do " KAPS "--backend cpu > $k & done; wait; cmp 1 2 && cmp 1 3 && "
              "stat -c %%a cache && ls cache | wc -l");
    cr_expect_str_eq(run.out, "700\n1\n", "%s%s", run.out, run.err);
    cr_expect_eq(shell("before=$(stat -c %%i cache/*); " KAPS
                       "--backend cpu && test $before = $(stat -c %%i cache/*)")
                     .status,
                 0);
    cr_expect_eq(shell("printf junk | dd of=$(echo cache/*) bs=1 seek=5000 conv=notrunc; " KAPS
                       "--backend cpu | cmp - 1")
                     .status,
                 0);
    cr_expect_eq(shell("truncate -s 100 cache/*; " KAPS "--backend cpu | cmp - 1").status, 0);
    HAS(shell("chmod 777 cache; " KAPS "--backend cpu").err, "not a private folder");
}

Test(cache, without_a_compiler_auto_falls_back_and_says_so) {
    finished run = shell("BIRK_STANDIN_DEVICES=0 CUDA_VISIBLE_DEVICES= PATH=/nowhere " BUILD_FOLDER
                         "/birk sweep kaps");
    cr_expect_eq(run.status, 0);
    HAS(run.err, "on portable");
    HAS(run.err, "no C compiler was found");
    expect_refusal(1, "was not found", "BIRK_CC='cc; touch ran' birk sweep kaps --backend cpu");
    expect_refusal(1, "failed", "BIRK_CC=false birk sweep kaps --backend cpu");
}

/* The run is killed once its log has grown by a random number of chunks, or at once for none. */
static void kill_midway(const char *options, const char *output, const char *signal) {
    shell("exec 2>&-; size() { stat -c %%s %s.resume || echo 0; }; goal=$(($(size) + %d)); env "
          "--default-signal " RUN "%s -o %s --resume & "
          "while kill -0 $! && [ $(size) -lt $goal ]; do :; done; kill -%s $!; wait",
          output, 72 * random_below(4), options, output, signal);
}

Test(resume, ends_with_the_bytes_of_a_whole_run) {
    static const char *const KINDS[][2] = {
        {"", "o.npy"}, {"--at 1,100", "o.csv"}, {"--summary", "s.csv"}};
    for (int k = 0; k < COUNT(KINDS); k++) {
        const char *options = KINDS[k][0], *output = KINDS[k][1];
        cr_assert_eq(shell(RUN "%s -o whole-%s --resume", options, output).status, 0);
        for (int round = 0; round < 4; round++)
            kill_midway(options, output, round % 2 ? "INT" : "KILL");
        finished run = shell(RUN "%s -o %s --resume --threads 1 && cmp %s whole-%s && ls", options,
                             output, output, output);
        cr_expect(run.status == 0 && !strstr(run.out, ".partial") && !strstr(run.out, ".resume"),
                  "%s%s", run.out, run.err);
    }
}

Test(resume, keeps_the_chunks_before_a_full_disk_and_the_earlier_file) {
    shell(RUN "-o whole.npy; echo earlier > o.npy");
    expect_refusal(1, "cannot write o.npy.partial", "ulimit -f 1000; " RUN "-o o.npy");
    cr_expect_str_eq(read_file("o.npy"), "earlier\n");
    cr_expect(starts_with(read_file("o.npy.partial"), "#partial"));
    expect_refusal(2, "comes from other settings", RUN "-o o.npy --resume --rtol 1e-7");
    shell("printf junk | dd of=o.npy.partial bs=1 seek=100000 conv=notrunc");
    finished run = shell(RUN "-o o.npy --resume && cmp o.npy whole.npy");
    cr_expect_eq(run.status, 0);
    HAS(run.err, "(1500 resumed)");
}

/* tests/stored/ has what version 1 of each format left on disk. These must go on working. */
Test(stored, files_of_version_1_still_open) {
    const char *stored = SOURCE_FOLDER "/tests/stored/1",
               *command = "birk sweep decay.ode --backend portable --method tableau.json --steps 4 "
                          "--vary k=lin:1:2:40 --chunk 4 -o o.csv --resume";
    shell("cp %s/rows.partial.txt o.csv.partial; cp %s/rows.resume.bin o.csv.resume; cp %s/[dt]* .",
          stored, stored, stored);
    HAS(shell("%s", command).err, "resumed");
    csv rows = csv_parse(read_file("o.csv"));
    cr_assert_eq(rows.rows.count, 40);
    for (int k = 0; k < 40; k++) NEAR(csv_number(rows, k, "y"), exp(-1 - k / 39.0), 1e-4);
}

Test(progress, shows_on_a_terminal_only) {
    const char *command =
        "timeout -s INT 2 birk sweep kaps --backend portable --vary mu=log:1:1e5:1e9 -o o.npy";
    HAS(shell("script -qc '%s' /dev/null", command).out, " left");
    cr_expect(!strstr(shell("%s", command).err, " left"));
}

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

Test(shards, join_to_the_bytes_of_a_plain_run) {
    const char *rows = "rows() { tail -c +$(($(head -1 $1 | wc -c) + 1)) $1; }";
    cr_expect_eq(shell("%s; " RUN "-o p.npy && " RUN "--shard 0/2 -o 0.npy && " RUN
                       "--shard 1/2 -o 1.npy && rows p.npy > p && (rows 0.npy; rows 1.npy) | cmp - "
                       "p && test -s p",
                       rows)
                     .status,
                 0);
}
