/* The stand-in catches planted faults. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "standin.h"
#include "support.h"

enum { LENGTH = 32 };

/* out[thread] = thread */
static const char FILL[] =
    ".version 8.0\n.target sm_80\n.address_size 64\n"
    ".visible .entry fill(.param .u64 .ptr .align 1 out)\n{\n.reg .b32 %r<1>;\n.reg .b64 %rd<3>;\n"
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

static int attribute(CUdevice_attribute which) {
    int value = 0;
    SUCCEEDS(cuDeviceGetAttribute(&value, which, 0));
    return value;
}

Test(standin, poses_as_a_geforce) {
    setenv("BIRK_STANDIN_GPU", "RTX4070", 1);
    cr_expect_eq(attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR), 9);
    cr_expect_eq(attribute(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT), 56);
    cr_expect_eq(attribute(CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_MULTIPROCESSOR), 100 << 10);
    cr_expect_eq(attribute(CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO), 64);
}

/* Each leaves its result in %r0. */
static const struct {
    const char *ptx;
    unsigned result;
} INSTRUCTIONS[] = {
    {"mul.rn.f32 %r0, 0f00800000, 0f3F000000;", 0x400000},
    {"mul.rn.ftz.f32 %r0, 0f80800000, 0f3F000000;", 0x80000000},
    {"rcp.approx.ftz.f32 %r0, 0f00400000;", 0x7f800000},
    {"div.approx.f32 %r0, 0f7F000000, 0f7F000000;", 0},
    {"div.full.f32 %r0, 0f7F000000, 0f7F000000;", 0x3f800000},
    {"fma.rn.f32 %r0, 0f3F800001, 0f3F800001, 0fBF800002;", 0x28800000},
    {"mov.b32 %r0, 0f3F800000; add.rp.f32 %r0, %r0, 0f00800000;", 0x3f800001},
    {"add.sat.f32 %r0, 0f3F800000, 0f3F800000;", 0x3f800000},
    {"cvt.sat.f32.f32 %r0, 0f7FFFFFFF;", 0},
    {"cvt.rn.f32.f64 %r0, 0d3FF0000030000000;", 0x3f800002},
    {"min.f32 %r0, 0f00000000, 0f80000000;", 0x80000000},
    {"max.f32 %r0, 0f7FFFFFFF, 0f3F800000;", 0x3f800000},
    {"max.NaN.f32 %r0, 0f7FFFFFFF, 0; setp.nan.f32 %p, %r0, 0; selp.b32 %r0, 1, 2, %p;", 1},
    {"setp.eq.ftz.f32 %p, 0f00000001, 0f00000000; selp.b32 %r0, 1, 2, %p;", 1},
    {"prmt.b32 %r0, 0x33221180, 0x77665544, 0x8741;", 0xff774411},
    {"lop3.b32 %r0, 0xf0, 0xcc, 0xaa, 0x1a;", 26},
    {"shf.l.wrap.b32 %r0, 0x12345678, 0x9abcdef0, 36;", 0xabcdef01},
    {"shf.r.clamp.b32 %r0, 0x12345678, 0x9abcdef0, 36;", 0x9abcdef0},
    {"bfind.s32 %r0, -256;", 7},
    {"bfind.shiftamt.u32 %r0, 256;", 23},
    {"clz.b32 %r0, 0;", 32},
    {"brev.b32 %r0, 6;", 0x60000000},
    {"bfe.s32 %r0, 0x80000000, 28, 8;", 0xfffffff8},
    {"bfe.u32 %r0, 255, 4, 0;", 0},
    {"mul24.lo.s32 %r0, 0x1ffffff, 3;", 0xfffffffd},
    {"mul24.hi.u32 %r0, 0x800000, 4;", 0x200},
    {"mov.u64 %rd, halves; ld.const.f32 %r0, [%rd+4];", 0x3e800000},
    {"st.shared.v2.f32 [pair], {1, 2}; ld.volatile.shared.b32 %r0, [pair+4];", 2},
    {"T: .branchtargets A, B; brx.idx 1, T; A: trap; B: mov.b32 %r0, 9;", 9},
};

Test(standin, computes_as_the_instruction_set_says) {
    const char *ptx =
        ".const .align 4 .f32 halves[2] = {0f3F000000, 0f3E800000};\n"
        ".shared .align 8 .b8 pair[8];\n.visible .entry fill(.param .u64 out)\n.maxntid 1, 1, "
        "1\n{\n"
        ".reg .b32 %r0;\n.reg .b64 %rd, %out;\n.reg .pred %p;\nld.param.u64 %out, [out];\n";
    unsigned results[COUNT(INSTRUCTIONS)];
    for (int k = 0; k < COUNT(INSTRUCTIONS); k++)
        ptx = format("%s%s\nst.global.b32 [%%out+%d], %%r0;\n", ptx, INSTRUCTIONS[k].ptx, 4 * k);
    SUCCEEDS(cuModuleLoadData(&module, format("%sret;\n}\n", ptx)));
    SUCCEEDS(cuModuleGetFunction(&fill, module, "fill"));
    cr_expect_eq(cuLaunchKernel(fill, 1, 1, 1, 2, 1, 1, 0, stream, (void *[]){&array}, NULL),
                 CUDA_ERROR_INVALID_VALUE);
    launch(array, 1);
    SUCCEEDS(cuMemcpyDtoHAsync(results, array, sizeof results, stream));
    SUCCEEDS(cuStreamSynchronize(stream));
    for (int k = 0; k < COUNT(INSTRUCTIONS); k++)
        cr_expect_eq(results[k], INSTRUCTIONS[k].result, "%s gave %#x", INSTRUCTIONS[k].ptx,
                     results[k]);
}
