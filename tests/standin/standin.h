/* A stand-in for NVIDIA's driver, for tests only: it runs a module's real PTX on the CPU.
 *
 * Device addresses cannot be read by the host, every access of a kernel is checked, and work on a
 * stream waits until something synchronises with it. docs/gpu.md lists the variables that steer it.
 */
#ifndef STANDIN_H
#define STANDIN_H

#include <stdbool.h>

#pragma GCC visibility push(default)
#include <cuda.h>

#include "kernel_abi.h"

enum { MOST_DEVICES = 8, MOST_THREADS = 1024 };
enum { RESERVED_SHARED = 1024 }; /* the driver's, in each block */

/* BIRK_STANDIN_<name> as a number. */
double standin_setting(const char *name, double fallback);

/* The GPU that it poses as. */
typedef struct {
    int capability, multiprocessors, threads; /* resident on each multiprocessor */
    int driver;
    double memory;
    int shared; /* bytes that a block may have */
    int megahertz, fp32_for_each_fp64;
} pose;
pose standin_pose(void);
/* Whether kernels and large copies are left out, so that only the host's work takes time. */
static inline bool standin_skips(void) { return standin_setting("SKIP", 0) != 0; }

/* In place of birk's stepper, see pretend.c. Its parameters are a job and a launch. */
void standin_pretend(const void *work, const void *on);
/* Milliseconds on the current device's clock. */
double standin_clock(void);
void standin_report_pretence(void);

/* The current context's device, or -1. */
int standin_device(void);
/* Why a call cannot go ahead: no context, or an earlier fault in it. */
CUresult standin_state(void);
/* Reports a fault, which then sticks to the context. */
CUresult standin_fault(CUresult result, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Where the current device's bytes really are; NULL unless one allocation holds them all. */
void *standin_reach(uint64_t address, size_t size);
/* Notes a kernel's access. False while none has written to that allocation, as for a table. */
bool standin_is_written(uint64_t address, bool writes);
bool standin_is_pinned(const void *pointer, size_t size);
void *standin_variable(uint64_t address, size_t size);

/* Queues work, with a copy of its data. */
CUresult standin_enqueue(CUstream stream, void (*work)(void *), const void *data, size_t size);
CUresult standin_drain_all(void);

typedef enum {
    COUNT_LAUNCHES,
    COUNT_COMPACTIONS,
    COUNT_REDUCTIONS,
    COUNT_REFUSED_ALLOCATIONS,
    COUNT_FACTORISATIONS,
    COUNT_FP64,
    COUNT_BYTES,
    COUNT_COPIED,
    COUNT_LANE_INSTRUCTIONS,
    COUNT_WARP_INSTRUCTIONS,
    COUNT_SECOND_DEVICE_LAUNCHES,
    COUNT_CONTEXTS,
    COUNT_ALLOCATIONS,
    COUNT_ALLOCATED,
    COUNT_TABLE_BYTES,
    COUNT_SHARED_BYTES,
    COUNT_WARP_FP64,
    COUNT_BARRIERS,
    COUNT_TEAM_LAUNCHES,
    COUNT_BLOCK_BARRIERS,
    COUNT_WARP_BARRIERS,
    COUNT_CRITICAL_INSTRUCTIONS,
    COUNT_CRITICAL_DIVISIONS,
    COUNT_CRITICAL_WAITS,
    COUNT_HOT_CODE_BYTES,
    COUNT_HOT_TABLE_BYTES,
    COUNT_SPINNING_WAITS,
    COUNT_VOTES,
    COUNT_KINDS
} counter;
/* Adds to a counter, and returns its total. */
uint64_t standin_count(counter which, uint64_t amount);

extern __thread running_thread standin_running;
#pragma GCC visibility pop

#define PASS_ON(call)                                \
    do {                                             \
        CUresult result_ = (call);                   \
        if (result_ != CUDA_SUCCESS) return result_; \
    } while (0)

#endif
