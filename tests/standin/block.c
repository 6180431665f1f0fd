/* Each thread runs until it has to wait for others. They take turns upward, downward or shuffled.
 * For counting, a warp's threads go in lock step instead. */
#include "block.h"

#include <limits.h>
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "job.h"
#include "meetings.h"
#include "paths.h"

enum { LANE_STACK = 1 << 20 };
enum { ORDER_UPWARD, ORDER_DOWNWARD, ORDER_SHUFFLED, ORDERS };

_Thread_local running_thread standin_running;
static _Thread_local struct {
    grid *launch;
    char *stacks; /* which are the threads' local memory */
    lane *lanes;
    shared_memory *shared;
    paths *paths; /* NULL unless it counts */
    const piece *pieces;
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

/* A table is a module's variable, or an allocation that no kernel has written to. */
static char *reach_unshared(uint64_t address, size_t size, bool writes,
                            unsigned instruction_index) {
    char *bytes =
        within(now.stacks + (size_t)standin_running.thread * LANE_STACK, LANE_STACK, address, size);
    bool in_table = false;
    if (!bytes) bytes = within(now.launch->parameters, PARAMETER_SPACE, address, size);
    if (!bytes && (bytes = standin_reach(address, size))) {
        in_table = !standin_is_written(address, writes);
        now.counts[in_table ? COUNT_TABLE_BYTES : COUNT_BYTES] += size;
    }
    if (!bytes && (bytes = module_variable(now.launch->function.module, address, size)))
        in_table = !writes;
    if (in_table && now.paths)
        paths_load(now.paths, standin_running.thread / WARP, instruction_index, address);
    if (bytes && address % size == 0) return bytes;
    standin_fault(bytes ? CUDA_ERROR_MISALIGNED_ADDRESS : CUDA_ERROR_ILLEGAL_ADDRESS,
                  "thread %u of block %u touches %zu bytes at %#llx: %s", standin_running.thread,
                  standin_running.block, size, (unsigned long long)address,
                  bytes ? "misaligned" : "not device memory");
    return NULL;
}

char *standin_access(uint64_t address, unsigned size, int writes, unsigned instruction_index) {
    const bool is_shared = address - SHARED_WINDOW <= UINT32_MAX;
    char *bytes = is_shared ? shared_reach(now.shared, address - SHARED_WINDOW, size, writes)
                            : reach_unshared(address, size, writes, instruction_index);
    now.counts[COUNT_SHARED_BYTES] += is_shared ? size : 0;
    if (bytes) return bytes;
    now.failed = true;
    stop(FINISHED);
    return NULL;
}

uint32_t standin_meet(meeting m) {
    own_lane()->at = m;
    stop(WAITING);
    return own_lane()->answer;
}

void standin_trap(void) {
    standin_fault(CUDA_ERROR_LAUNCH_FAILED, "thread %u of block %u traps", standin_running.thread,
                  standin_running.block);
    now.failed = true;
    stop(FINISHED);
}

static void wait_at(int rank, int piece_index) {
    own_lane()->rank = rank;
    own_lane()->piece = piece_index;
    stop(RUNNING);
}

void standin_enter(unsigned piece_index) {
    const piece *p = &now.pieces[piece_index];
    if (p->again_rank >= 0 && own_lane()->rank >= p->rank) wait_at(p->again_rank, -1);
    wait_at(p->rank, (int)piece_index);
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

static void count_piece(unsigned warp, unsigned piece_index, uint32_t lanes) {
    const piece *p = &now.pieces[piece_index];
    now.counts[COUNT_WARP_INSTRUCTIONS] += p->instructions;
    now.counts[COUNT_WARP_FP64] += p->fp64;
    now.counts[COUNT_LANE_INSTRUCTIONS] += (uint64_t)__builtin_popcount(lanes) * p->instructions;
    now.counts[COUNT_FP64] += (uint64_t)__builtin_popcount(lanes) * p->fp64;
    paths_end_piece(now.paths, warp, piece_index);
}

/* Those at the earliest piece of code run it. Returns whether there were any. */
static bool step_warp(unsigned first, unsigned count) {
    lane *warp = now.lanes + first;
    int rank = INT_MAX, piece_index = -1;
    uint32_t active = 0;
    for (unsigned k = 0; k < count; k++) {
        if (warp[k].doing != RUNNING || warp[k].rank > rank) continue;
        if (warp[k].rank < rank) active = 0;
        rank = warp[k].rank;
        active |= 1U << k;
        piece_index = warp[k].piece;
    }
    if (!active || now.failed) return false;
    standin_running.active = active;
    bool any_waits = false;
    for (uint32_t left = active; left; left &= left - 1) {
        const unsigned k = (unsigned)__builtin_ctz(left);
        warp[k].piece = -1;
        resume(first + k);
        any_waits |= warp[k].doing == WAITING;
    }
    if (piece_index >= 0) count_piece(first / WARP, (unsigned)piece_index, active);
    if (any_waits) release_warp(now.lanes, first, count, now.shared);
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
    bool released = false;
    if (!now.paths) take_turns(order);
    for (unsigned first = 0; first < threads; first += WARP) {
        const unsigned count = threads - first < WARP ? threads - first : WARP;
        while (now.paths && step_warp(first, count)) continue;
        released |= release_warp(now.lanes, first, count, now.shared);
    }
    if (now.failed || released) return !now.failed;
    if (!release_block(now.lanes, threads, now.shared)) return false;
    if (now.paths) paths_pass_barrier(now.paths);
    return true;
}

static void run_block(unsigned block, int order) {
    const unsigned threads = now.launch->threads;
    standin_running = (running_thread){0, threads, block, 0};
    now.shared = shared_create(now.launch->function.entry->shared + now.launch->shared);
    for (unsigned k = 0; k < threads; k++) {
        now.lanes[k] = (lane){.rank = -1, .piece = -1};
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
    if (now.paths) paths_end_block(now.paths);
    free(now.shared);
}

void run_blocks(grid *launch, uint64_t turn) {
    const size_t bytes = (size_t)launch->threads * LANE_STACK;
    const int fixed = (int)standin_setting("ORDER", -1);
    now = (__typeof__(now)){launch,
                            mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                                 MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0),
                            calloc(launch->threads, sizeof(lane)), .seed = {(unsigned short)turn}};
    tally *t = launch->function.module->tally;
    now.paths = t ? paths_create(t, (launch->threads + WARP - 1) / WARP) : NULL;
    now.pieces = t ? t->code->pieces : NULL;
    for (unsigned block = 0; block < launch->blocks && !now.failed; block++)
        run_block(block, fixed >= 0                      ? fixed
                         : launch->function.entry->meets ? (int)((turn + block) % ORDERS)
                                                         : ORDER_UPWARD);
    for (int kind = 0; kind < COUNT_KINDS; kind++) standin_count((counter)kind, now.counts[kind]);
    if (now.paths) paths_free(now.paths);
    free(now.lanes);
    ASAN_UNPOISON_MEMORY_REGION(now.stacks, bytes);
    munmap(now.stacks, bytes);
}
