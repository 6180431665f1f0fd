/* Each thread runs until it has to wait for others. They take turns upward, downward or shuffled.
 * For counting, a warp's threads go in lock step instead. */
#include "block.h"

#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "job.h"
#include "meetings.h"

enum { LANE_STACK = 1 << 20 };
enum { ORDER_UPWARD, ORDER_DOWNWARD, ORDER_SHUFFLED, ORDERS };

_Thread_local running_thread standin_running;
static _Thread_local struct {
    grid *launch;
    char *stacks; /* which are the threads' local memory */
    lane *lanes;
    shared_memory *shared;
    bool failed;
    unsigned short seed[3];
    uint64_t counts[COUNT_KINDS];
} now;

static lane *own_lane(void) { return &now.lanes[standin_running.thread]; }

static void stop(activity doing) {
    own_lane()->doing = doing;
    fiber_yield(&own_lane()->fiber);
}

static char *within(char *start, size_t length, uint64_t address, size_t size) {
    return address - (uintptr_t)start <= length - size ? start + (address - (uintptr_t)start)
                                                       : NULL;
}

static char *reach_unshared(uint64_t address, size_t size, bool writes) {
    char *bytes = standin_reach(address, size);
    if (bytes)
        now.counts[standin_is_written(address, writes) ? COUNT_BYTES : COUNT_TABLE_BYTES] += size;
    if (!bytes)
        bytes = within(now.stacks + (size_t)standin_running.thread * LANE_STACK, LANE_STACK,
                       address, size);
    if (!bytes) bytes = within(now.launch->parameters, PARAMETER_SPACE, address, size);
    if (!bytes) bytes = standin_variable(address, size);
    if (bytes && address % size == 0) return bytes;
    standin_fault(bytes ? CUDA_ERROR_MISALIGNED_ADDRESS : CUDA_ERROR_ILLEGAL_ADDRESS,
                  "thread %u of block %u touches %zu bytes at %#llx: %s", standin_running.thread,
                  standin_running.block, size, (unsigned long long)address,
                  bytes ? "misaligned" : "not device memory");
    return NULL;
}

static char *reach(uint64_t address, size_t size, int writes) {
    const bool is_shared = address - SHARED_WINDOW <= UINT32_MAX;
    char *bytes = is_shared ? shared_reach(now.shared, address - SHARED_WINDOW, size, writes)
                            : reach_unshared(address, size, writes);
    now.counts[COUNT_SHARED_BYTES] += is_shared ? size : 0;
    if (bytes) return bytes;
    now.failed = true;
    stop(FINISHED);
    return NULL;
}

static uint32_t meet(meeting m) {
    own_lane()->at = m;
    stop(WAITING);
    return own_lane()->answer;
}

static void trap(void) {
    standin_fault(CUDA_ERROR_LAUNCH_FAILED, "thread %u of block %u traps", standin_running.thread,
                  standin_running.block);
    now.failed = true;
    stop(FINISHED);
}

static void wait_at(int rank, int instructions, int fp64) {
    lane *l = own_lane();
    l->rank = rank;
    l->instructions = instructions;
    l->fp64 = fp64;
    stop(RUNNING);
}

static void enter_block(int rank, int again_rank, int instructions, int fp64) {
    now.counts[COUNT_FP64] += (uint64_t)fp64;
    now.counts[COUNT_LANE_INSTRUCTIONS] += (uint64_t)instructions;
    if (again_rank >= 0 && own_lane()->rank >= rank) wait_at(again_rank, 0, 0);
    wait_at(rank, instructions, fp64);
}

static void run_thread(void) {
    char *arguments[MOST_ARGUMENTS];
    for (int k = 0; k < MOST_ARGUMENTS; k++)
        arguments[k] = now.launch->parameters + now.launch->offsets[k];
    now.launch->function.entry->enter(arguments);
    stop(FINISHED);
}

static void resume(unsigned thread) {
    standin_running.thread = thread;
    if (!now.failed && now.lanes[thread].doing == RUNNING) fiber_resume(&now.lanes[thread].fiber);
}

