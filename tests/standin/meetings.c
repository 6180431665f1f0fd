#include "meetings.h"

#include "job.h"

/* Hardware would let a thread that has ended, or that waits at another such instruction, pass for
 * one that has come. birk does not count on that. */
static bool has_come(const lane *l, meeting to) {
    return l->doing == WAITING && l->at.site == to.site && l->at.members == to.members;
}

static bool is_complete(const lane *warp, unsigned count, meeting m) {
    for (unsigned k = 0; k < WARP; k++)
        if (m.members >> k & 1 &&
            (k >= count || !has_come(&warp[k], m) ||
             (m.kind == MEET_SHUFFLE && !(m.members >> warp[k].at.source & 1))))
            return false;
    return true;
}

static uint32_t combine(warp_reduction how, uint32_t a, uint32_t b) {
    switch (how) {
    case REDUCE_ADD: return a + b;
    case REDUCE_MIN: return a < b ? a : b;
    case REDUCE_MAX: return a > b ? a : b;
    case REDUCE_AND: return a & b;
    case REDUCE_OR: return a | b;
    default: return a ^ b;
    }
}

static void answer(lane *warp, meeting m) {
    uint32_t votes = 0, reduced = 0;
    for (uint32_t left = m.members; left; left &= left - 1) {
        const uint32_t value = warp[__builtin_ctz(left)].at.value;
        votes |= value ? left & -left : 0;
        if (m.kind == MEET_REDUCE)
            reduced = left == m.members ? value : combine((warp_reduction)m.source, reduced, value);
    }
    for (uint32_t left = m.members; left; left &= left - 1) {
        lane *l = &warp[__builtin_ctz(left)];
        l->answer = m.kind == MEET_SHUFFLE  ? warp[l->at.source].at.value
                    : m.kind == MEET_REDUCE ? reduced
                                            : votes;
        l->doing = RUNNING;
    }
}

static void pass_barrier(shared_memory *shared, unsigned first, uint32_t members) {
    shared_order(shared, first, members);
    standin_count(members ? COUNT_WARP_BARRIERS : COUNT_BLOCK_BARRIERS, 1);
    standin_count(COUNT_BARRIERS, 1);
}

bool release_warp(lane *lanes, unsigned first, unsigned count, shared_memory *shared) {
    bool released = false;
    for (unsigned k = 0; k < count; k++) {
        const meeting m = lanes[first + k].at;
        if (lanes[first + k].doing != WAITING || m.kind == MEET_BLOCK ||
            (m.members & -m.members) != 1U << k || !is_complete(lanes + first, count, m))
            continue;
        answer(lanes + first, m);
        if (m.kind == MEET_WARP) pass_barrier(shared, first, m.members);
        standin_count(COUNT_VOTES, m.kind == MEET_VOTE);
        released = true;
    }
    return released;
}

bool release_block(lane *lanes, unsigned count, shared_memory *shared) {
    uint32_t total = 0;
    for (unsigned k = 0; k < count; k++) {
        if (lanes[k].at.kind != MEET_BLOCK || !has_come(&lanes[k], lanes->at)) return false;
        total += lanes[k].at.value != 0;
    }
    for (unsigned k = 0; k < count; k++) {
        lanes[k].answer = total;
        lanes[k].doing = RUNNING;
    }
    pass_barrier(shared, 0, 0);
    return true;
}
