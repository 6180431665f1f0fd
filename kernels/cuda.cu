/* The entry points of a kernel that NVRTC specialises. A lane is one thread, or a team. */
#define SPECIALISED
#include "job.h"
#include "problem.h"

#include "method/scheme.h"
#include "program/groups.h"

#ifdef IN_TEAM
#include "program/teams.h"
#endif
#include "programs.h"

#include "driver/loop.h"

#include "driver/copies.h"
#include "driver/slots.h"

#ifdef IN_CREW
#include "driver/tasks.h"
#endif

#ifdef STAGED
#include "driver/staged.h"
#else
KERNEL int work_on(state *s, const launch &on) { return run_lanes(s, on.budget); }
#endif

#ifndef KERNEL_BOUNDS
#define KERNEL_BOUNDS
#endif
#if __CUDA_ARCH__ < 700
#undef __grid_constant__
#define __grid_constant__
#endif

/* Which of the launch's lone threads or teams this is; one past the last for a spare thread. */
KERNEL int own_place(const launch &on) {
#ifdef IN_TEAM
    return team_index() < TEAMS ? blockIdx.x * TEAMS + team_index() : on.threads;
#else
    return blockIdx.x * blockDim.x + threadIdx.x;
#endif
}

extern "C" __global__ void KERNEL_BOUNDS birk_kernel(const __grid_constant__ job work,
                                                     const __grid_constant__ launch on) {
    const int thread = own_place(on);
    state lane, *s = &lane;
    s->neighbours = __ballot_sync(~0U, thread < on.threads);
    if (thread >= on.threads) return;
    const int slot = on.order[thread];
    s->work = &work;
#ifdef IN_TEAM
    place_arrays(s, slot_start(on, slot) + PITCH(SLOT_SCALARS));
#endif
#ifdef IN_CREW
    if (own_warp() > 0) {
        while (share_task(&work, s->slot)) continue;
        return;
    }
#endif
#ifdef STAGED
    s->row_pivots = on.row_pivots + (long long)thread * STATES * on.row_pivot_pitch;
    s->row_pivot_pitch = on.row_pivot_pitch;
#endif
    s->exhausted = 0;
    exchange_slot(s, on, slot, false);
    fill_guards(s);
    if (work_on(s, on)) count_up(s, COUNTER_BUSY, 1);
    check_guards(s);
    exchange_slot(s, on, slot, true);
    if (is_leader()) on.busy[slot] = has_systems(s);
    if (on.phase == PHASE_CLOSE && has_systems(s)) tally(s, TALLY_BUSY);
#ifdef IN_CREW
    call_crew(s, {.kind = TASK_DISMISS});
#endif
}
