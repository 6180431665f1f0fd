/* The stand-in catches planted faults. Device pointers through birk's own API are tested here too.
 */
#include <signal.h>
#include <stdio.h>

#include "standin.h"
#include "support.h"

enum { LENGTH = 32 };

/* out[thread] = thread */
static const char FILL[] =
    ".version 8.0\n.target sm_80\n.address_size 64\n"
    ".visible .entry fill(.param .u64 out)\n{\n.reg .b32 %r<1>;\n.reg .b64 %rd<3>;\n"
    "ld.param.u64 %rd0, [out];\nmov.u32 %r0, %tid.x;\nmul.wide.u32 %rd1, %r0, 4;\nadd.s64 %rd2, "
    "%rd0, %rd1;\nst.global.u32 [%rd2], %r0;\nret;\n}\n";

#define SUCCEEDS(call) cr_assert_eq(call, CUDA_SUCCESS)

static CUfunction fill;
static CUmodule module;
static CUstream stream;
static CUdeviceptr array;

static void set_up(void) {
    CUcontext context = NULL;
    need_standin();
    SUCCEEDS(cuInit(0));
    SUCCEEDS(cuDevicePrimaryCtxRetain(&context, 0));
    SUCCEEDS(cuCtxPushCurrent(context));
    SUCCEEDS(cuModuleLoadData(&module, FILL));
    SUCCEEDS(cuModuleGetFunction(&fill, module, "fill"));
    SUCCEEDS(cuStreamCreate(&stream, CU_STREAM_NON_BLOCKING));
    SUCCEEDS(cuMemAlloc(&array, LENGTH * sizeof(int)));
}

static void launch(CUdeviceptr target, unsigned threads) {
    SUCCEEDS(cuLaunchKernel(fill, 1, 1, 1, threads, 1, 1, 0, stream, (void *[]){&target}, NULL));
}

TestSuite(standin, .init = set_up);

Test(standin, catches_a_host_pointer_in_a_kernel) {
    int on_host[LENGTH];
    launch((uintptr_t)on_host, LENGTH);
    cr_expect_eq(cuStreamSynchronize(stream), CUDA_ERROR_ILLEGAL_ADDRESS);
}

Test(standin, catches_an_overrun) {
    launch(array, LENGTH + 1);
    cr_expect_eq(cuStreamSynchronize(stream), CUDA_ERROR_ILLEGAL_ADDRESS);
}

Test(standin, shows_a_missing_synchronisation) {
    int result[LENGTH] = {0};
    launch(array, LENGTH);
    SUCCEEDS(cuMemcpyDtoHAsync(result, array, sizeof result, NULL));
    SUCCEEDS(cuStreamSynchronize(NULL));
    cr_expect_eq(result[7], -1, "a copy on another stream saw the kernel's result");
    SUCCEEDS(cuMemcpyDtoHAsync(result, array, sizeof result, stream));
    cr_expect_eq(result[7], -1, "the copy did not wait for a synchronisation");
    SUCCEEDS(cuStreamSynchronize(stream));
    cr_expect_eq(result[7], 7);
}

// NOLINTNEXTLINE(performance-no-int-to-ptr)
static void *pointer_to(CUdeviceptr address) { return (void *)(uintptr_t)address; }

Test(standin, hides_device_memory_from_the_host, .signal = SIGSEGV) {
    signal(SIGSEGV, SIG_DFL);
    cr_log_info("%d", *(volatile int *)pointer_to(array));
}

Test(standin, refuses_an_unknown_opcode) {
    CUmodule other = NULL;
    cr_assert(freopen("translator.log", "w", stderr));
    cr_expect_eq(cuModuleLoadData(&other, ".visible .entry k()\n{\npmevent 1;\nret;\n}\n"),
                 CUDA_ERROR_INVALID_PTX);
}

/* The inputs are still on their way when birk is called. */
static void run_on_device(void) {
    double values[] = {10, 1000, 0, 0, 0, 0}, *on_device = pointer_to(array);
    birk_model *model = NULL;
    birk_solver *solver = NULL;
    OK(birk_model_open("kaps", &model));
    OK(birk_solver_create(model, NULL, &solver));
    SUCCEEDS(cuMemcpyHtoDAsync(array, values, sizeof values, stream));
    OK(birk_solver_bind_input(solver, "mu", on_device, sizeof(double)));
    OK(birk_solver_bind_output(solver, "y2", on_device + 2, sizeof(double)));
    OK(birk_solver_bind_count(solver, "status", (int64_t *)on_device + 4, sizeof(int64_t)));
    OK(birk_solver_run_on_device(solver, 2, stream));
    SUCCEEDS(cuMemcpyDtoHAsync(values, array, sizeof values, stream));
    SUCCEEDS(cuStreamSynchronize(stream));
    NEAR(values[3], exp(-1), 1e-7);
    birk_solver_free(solver);
    birk_model_free(model);
}

Test(standin, lets_birk_run_on_the_callers_device_memory_and_stream) { run_on_device(); }

Test(standin, lets_birk_wait_for_the_callers_own_default_stream) {
    stream = CU_STREAM_PER_THREAD;
    run_on_device();
}
