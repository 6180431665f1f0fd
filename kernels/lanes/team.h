/* Loops over a system's arrays, which the threads of a GPU team share. A team is some neighbouring
 * lanes of a warp, or a whole warp; crew.h gives the latter further warps.
 *
 * Each of a team's threads holds all of the system's scalars, and so takes the same branches. Only
 * within EACH do they differ: there a thread may write no element but its own, and a scalar that it
 * changes must go through a reduction afterwards. Outside, they may read any element and write
 * none. The reductions do not depend on the order of their terms. */
#ifndef BIRK_KERNELS_LANES_TEAM_H
#define BIRK_KERNELS_LANES_TEAM_H

#include "lanes/lanes.h"

/* A loop that every thread runs whole, as a sum must be. Small systems are unrolled throughout, so
 * that their arrays can live in registers. */
#ifdef SMALL
#define ALONG(i, count) UNROLLED for (int i = 0; i < (count); i++)
#else
#define ALONG(i, count) ROLLED for (int i = 0; i < (count); i++)
#endif

#ifdef IN_TEAM
extern __shared__ __align__(16) double block_memory[];

/* A block is one warp of teams, or one team with its crew. */
KERNEL int team_rank(void) { return threadIdx.x % TEAM; }
KERNEL int team_index(void) { return CREW ? 0 : threadIdx.x / TEAM; }
KERNEL unsigned team_lanes(void) { return (unsigned)((1ULL << TEAM) - 1) << team_index() * TEAM; }

/* Returns 0, for EACH's sake. */
KERNEL int team_wait(void) {
    __syncwarp(team_lanes());
    return 0;
}

KERNEL mask team_any(mask m) { return __any_sync(team_lanes(), any(m)); }
KERNEL mask team_odd(mask m) { return __popc(__ballot_sync(team_lanes(), any(m)) & team_lanes()); }

/* Of values that are numbers. It does no harm that a thread may meet some of them twice. */
KERNEL auto team_largest(auto x) {
    UNROLLED for (int apart = 1; apart < TEAM; apart *= 2) {
        const auto other =
            TEAM == WARP
                ? __shfl_xor_sync(team_lanes(), x, apart)
                : __shfl_sync(team_lanes(), x, team_index() * TEAM + (team_rank() + apart) % TEAM);
        x = other > x ? other : x;
    }
    return x;
}

/* Counting the rounds from 0 lets the compiler unroll them, with constant offsets. */
/* clang-format off */
#define SHARED_LOOP(i, count, own, threads, UNROLLING)                                             \
    UNROLLING for (int first_item = 0; first_item < (count); first_item += (threads))              \
        if (const int i = first_item + (own);                                                      \
            ((count) % (threads) == 0) | (first_item + (threads) <= (count)) | (i < (count)))
/* clang-format on */

#define EACH(i, count)                                                     \
    for (int open = (count) > 0 && !team_wait(); open; open = team_wait()) \
    SHARED_LOOP(i, count, team_rank(), TEAM, _Pragma("unroll(TEAM_UNROLLING)"))
#else
KERNEL int team_rank(void) { return 0; }
KERNEL int team_wait(void) { return 0; }
KERNEL mask team_any(mask m) { return m; }
KERNEL mask team_odd(mask m) { return m; }
KERNEL ANY_REAL team_largest(ANY_REAL x) { return x; }
#define EACH ALONG
#endif

/* For the loops of a task, which all warps of a crew share; see crew.h. */
#ifndef IN_CREW
#define EACH_IN_CREW EACH
#endif

/* One thread writes what is the same for all: to the job, or with ONCE to an array. */
KERNEL int is_leader(void) { return team_rank() == 0; }
#define ONCE EACH (only, 1)

#endif
