/* The entry points of a kernel that NVRTC specialises. One thread is one lane.
 *
 * A thread's slot in device memory holds its scalars and then its arrays, interleaved by warp. A
 * small system is loaded into registers for the launch; a large one works in the slot. */
#define SPECIALISED
#include "job.h"
#include "problem.h"

#ifdef STAGED
#define ENTRY_FIELDS            \
    double *matrices, *vectors; \
    const int *exchanges;       \
    int exchange_pitch;
#endif
#include "state.h"

#include "batches.h"
#include "programs.h"

#include "step.h"

/* The fields that outlast a launch: X(name, whether this kernel uses it). Another would only take
 * up a register. */
/* clang-format off */
#define PROGRESS_REALS(X)                                                                          \
    X(t, 1) X(origin, ADAPTIVE) X(elapsed, 1) X(t0, 1) X(t1, 1) X(h, 1)               \
    X(fit_h, ADAPTIVE) X(residual, ALGEBRAIC) X(steps, 1)    \
    X(grid, !ADAPTIVE)
#define PROGRESS_WORDS(X)                                                                          \
    X(status, 1) X(fit_anchor, ADAPTIVE) X(last_h, ADAPTIVE) X(last_level, ADAPTIVE)               \
    X(caution, POLES) X(misses, 1) X(stalls, GUARDS + ALGEBRAIC) X(bad_pivots, 1) X(loaded, 1)     \
    X(live, 1) X(restarting, 1) X(starting, 1) X(settling, ALGEBRAIC) X(fresh, 1) X(guessing, 1)   \
    X(met_undefined, ADAPTIVE) X(delicate, ADAPTIVE) X(row, TIMED) X(rejected, ADAPTIVE)           \
    X(system, 1) X(iterations, 1) X(factorisations, 1)
#define ATTEMPT_REALS(X)                                                                           \
    X(h, CUT) X(t_end, CUT)
#define ATTEMPT_WORDS(X)                                                                           \
    X(correction, CUT) X(round, CUT) X(taking, CUT) X(iterating, CUT) X(converged, CUT)            \
    X(not_finite, CUT) X(bad_pivot, CUT) X(error, CUT)
/* clang-format on */

/* Only a staged attempt is cut by launches. */
#define CUT (LINEAR == LINEAR_LIBRARY)

#define PLUS_ONE(name, used) +1
#define PLUS_USED(name, used) +((used) != 0)
#define PLUS_LENGTH(name, length) +(length)
static_assert(sizeof(progress) ==
                  (8 * (0 PROGRESS_REALS(PLUS_ONE)) + 4 * (0 PROGRESS_WORDS(PLUS_ONE)) + 7) / 8 * 8,
              "a field of progress is not saved");
static_assert(sizeof(attempt) ==
                  (8 * (0 ATTEMPT_REALS(PLUS_ONE)) + 4 * (0 ATTEMPT_WORDS(PLUS_ONE)) + 7) / 8 * 8,
              "a field of attempt is not saved");

#define SLOT_LASTING                                                                \
    (0 PROGRESS_REALS(PLUS_USED) PROGRESS_WORDS(PLUS_USED) ATTEMPT_REALS(PLUS_USED) \
         ATTEMPT_WORDS(PLUS_USED) LASTING_ARRAYS(PLUS_LENGTH) COARSE_ARRAYS(PLUS_LENGTH))
#ifdef IN_WORKSPACE
#define SLOT_LENGTH (SLOT_LASTING ATTEMPT_ARRAYS(PLUS_LENGTH))
#else
#define SLOT_LENGTH (SLOT_LASTING + !ADAPTIVE * STATES * STAGES)
#endif

/* The host reads this to size the slots. */
extern "C" {
__device__ long long birk_slot_length = SLOT_LENGTH;
}

template <typename field> KERNEL double *exchange(double *cell, bool saving, field &x, bool used) {
    if (!saving) x = used ? *(field *)cell : field();
    if (saving && used) *(field *)cell = x;
    return cell + (used ? WORKSPACE_WIDTH : 0);
}

#define EXCHANGE_PROGRESS(name, used) cell = exchange(cell, saving, s->now.name, used);
#define EXCHANGE_ATTEMPT(name, used) cell = exchange(cell, saving, s->step.name, used);
#define EXCHANGE_ARRAY(name, length) \
    EACH (i, length) cell = exchange(cell, saving, s->name[i], true);

/* Loads or saves a slot. A slot of zeros is an idle lane. */
KERNEL void exchange_slot(state *s, const launch &on, long long slot, bool saving) {
    double *cell =
        on.memory + slot / WORKSPACE_WIDTH * WORKSPACE_WIDTH * SLOT_LENGTH + slot % WORKSPACE_WIDTH;
    PROGRESS_REALS(EXCHANGE_PROGRESS)
    PROGRESS_WORDS(EXCHANGE_PROGRESS)
    ATTEMPT_REALS(EXCHANGE_ATTEMPT)
    ATTEMPT_WORDS(EXCHANGE_ATTEMPT)
#ifdef STAGED
    s->matrices = on.matrices + slot * STAGES * PITCH((long long)STATES * STATES);
    s->vectors = on.vectors + slot * STAGES * PITCH(STATES);
#endif
#ifdef IN_WORKSPACE
    place_arrays(s, vec{cell});
#else
    EACH (k, EVENTS) s->held[HELD_FIRED + k] = 0.0; /* so that they need no registers meanwhile */
    LASTING_ARRAYS(EXCHANGE_ARRAY)
    COARSE_ARRAYS(EXCHANGE_ARRAY)
    if (!ADAPTIVE) {
        EXCHANGE_ARRAY(z, STATES * STAGES)
    }
#endif
}

#ifdef STAGED
#include "staged.h"
#else
KERNEL int work_on(state *s, const launch &on) { return run_lanes(s, on.budget); }
#endif

#if __CUDA_ARCH__ < 700
#undef __grid_constant__
#define __grid_constant__
#endif

extern "C" __global__ void birk_kernel(const __grid_constant__ job work,
                                       const __grid_constant__ launch on) {
    int thread = blockIdx.x * blockDim.x + threadIdx.x;
    if (thread >= on.threads) return;
    int slot = on.order[thread];
    state lane, *s = &lane;
    s->work = &work;
#ifdef STAGED
    s->exchanges = on.exchanges + (long long)thread * STATES * on.exchange_pitch;
    s->exchange_pitch = on.exchange_pitch;
#endif
    s->exhausted = 0;
    exchange_slot(s, on, slot, false);
    if (work_on(s, on)) fetch_add(work.counters + COUNTER_BUSY, 1);
    exchange_slot(s, on, slot, true);
    on.busy[slot] = any(s->now.loaded);
    if (on.phase == PHASE_CLOSE && any(s->now.loaded)) tally(s, TALLY_BUSY);
}

/* One thread for each row. */
extern "C" __global__ void birk_stamp(const stamp all) {
    const long long row = (long long)blockIdx.x * blockDim.x + threadIdx.x;
    if (row >= all.count * all.times) return;
    const long long system = (long long)((double)row / (double)all.times);
    long long *cells = all.rows + row * all.row_width;
    cells[0] = all.first + system;
    ROLLED for (int k = all.first_input; k < all.input_width; k++) cells[1 + k - all.first_input] =
        all.inputs[system * all.input_width + k];
}