/* Those at the earliest piece of code run it. Returns whether there were any. */
static bool step_warp(unsigned first, unsigned count) {
    const lane *earliest = NULL;
    for (const lane *l = now.lanes + first; l < now.lanes + first + count; l++)
        if (l->doing == RUNNING && (!earliest || l->rank < earliest->rank)) earliest = l;
    if (!earliest || now.failed) return false;
    const int rank = earliest->rank;
    now.counts[COUNT_WARP_INSTRUCTIONS] += (uint64_t)earliest->instructions;
    now.counts[COUNT_WARP_FP64] += (uint64_t)earliest->fp64;
    standin_running.active = 0;
    for (unsigned k = first; k < first + count; k++)
        if (now.lanes[k].doing == RUNNING && now.lanes[k].rank == rank)
            standin_running.active |= 1U << k % WARP;
    for (unsigned k = first; k < first + count; k++) {
        if (!(standin_running.active >> k % WARP & 1)) continue;
        now.lanes[k].instructions = now.lanes[k].fp64 = 0;
        resume(k);
    }
    return true;
}

/* A multiple of an odd number, with a start, goes through all of a power of 2 in a jumbled order.
 */
static void take_turns(int order) {
    const unsigned count = now.launch->threads,
                   stride = order == ORDER_SHUFFLED ? (unsigned)nrand48(now.seed) | 1
                            : order == ORDER_UPWARD ? 1
                                                    : -1U,
                   start = order == ORDER_SHUFFLED ? (unsigned)nrand48(now.seed)
                           : order == ORDER_UPWARD ? 0
                                                   : -1U;
    unsigned span = 1;
    while (span < count) span *= 2;
    for (unsigned k = 0; k < span; k++) {
        const unsigned thread = (start + k * stride) % span;
        standin_running.active = 1U << thread % WARP;
        if (thread < count) resume(thread);
    }
}

/* Returns whether any can go on. */
static bool run_round(int order) {
    const unsigned threads = now.launch->threads;
    const bool counting = now.launch->function.module->counting;
    bool released = false;
    if (!counting) take_turns(order);
    for (unsigned first = 0; first < threads; first += WARP) {
        const unsigned count = threads - first < WARP ? threads - first : WARP;
        while (counting && step_warp(first, count))
            release_warp(now.lanes, first, count, now.shared);
        released |= release_warp(now.lanes, first, count, now.shared);
    }
    return !now.failed && (released || release_block(now.lanes, threads, now.shared));
}

static void run_block(unsigned block, int order) {
    const unsigned threads = now.launch->threads;
    standin_running = (running_thread){0, threads, block, 0, reach, meet, trap, enter_block};
    now.shared = shared_create(now.launch->function.entry->shared + now.launch->shared);
    for (unsigned k = 0; k < threads; k++) {
        now.lanes[k] = (lane){.rank = -1};
        fiber_create(&now.lanes[k].fiber, now.stacks + (size_t)k * LANE_STACK, LANE_STACK,
                     run_thread);
    }
    while (run_round(order)) continue;
    for (unsigned k = 0; k < threads && !now.failed; k++)
        if ((now.failed = now.lanes[k].doing == WAITING))
            standin_fault(
                CUDA_ERROR_LAUNCH_FAILED,
                "thread %u of block %u waits at a barrier, vote or shuffle that not all reach", k,
                block);
    free(now.shared);
}

void run_blocks(grid *launch, uint64_t turn) {
    const size_t bytes = (size_t)launch->threads * LANE_STACK;
    const int fixed = (int)standin_setting("ORDER", -1);
    now = (__typeof__(now)){launch,
                            mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                                 MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0),
                            calloc(launch->threads, sizeof(lane)), .seed = {(unsigned short)turn}};
    for (unsigned block = 0; block < launch->blocks && !now.failed; block++)
        run_block(block, fixed >= 0                      ? fixed
                         : launch->function.entry->meets ? (int)((turn + block) % ORDERS)
                                                         : ORDER_UPWARD);
    for (int kind = 0; kind < COUNT_KINDS; kind++) standin_count((counter)kind, now.counts[kind]);
    free(now.lanes);
    ASAN_UNPOISON_MEMORY_REGION(now.stacks, bytes);
    munmap(now.stacks, bytes);
}
