/* The GPU works on first use: CUDA's libraries are found and chosen. */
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
            succeed("export PYTHONPATH=" CUDA_12 " BIRK_STANDIN_%s; birk devices >&2; " SMALL_SWEEP,
                    POSES[k]);
        HAS(run.err, "NVRTC 12.");
        NEAR(csv_number(csv_parse(run.out), 0, "y"),
             csv_number(csv_parse(succeed(SMALL_SWEEP).out), 0, "y"), 0);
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

Test(toolkit, gives_thrust_code_for_each_family) {
    need_file(BUILD_FOLDER "/birk-thrust.so", "nvcc was not found");
    for (const int *family = (const int[]){75, 80, 90, 0}; *family; family++)
        cr_expect_eq(
            shell("grep -qa -- '-arch sm_%d' " BUILD_FOLDER "/birk-thrust.so", *family).status, 0,
            "sm_%d", *family);
}
