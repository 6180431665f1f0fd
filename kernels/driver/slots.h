/* Where a GPU keeps its systems between launches.
 *
 * A slot in device memory holds a system's scalars and then its arrays. Those of a warp's lone
 * threads are interleaved. A small system is loaded into registers for the launch, and a large one
 * works in the slot. A team loads what the host has given a place in shared memory. */
#ifndef BIRK_KERNELS_DRIVER_SLOTS_H
#define BIRK_KERNELS_DRIVER_SLOTS_H

#include "state.h"

/* The fields that outlast a launch: X(name, whether this kernel uses it). Another would only take
 * up a register. */
/* clang-format off */
#define PROGRESS_REALS(X)                                                                          \
    X(t, 1) X(origin, ADAPTIVE) X(elapsed, 1) X(t0, 1) X(t1, 1) X(h, 1)               \
    X(fit_h, ADAPTIVE) X(residual, ALGEBRAIC) X(steps, 1)    \
    X(grid, !ADAPTIVE) X(due, RECORDS)
#define PROGRESS_WORDS(X)                                                                          \
    X(status, 1) X(fit_anchor, ADAPTIVE) X(last_h, ADAPTIVE) X(last_level, ADAPTIVE)               \
    X(caution, POLES) X(misses, 1) X(stalls, ROOTS + ALGEBRAIC) X(bad_pivots, 1) X(loaded, 1)     \
    X(live, 1) X(restarting, 1) X(starting, 1) X(settling, ALGEBRAIC) X(fresh, 1) X(guessing, 1)   \
    X(met_undefined, ADAPTIVE) X(delicate, ADAPTIVE) X(row, TIMED + RECORDS) X(rejected, ADAPTIVE)           \
    X(system, 1) X(iterations, 1) X(factorisations, 1) X(record, RECORDS)                   \
    X(stale, ALGEBRAIC) X(stopping, ALGEBRAIC) X(cascading, WAITING) X(undisturbed, SENSITIVE)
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

#define SLOTS_INTERLEAVED (TEAM ? 1 : WARP)

template <typename field> KERNEL double *exchange(double *cell, bool saving, field &x, bool used) {
    if (!saving) x = used ? *(field *)cell : field();
    if (saving && used && is_leader()) *(field *)cell = x;
    return cell + (used ? SLOTS_INTERLEAVED : 0);
}

#define EXCHANGE_PROGRESS(name, used) cell = exchange(cell, saving, s->now.name, used);
#define EXCHANGE_ATTEMPT(name, used) cell = exchange(cell, saving, s->step.name, used);

#if defined(IN_TEAM)
KERNEL vec move_to_shared(vec in_slot, int place, int kept, bool saving) {
    if (place < 0) return in_slot;
    const vec shared = block_memory + threadIdx.x / TEAM * TEAM_REALS + place;
    EACH (i, kept) (saving ? in_slot : shared)[i] = (saving ? shared : in_slot)[i];
    return shared;
}

#define MOVE_ARRAY(name, length)                                                      \
    s->name = move_to_shared(cell, SHARED_AT_##name, is_kept ? (length) : 0, saving); \
    cell += (length);

KERNEL void exchange_arrays(state *s, double *cell, bool saving) {
    bool is_kept = true;
    LASTING_ARRAYS(MOVE_ARRAY)
    COARSE_ARRAYS(MOVE_ARRAY)
    if (!ADAPTIVE) move_to_shared(cell, SHARED_AT_z, STATES * STAGES, saving);
    is_kept = false;
    ATTEMPT_ARRAYS(MOVE_ARRAY)
}
#elif defined(IN_WORKSPACE)
KERNEL void exchange_arrays(state *s, double *cell, bool saving) { place_arrays(s, vec{cell}); }
#else
#define EXCHANGE_ARRAY(name, length) \
    EACH (i, length) cell = exchange(cell, saving, s->name[i], true);

KERNEL void exchange_arrays(state *s, double *cell, bool saving) {
    EACH (k, EVENTS) s->held[HELD_FIRED + k] = 0.0; /* so that they need no registers meanwhile */
    LASTING_ARRAYS(EXCHANGE_ARRAY)
    COARSE_ARRAYS(EXCHANGE_ARRAY)
    if (!ADAPTIVE) {
        EXCHANGE_ARRAY(z, STATES * STAGES)
    }
}
#endif

/* Loads or saves a slot. A slot of zeros is an idle lane. */
KERNEL void exchange_slot(state *s, const launch &on, long long slot, bool saving) {
    double *cell = on.memory + slot / SLOTS_INTERLEAVED * SLOTS_INTERLEAVED * SLOT_LENGTH +
                   slot % SLOTS_INTERLEAVED;
    PROGRESS_REALS(EXCHANGE_PROGRESS)
    PROGRESS_WORDS(EXCHANGE_PROGRESS)
    ATTEMPT_REALS(EXCHANGE_ATTEMPT)
    ATTEMPT_WORDS(EXCHANGE_ATTEMPT)
#ifdef STAGED
    s->matrices = on.matrices + slot * STAGES * PITCH((long long)STATES * STATES);
    s->vectors = on.vectors + slot * STAGES * PITCH(STATES);
#endif
    exchange_arrays(s, cell, saving);
    if (!saving) team_wait(); /* the leader must not save what another has yet to load */
}

#endif
