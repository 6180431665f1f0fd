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

#include "interpreter.h"
#include "programs.h"

#include "step.h"

/* clang-format off */
#define PROGRESS_REALS(X)                                                                          \
    X(system) X(row) X(t) X(origin) X(elapsed) X(t0) X(t1) X(h) X(fit_h) X(residual) X(steps)      \
    X(rejected) X(iterations) X(factorisations) X(grid)
#define PROGRESS_WORDS(X)                                                                          \
    X(status) X(fit_anchor) X(last_h) X(last_level) X(caution) X(misses) X(stalls) X(bad_pivots)   \
    X(loaded) X(live) X(restarting) X(starting) X(settling) X(fresh) X(guessing) X(met_undefined) \
    X(delicate)
#define ATTEMPT_REALS(X)                                                                           \
    X(h) X(t_end) X(error)
#define ATTEMPT_WORDS(X)                                                                           \
    X(correction) X(round) X(taking) X(iterating) X(converged) X(not_finite) X(bad_pivot)
/* clang-format on */

#define PLUS_ONE(name) +1
#define PLUS_LENGTH(name, length) +(length)
static_assert(sizeof(progress) ==
                  (8 * (0 PROGRESS_REALS(PLUS_ONE)) + 4 * (0 PROGRESS_WORDS(PLUS_ONE)) + 7) / 8 * 8,
              "a field of progress is not saved");
static_assert(sizeof(attempt) ==
                  (8 * (0 ATTEMPT_REALS(PLUS_ONE)) + 4 * (0 ATTEMPT_WORDS(PLUS_ONE)) + 7) / 8 * 8,
              "a field of attempt is not saved");

/* Only a staged attempt is cut by launches, and only fixed steps keep their stages. */
#ifdef STAGED
#define SLOT_ATTEMPT (0 ATTEMPT_REALS(PLUS_ONE) ATTEMPT_WORDS(PLUS_ONE))
#else
#define SLOT_ATTEMPT 0
#endif
#define SLOT_LASTING                                                                            \
    (SLOT_ATTEMPT PROGRESS_REALS(PLUS_ONE) PROGRESS_WORDS(PLUS_ONE) LASTING_ARRAYS(PLUS_LENGTH) \
         COARSE_ARRAYS(PLUS_LENGTH))
#ifdef IN_WORKSPACE
#define SLOT_LENGTH (SLOT_LASTING ATTEMPT_ARRAYS(PLUS_LENGTH))
#else
#define SLOT_LENGTH (SLOT_LASTING + !ADAPTIVE * STATES * STAGES)
#endif

/* The host reads this to size the slots. */
extern "C" {
__device__ long long birk_slot_length = SLOT_LENGTH;
}

template <typename field> KERNEL double *exchange(double *cell, bool saving, field &x) {
    if (saving)
        *(field *)cell = x;
    else
        x = *(field *)cell;
    return cell + WORKSPACE_WIDTH;
}

#define EXCHANGE_PROGRESS(name) cell = exchange(cell, saving, s->now.name);
#define EXCHANGE_ATTEMPT(name) cell = exchange(cell, saving, s->step.name);
#define EXCHANGE_ARRAY(name, length) \
    EACH (i, length) cell = exchange(cell, saving, s->name[i]);

/* Loads or saves a slot. A slot of zeros is an idle lane. */
KERNEL void exchange_slot(state *s, const launch &on, long long slot, bool saving) {
    double *cell =
        on.memory + slot / WORKSPACE_WIDTH * WORKSPACE_WIDTH * SLOT_LENGTH + slot % WORKSPACE_WIDTH;
    PROGRESS_REALS(EXCHANGE_PROGRESS)
    PROGRESS_WORDS(EXCHANGE_PROGRESS)
#ifdef STAGED
    ATTEMPT_REALS(EXCHANGE_ATTEMPT)
    ATTEMPT_WORDS(EXCHANGE_ATTEMPT)
    s->matrices = on.matrices + slot * STAGES * PITCH((long long)STATES * STATES);
    s->vectors = on.vectors + slot * STAGES * PITCH(STATES);
#endif
#ifdef IN_WORKSPACE
    place_arrays(s, vec{cell});
#else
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
    s->next = s->end = 0; /* a thread claims one system at a time */
    exchange_slot(s, on, slot, false);
    if (work_on(s, on)) fetch_add(work.counters + COUNTER_BUSY, 1);
    exchange_slot(s, on, slot, true);
    on.busy[slot] = any(s->now.loaded);
}
