/* Devices, contexts, faults and counters. */
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "standin.h"

enum { DEEPEST = 16, REGISTERS = 1 << 16 };

struct CUctx_st {
    _Atomic int references;
    _Atomic CUresult fault;
};

static struct CUctx_st contexts[MOST_DEVICES];
static _Thread_local CUcontext stack[DEEPEST];
static _Thread_local int depth;
static atomic_bool started;
static _Atomic uint64_t counters[COUNT_KINDS];

double standin_setting(const char *name, double fallback) {
    char variable[64];
    snprintf(variable, sizeof variable, "BIRK_STANDIN_%s", name);
    const char *value = getenv(variable);
    return value ? strtod(value, NULL) : fallback;
}

pose standin_pose(void) {
    static const struct {
        const char *name;
        pose like;
    } KNOWN[] = {{"", {80, 2, 64, CUDA_VERSION, 2e9, 163 << 10, 1410, 2}},
                 {"P100", {60, 56, 256, CUDA_VERSION, 16e9, 48 << 10, 1329, 2}},
                 {"T4", {75, 40, 256, CUDA_VERSION, 16e9, 64 << 10, 1590, 32}},
                 {"V100", {70, 80, 256, CUDA_VERSION, 16e9, 96 << 10, 1530, 2}},
                 {"A100", {80, 108, 256, CUDA_VERSION, 40e9, 163 << 10, 1410, 2}},
                 {"H100", {90, 132, 256, CUDA_VERSION, 80e9, 227 << 10, 1980, 2}},
                 {"RTX4070", {89, 56, 256, CUDA_VERSION, 12e9, 99 << 10, 2475, 64}}};
    const char *name = getenv("BIRK_STANDIN_GPU");
    pose p = KNOWN[0].like;
    for (size_t k = 0; name && k < sizeof KNOWN / sizeof *KNOWN; k++)
        if (strcmp(name, KNOWN[k].name) == 0) p = KNOWN[k].like;
    return (pose){(int)standin_setting("ARCHITECTURE", p.capability),
                  (int)standin_setting("MULTIPROCESSORS", p.multiprocessors),
                  p.threads,
                  (int)standin_setting("DRIVER", p.driver),
                  standin_setting("MEMORY", p.memory),
                  (int)standin_setting("SHARED", p.shared),
                  p.megahertz,
                  p.fp32_for_each_fp64};
}

int standin_device(void) {
    return depth && stack[depth - 1]->references ? (int)(stack[depth - 1] - contexts) : -1;
}

CUresult standin_state(void) {
    return standin_device() < 0 ? CUDA_ERROR_INVALID_CONTEXT : stack[depth - 1]->fault;
}

CUresult standin_fault(CUresult result, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (standin_setting("QUIET", 0) == 0) {
        fputs("stand-in: ", stderr);
        vfprintf(stderr, format, arguments);
        fputs("\n", stderr);
    }
    va_end(arguments);
    if (depth) stack[depth - 1]->fault = result;
    return result;
}

uint64_t standin_count(counter which, uint64_t amount) {
    return atomic_fetch_add(&counters[which], amount) + amount;
}

__attribute__((destructor)) static void report_counts(void) {
    static const char *const NAMES[] = {"launches",
                                        "compactions",
                                        "reductions",
                                        "refused_allocations",
                                        "factorisations",
                                        "fp64",
                                        "bytes",
                                        "copied",
                                        "lane_instructions",
                                        "warp_instructions",
                                        "second_device_launches",
                                        "contexts",
                                        "allocations",
                                        "allocated",
                                        "table_bytes",
                                        "shared_bytes",
                                        "warp_fp64",
                                        "barriers",
                                        "team_launches",
                                        "block_barriers",
                                        "warp_barriers",
                                        "critical_instructions",
                                        "critical_divisions",
                                        "critical_waits",
                                        "hot_code_bytes",
                                        "hot_table_bytes",
                                        "spinning_waits",
                                        "votes"};
    for (int k = 0; k < COUNT_KINDS && standin_setting("REPORT", 0) != 0; k++)
        fprintf(stderr, "stand-in: %s=%llu\n", NAMES[k], (unsigned long long)counters[k]);
    if (standin_setting("REPORT", 0) != 0) standin_report_pretence();
}

static int device_count(void) {
    return standin_setting("DEVICES", 1) < MOST_DEVICES ? (int)standin_setting("DEVICES", 1)
                                                        : MOST_DEVICES;
}

static CUresult known(CUdevice device) {
    return !started                                 ? CUDA_ERROR_NOT_INITIALIZED
           : device < 0 || device >= device_count() ? CUDA_ERROR_INVALID_DEVICE
                                                    : CUDA_SUCCESS;
}

CUresult cuInit(unsigned flags) {
    started = flags == 0 && device_count() > 0;
    return started ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuGetErrorString(CUresult error, const char **string) {
    switch (error) {
    case CUDA_ERROR_NO_DEVICE: *string = "no CUDA-capable device is detected"; break;
    case CUDA_ERROR_OUT_OF_MEMORY: *string = "out of memory"; break;
    case CUDA_ERROR_ILLEGAL_ADDRESS: *string = "illegal address"; break;
    case CUDA_ERROR_LAUNCH_FAILED: *string = "launch failure"; break;
    case CUDA_ERROR_NO_BINARY_FOR_GPU:
        *string = "no kernel image is available for the device";
        break;
    default: *string = "refused by the stand-in";
    }
    return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int *version) {
    *version = standin_pose().driver;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count) {
    *count = device_count();
    return known(0);
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    *device = ordinal;
    return known(ordinal);
}

CUresult cuDeviceGetName(char *name, int length, CUdevice device) {
    snprintf(name, (size_t)length, "CUDA stand-in %d (not a GPU)", device);
    return known(device);
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
    switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
        *value = standin_pose().capability / 10;
        break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
        *value = standin_pose().capability % 10;
        break;
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT: *value = standin_pose().multiprocessors; break;
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN:
        *value = standin_pose().shared;
        break;
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_MULTIPROCESSOR:
        *value = standin_pose().shared + RESERVED_SHARED;
        break;
    case CU_DEVICE_ATTRIBUTE_MAX_REGISTERS_PER_MULTIPROCESSOR: *value = REGISTERS; break;
    case CU_DEVICE_ATTRIBUTE_CLOCK_RATE: *value = 1000 * standin_pose().megahertz; break;
    case CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO:
        *value = standin_pose().fp32_for_each_fp64;
        break;
    case CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT:
        *value = standin_setting("WATCHDOG", 0) != 0;
        break;
    case CU_DEVICE_ATTRIBUTE_PAGEABLE_MEMORY_ACCESS: *value = 0; break;
    default: return CUDA_ERROR_NOT_SUPPORTED;
    }
    return known(device);
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
    PASS_ON(known(device));
    *context = &contexts[device];
    standin_count(COUNT_CONTEXTS, contexts[device].references++ == 0);
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
    PASS_ON(known(device));
    if (contexts[device].references == 0) return CUDA_ERROR_INVALID_CONTEXT;
    if (--contexts[device].references == 0) contexts[device].fault = CUDA_SUCCESS;
    return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext context) {
    if (!context || !context->references || depth == DEEPEST) return CUDA_ERROR_INVALID_CONTEXT;
    stack[depth++] = context;
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *context) {
    if (depth == 0) return CUDA_ERROR_INVALID_CONTEXT;
    *context = stack[--depth];
    return CUDA_SUCCESS;
}
