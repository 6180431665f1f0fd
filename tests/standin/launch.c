/* Runs a kernel's threads: one after another or, for counting, a warp at a time in lock step. */
#include <limits.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#include "job.h"
#include "module.h"

enum { WARP = 32, PARAMETER_SPACE = 4096, LANE_STACK = 1 << 20, FINISHED = INT_MAX };

typedef struct {
    struct CUfunc_st function;
    unsigned blocks, threads;
    bool steps; /* it is the stepper */
    size_t offsets[MOST_ARGUMENTS];
    _Alignas(16) char parameters[PARAMETER_SPACE];
} grid;

typedef struct {
    ucontext_t context;
    int rank, instructions;
    char stack[LANE_STACK];
} lane;

_Thread_local running_thread standin_running;
static _Thread_local struct {
    grid *launch;
    jmp_buf escape;
    char *stack_top; /* the thread's local memory lies below */
    uint64_t bytes, fp64;
    lane *lane;
    ucontext_t scheduler;
} now;

static char *reach(uint64_t address, size_t size) {
    char *bytes = standin_reach(address, size), *local = __builtin_frame_address(0),
         *parameters = now.launch->parameters;
    now.bytes += bytes ? size : 0;
    if (address > (uintptr_t)local && address + size <= (uintptr_t)now.stack_top)
        bytes = local + (address - (uintptr_t)local);
    if (address - (uintptr_t)parameters <= PARAMETER_SPACE - size)
        bytes = parameters + (address - (uintptr_t)parameters);
    if (!bytes) bytes = standin_variable(address, size);
    if (bytes && address % size == 0) return bytes;
    standin_fault(bytes ? CUDA_ERROR_MISALIGNED_ADDRESS : CUDA_ERROR_ILLEGAL_ADDRESS,
                  "thread %u of block %u touches %zu bytes at %#llx: %s", standin_running.thread,
                  standin_running.block, size, (unsigned long long)address,
                  bytes ? "misaligned" : "not device memory");
    longjmp(now.escape, 1);
}

static void wait_at(int rank, int instructions) {
    now.lane->rank = rank;
    now.lane->instructions = instructions;
    swapcontext(&now.lane->context, &now.scheduler);
}

/* The blocks of called functions have no rank, and are not scheduled. */
static void enter_block(int rank, int again_rank, int instructions, int fp64) {
    now.fp64 += (uint64_t)fp64;
    if (rank < 0) return;
    if (again_rank >= 0 && now.lane->rank >= rank) wait_at(again_rank, 0);
    wait_at(rank, instructions);
}

static void run_thread(void) {
    char *arguments[MOST_ARGUMENTS];
    for (int k = 0; k < MOST_ARGUMENTS; k++)
        arguments[k] = now.launch->parameters + now.launch->offsets[k];
    now.launch->function.entry->enter(arguments);
    if (now.lane) now.lane->rank = FINISHED;
}

static void start_lane(lane *l) {
    getcontext(&l->context);
    l->context.uc_stack = (stack_t){.ss_sp = l->stack, .ss_size = LANE_STACK};
    l->context.uc_link = &now.scheduler;
    makecontext(&l->context, run_thread, 0);
    l->rank = -1;
    l->instructions = 0;
}

static void run_warp(lane *lanes, unsigned first) {
    for (int k = 0; k < WARP; k++) start_lane(&lanes[k]);
    for (int earliest = -1; earliest != FINISHED;) {
        int next = FINISHED, instructions = 0;
        for (now.lane = lanes; now.lane < lanes + WARP; now.lane++) {
            if (now.lane->rank == earliest) {
                standin_count(COUNT_LANE_INSTRUCTIONS,
                              (uint64_t)(instructions = now.lane->instructions));
                standin_running.thread = first + (unsigned)(now.lane - lanes);
                now.stack_top = now.lane->stack + LANE_STACK;
                swapcontext(&now.scheduler, &now.lane->context);
            }
            next = now.lane->rank < next ? now.lane->rank : next;
        }
        standin_count(COUNT_WARP_INSTRUCTIONS, (uint64_t)instructions);
        earliest = next;
    }
}

static void run_grid(const grid *l, lane *lanes) {
    for (unsigned block = 0; block < l->blocks; block++) {
        for (unsigned thread = 0; thread < l->threads; thread += lanes ? WARP : 1) {
            standin_running = (running_thread){thread, l->threads, block, reach, enter_block};
            if (lanes)
                run_warp(lanes, thread);
            else
                run_thread();
        }
    }
}

static void run_launch(void *data) {
    grid *l = now.launch = data;
    lane *const lanes = l->function.module->counting ? malloc(WARP * sizeof(lane)) : NULL;
    now.lane = NULL;
    now.stack_top = __builtin_frame_address(0);
    now.bytes = now.fp64 = 0;
    standin_count(COUNT_SECOND_DEVICE_LAUNCHES, standin_device() == 1);
    if ((double)standin_count(COUNT_LAUNCHES, 1) == standin_setting("FAIL_LAUNCH", 0))
        standin_fault(CUDA_ERROR_LAUNCH_FAILED, "this launch was told to fail");
    else if (!l->function.entry)
        standin_pretend(l->steps ? l->parameters + l->offsets[0] : NULL,
                        l->parameters + l->offsets[1]);
    else if (!setjmp(now.escape))
        run_grid(l, lanes);
    standin_count(COUNT_BYTES, now.bytes);
    standin_count(COUNT_FP64, now.fp64);
    free(lanes);
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned blocks_y, unsigned blocks_z,
                        unsigned threads, unsigned threads_y, unsigned threads_z, unsigned shared,
                        CUstream stream, void **arguments, void **extra) {
    if (blocks_y != 1 || blocks_z != 1 || threads_y != 1 || threads_z != 1 || shared || extra)
        return CUDA_ERROR_NOT_SUPPORTED;
    if (blocks == 0 || threads == 0 || threads > 1024) return CUDA_ERROR_INVALID_VALUE;
    if (function->module->device != standin_device()) return CUDA_ERROR_INVALID_HANDLE;
    grid l = {.function = *function,
              .blocks = blocks,
              .threads = threads,
              .steps = function->steps && standin_setting("ATTEMPTS", 0) > 0};
    const size_t pretended[] = {l.steps ? sizeof(job) : 0, sizeof(launch), 0},
                 *sizes = function->entry ? function->entry->argument_sizes : pretended;
    for (size_t k = 0, at = 0, size; (size = sizes[k]); k++, at += (size + 15) / 16 * 16) {
        if (at + size > PARAMETER_SPACE) return CUDA_ERROR_INVALID_VALUE;
        memcpy(l.parameters + (l.offsets[k] = at), arguments[k], size);
    }
    return standin_enqueue(stream, run_launch, &l, sizeof l);
}

CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, CUfunction function, int threads,
                                                     size_t shared) {
    *blocks = threads > 0 ? (standin_pose().threads + threads - 1) / threads : 0;
    return function && threads > 0 && shared == 0 ? standin_state() : CUDA_ERROR_INVALID_VALUE;
}
