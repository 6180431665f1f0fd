/* The stand-in refuses the images that a driver would, and birk knows where its Thrust module runs.
 */
#include <stdlib.h>

#include "backend/cuda/driver/architectures.h"
#include "backend/cuda/driver/toolkit.h"
#include "standin.h"
#include "support.h"

static CUresult load_on(const void *image, int capability, int driver) {
    CUmodule module = NULL;
    setenv("BIRK_STANDIN_ARCHITECTURE", format("%d", capability), 1);
    setenv("BIRK_STANDIN_DRIVER", format("%d", driver), 1);
    const CUresult result = cuModuleLoadData(&module, image);
    if (result == CUDA_SUCCESS) cuModuleUnload(module);
    return result;
}

static const char *cubin_for(int architecture) {
    const toolkit *tools = toolkit_for(LIBRARY_NVRTC, architecture);
    const char *flags[] = {format("--gpu-architecture=sm_%d", architecture), "-lineinfo",
                           "--no-cache"};
    nvrtcProgram program = NULL;
    size_t size = 0;
    int major = 0, minor = 0;
    LIBRARY(tools, nvrtcVersion, &major, &minor);
    LIBRARY(tools, nvrtcCreateProgram, &program, "__global__ void f() {}", "f.cu", 0, NULL, NULL);
    LIBRARY(tools, nvrtcCompileProgram, program, 100 * major + minor >= 1209 ? 3 : 2, flags);
    LIBRARY(tools, nvrtcGetCUBINSize, program, &size);
    char *image = NEW(memory(), char, size);
    LIBRARY(tools, nvrtcGetCUBIN, program, image);
    LIBRARY(tools, nvrtcDestroyProgram, &program);
    return image;
}

static void set_up(void) {
    CUcontext context = NULL;
    need_standin();
    setenv("BIRK_STANDIN_SKIP", "1", 1);
    cr_assert_eq(cuInit(0), CUDA_SUCCESS);
    cr_assert_eq(cuDevicePrimaryCtxRetain(&context, 0), CUDA_SUCCESS);
    cr_assert_eq(cuCtxPushCurrent(context), CUDA_SUCCESS);
}

TestSuite(images, .init = set_up);

Test(images, of_a_tegra_and_of_a_desktop_card_do_not_mix) {
    const char *desktop = cubin_for(86), *tegra = cubin_for(87);
    cr_expect_eq(load_on(desktop, 89, 13000), CUDA_SUCCESS);
    cr_expect_eq(load_on(tegra, 87, 13000), CUDA_SUCCESS);
    cr_expect_eq(load_on(tegra, 89, 13000), CUDA_ERROR_NO_BINARY_FOR_GPU);
    for (const int *card = (const int[]){80, 87, 90, 0}; *card; card++)
        cr_expect_eq(load_on(desktop, *card, 13000), CUDA_ERROR_NO_BINARY_FOR_GPU, "sm_%d", *card);
}

Test(images, in_ptx_need_a_driver_as_new) {
    static const struct {
        const char *ptx;
        int release;
    } VERSIONS[] = {{"8.4", 12040}, {"8.7", 12080}, {"8.8", 12090}, {"9.1", 13010}};
    for (int k = 0; k < COUNT(VERSIONS); k++) {
        const char *image = format(".version %s\n.target sm_80\n", VERSIONS[k].ptx);
        cr_expect_eq(load_on(image, 87, VERSIONS[k].release), CUDA_SUCCESS);
        cr_expect_eq(load_on(image, 87, VERSIONS[k].release - 10),
                     CUDA_ERROR_UNSUPPORTED_PTX_VERSION);
    }
}

Test(images, of_thrust_reach_a_tegra_or_a_later_card_only_as_ptx) {
    const int generation = CUDA_VERSION / 1000 * 1000;
    cr_expect(thrust_module_runs(86, generation));
    cr_expect_not(thrust_module_runs(86, generation - 100));
    cr_expect_not(thrust_module_runs(52, CUDA_VERSION));
    for (const int *card = (const int[]){87, 101, 110, 130, 0}; *card; card++) {
        cr_expect(thrust_module_runs(*card, CUDA_VERSION), "sm_%d", *card);
        cr_expect_not(thrust_module_runs(*card, CUDA_VERSION - 10), "sm_%d", *card);
    }
}
