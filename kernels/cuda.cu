/* The entry points of a kernel that NVRTC specialises. A lane is one thread, or a team. */
#define SPECIALISED
#include "job.h"
#include "problem.h"

#ifdef STAGED
#define ENTRY_FIELDS            \
    double *matrices, *vectors; \
    const int *row_pivots;      \
    int row_pivot_pitch;
#endif
#include "program/opcodes.h"
#include "state.h"

#ifdef IN_TEAM
#include "program/levels.h"
#else
#include "program/groups.h"
#endif
#include "programs.h"

#include "driver/loop.h"

#include "driver/slots.h"

#ifdef STAGED
#include "driver/staged.h"
#else
KERNEL int work_on(state *s, const launch &on) { return run_lanes(s, on.budget); }
#endif

#if __CUDA_ARCH__ < 700
#undef __grid_constant__
#define __grid_constant__
#endif

extern "C" __global__ void birk_kernel(const __grid_constant__ job work,
                                       const __grid_constant__ launch on) {
    int thread = (blockIdx.x * blockDim.x + threadIdx.x) / GREATER(TEAM, 1);
    if (thread >= on.threads) return;
    int slot = on.order[thread];
    state lane, *s = &lane;
    s->work = &work;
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
}

/* One thread for each row. */
extern "C" __global__ void birk_key_columns(const key_columns all) {
    const long long row = (long long)blockIdx.x * blockDim.x + threadIdx.x;
    if (row >= all.count * all.times) return;
    const long long system = (long long)((double)row / (double)all.times);
    long long *cells = all.rows + row * all.row_width;
    cells[0] = all.first + system;
    const long long *key = all.inputs + system * all.input_width + all.first_key;
    ROLLED for (int k = 0; k < all.keys; k++) cells[1 + k] = key[k];
}
