/* An interrupted run loses nothing. */
#include "fixtures.h"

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
    succeed(RUN "-o whole.npy && echo earlier > o.npy");
    expect_refusal(1, "cannot write o.npy.partial", "ulimit -f 1000; " RUN "-o o.npy");
    cr_expect_str_eq(read_file("o.npy"), "earlier\n");
    cr_expect(starts_with(read_file("o.npy.partial"), "#partial"));
    expect_refusal(2, "comes from other settings", RUN "-o o.npy --resume --rtol 1e-7");
    shell("printf junk | dd of=o.npy.partial bs=1 seek=100000 conv=notrunc");
    finished run = shell(RUN "-o o.npy --resume && cmp o.npy whole.npy");
    cr_expect_eq(run.status, 0);
    HAS(run.err, "(1500 resumed)");
}
