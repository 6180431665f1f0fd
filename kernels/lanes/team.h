/* Loops over a system's arrays, which the threads of a GPU team share.
 *
 * Each of a team's threads holds all of the system's scalars, and so takes the same branches. Only
 * within EACH do they differ: there a thread may write no element but its own, and a scalar that it
 * changes must go through a reduction afterwards. Outside, they may read any element and write
 * none. The reductions do not depend on their order, so the results of a team and of a lone
 * thread are bitwise identical. */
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
/* A team is part of a warp, or a whole block. Then a number for each warp comes first here. */
extern __shared__ double block_memory[];

KERNEL int team_rank(void) { return threadIdx.x % TEAM; }
KERNEL unsigned team_in_warp(void) {
    return TEAM >= WARP ? ~0U : ((1U << TEAM % WARP) - 1) << threadIdx.x % WARP / TEAM * TEAM;
}

/* Returns 0, for EACH's sake. */
KERNEL int team_wait(void) {
    if (TEAM > WARP)
        __syncthreads();
    else
        __syncwarp(team_in_warp());
    return 0;
}

KERNEL int team_count(mask m) {
    return TEAM > WARP ? __syncthreads_count(m & 1)
                       : __popc(__ballot_sync(team_in_warp(), m & 1) & team_in_warp());
}
KERNEL mask team_any(mask m) { return team_count(m) != 0; }
KERNEL mask team_odd(mask m) { return team_count(m) & 1; }
/* Of values that are 0 or not a number. */
KERNEL real team_nan(real x) { return pick(team_any(x != 0.0), NOT_A_NUMBER, ZERO); }

/* Of values that are numbers. */
KERNEL real team_largest(real x) {
    UNROLLED for (int apart = (TEAM < WARP ? TEAM : WARP) / 2; apart; apart /= 2) x =
        larger(x, __shfl_xor_sync(team_in_warp(), x, apart));
    if (TEAM <= WARP) return x;
    team_wait();
    if (threadIdx.x % WARP == 0) block_memory[threadIdx.x / WARP] = x;
    team_wait();
    UNROLLED for (int warp = 0; warp < TEAM / WARP; warp++) x = larger(x, block_memory[warp]);
    return x;
}

#define EACH(i, count)                                                     \
    for (int open = (count) > 0 && !team_wait(); open; open = team_wait()) \
    ROLLED for (int i = team_rank(); i < (count); i += TEAM)
#else
KERNEL int team_rank(void) { return 0; }
KERNEL int team_wait(void) { return 0; }
KERNEL mask team_any(mask m) { return m; }
KERNEL mask team_odd(mask m) { return m; }
KERNEL real team_nan(real x) { return x; }
KERNEL real team_largest(real x) { return x; }
#define EACH ALONG
#endif

/* One thread writes what is the same for all: to the job, or with ONCE to an array. */
KERNEL int is_leader(void) { return team_rank() == 0; }
#define ONCE EACH (only, 1)

#endif
