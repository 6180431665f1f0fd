/* The GPU works on first use: its libraries are found and chosen, and faults are noticed. */
#include "support.h"

#define HIDDEN "env -u CUDA_HOME -u LD_LIBRARY_PATH BIRK_CACHE_DIR=$PWD/cache "
#define LOADER "/lib64/ld-linux-x86-64.so.2"
#define CUDA_12 BUILD_FOLDER "/cuda-12"
#define SMALL_SWEEP "birk sweep dahlquist --backend cuda --steps 9 --method implicit-euler"

static void need_cuda_12(void) {
    need_standin();
    need_file(CUDA_12 "/nvidia", "'make test' gets CUDA 12's NVRTC from PyPI");
}

Test(toolkit, is_found_off_the_loaders_path) {
    need_backend("cuda");
    need_file(LOADER, "this is not x86-64");
    finished run = shell(HIDDEN LOADER " --inhibit-cache " BUILD_FOLDER
                                       "/birk kernel dahlquist --steps 1 --show report");
    cr_expect_eq(run.status, 0, "%s", run.err);
}

Test(toolkit, is_found_in_each_kind_of_installation) {
    static const char *const PLACES[][2] = {
        {"CUDA_HOME", "lib"},
        {"CUDA_PATH", "lib64"},
        {"CONDA_PREFIX", "targets/x86_64-linux/lib"},
        {"VIRTUAL_ENV", "lib/python3.9/site-packages/nvidia/cuda_nvrtc/lib"},
        {"PYTHONPATH", "nvidia/cu12/lib"}};
    need_cuda_12();
    for (int k = 0; k < COUNT(PLACES); k++) {
        const char *folder = format("$PWD/'home [%d]'/%s", k, PLACES[k][1]);
        finished run =
            shell("mkdir -p %s && ln -s " CUDA_12
                  "/nvidia/*/lib/lib* %s && %s=$PWD/'home [%d]' BIRK_STANDIN_GPU=V100 birk devices",
                  folder, folder, PLACES[k][0], k);
        HAS(run.out, "NVRTC 12.");
    }
}

Test(toolkit, follows_the_device_and_the_driver) {
    static const char *const POSES[] = {"GPU=V100 BIRK_STANDIN_MULTIPROCESSORS=1", "DRIVER=12040"};
    need_cuda_12();
    for (int k = 0; k < COUNT(POSES); k++) {
        finished run =
            shell("export PYTHONPATH=" CUDA_12 " BIRK_STANDIN_%s; birk devices >&2; " SMALL_SWEEP,
                  POSES[k]);
        HAS(run.err, "NVRTC 12.");
        NEAR(csv_number(csv_parse(run.out), 0, "y"),
             csv_number(csv_parse(shell(SMALL_SWEEP).out), 0, "y"), 0);
    }
}

/* No generation that birk knows runs under so old a driver, wherever it is installed. */
Test(toolkit, that_is_missing_fails_the_selftest_with_the_cause) {
    need_standin();
    finished run = shell("BIRK_STANDIN_DRIVER=11080 PATH=/nowhere " BUILD_FOLDER "/birk selftest");
    cr_expect_eq(run.status, 1);
    HAS(run.out, "FAILED: NVRTC is missing (CUDA 13 needs a newer driver than 11.8");
    run = shell("mkdir lib; echo junk >lib/libnvrtc.so.12; CUDA_HOME=$PWD BIRK_STANDIN_GPU=V100 "
                "birk devices");
    if (strstr(run.out, "NVRTC 12.")) cr_skip_test("CUDA 12 is installed");
    HAS(run.out, "libnvrtc.so.12: file too short");
}

Test(thrust, has_code_for_each_family) {
    need_file(BUILD_FOLDER "/birk-thrust.so", "nvcc was not found");
    for (const int *family = (const int[]){75, 80, 90, 0}; *family; family++)
        cr_expect_eq(
            shell("grep -qa -- '-arch sm_%d' " BUILD_FOLDER "/birk-thrust.so", *family).status, 0,
            "sm_%d", *family);
}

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

Test(context, is_made_once_for_all_solvers) {
    need_standin();
    finished run = shell("BIRK_STANDIN_REPORT=1 birk converge kaps --backend cuda --method "
                         "implicit-euler --steps 2,4,8");
    cr_expect_eq(reported(run.err, "contexts="), 1, "%s", run.err);
}

COMPILING(selftest, finds_a_broken_gpu) {
    need_standin();
    finished run = shell("BIRK_STANDIN_SPOIL_REDUCTION=1 birk selftest --backend cuda");
    cr_expect(run.status == 1 && strstr(run.out, " 2 failed"), "%s", run.out); /* once a layout */
    run = shell("BIRK_STANDIN_SPOIL_DOWNLOAD=2 birk selftest --backend cuda");
    cr_expect(run.status == 1 && strstr(run.out, "stray rows"), "%s", run.out);
    expect_refusal(1, "the GPU's results are wrong",
                   "BIRK_STANDIN_SPOIL_DOWNLOAD=4 birk bench $EXAMPLES/rober.ode --sizes 600");
}

Test(launchers, that_do_not_share_the_sweep_are_pointed_out) {
    const char *command = "birk sweep kaps --backend portable";
    HAS(shell("SLURM_STEP_NUM_TASKS=4 %s", command).err, "--shard $SLURM_PROCID/4");
    cr_expect(!strstr(shell("SLURM_STEP_NUM_TASKS=4 %s --shard 0/4", command).err, "warning"));
    need_file(BUILD_FOLDER "/birk-mpi.so", "MPI was not found");
    expect_refusal(1, "belongs to another MPI",
                   format("ASAN_OPTIONS=detect_leaks=0 PMI_SIZE=2 PMI_RANK=0 %s", command));
}

Test(hdf5, needs_no_file_locks) {
    need_file(BUILD_FOLDER "/birk-hdf5.so", "HDF5 was not found");
    write_file("no.c",
               "#include <errno.h>\nint flock(int f, int how) { errno = ENOLCK; return -1; }\n");
    finished run = shell(
        "cc -shared -fPIC -o no.so no.c && ASAN_OPTIONS=verify_asan_link_order=0:$ASAN_OPTIONS "
        "LD_PRELOAD=./no.so birk sweep kaps --backend portable -o o.h5 && test -s o.h5");
    cr_expect_eq(run.status, 0, "%s", run.err);
}
