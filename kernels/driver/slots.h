/* Where a GPU keeps its systems between launches.
 *
 * A slot in device memory holds a system's scalars and then its arrays. Those of a warp's lone
 * threads are interleaved. A small system is loaded into registers for the launch, and a large one
 * works in the slot. A team loads what the host has given a place in shared memory. */
#ifndef BIRK_KERNELS_DRIVER_SLOTS_H
#define BIRK_KERNELS_DRIVER_SLOTS_H

#include "state.h"

#define PLUS_USED(type, name, used) +((used) != 0)
#define SLOT_SCALARS (0 PROGRESS(PLUS_USED) ATTEMPT(PLUS_USED))
#ifdef IN_WORKSPACE
#define SLOT_LENGTH (SLOT_SCALARS ALL_ARRAYS(PLUS_LENGTH))
#else
#define SLOT_LENGTH                                                        \
    (SLOT_SCALARS LASTING_ARRAYS(PLUS_LENGTH) COARSE_ARRAYS(PLUS_LENGTH) + \
     !ADAPTIVE * STATES * STAGES)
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

#define EXCHANGE_PROGRESS(type, name, used) cell = exchange(cell, saving, s->now.name, used);
#define EXCHANGE_ATTEMPT(type, name, used) cell = exchange(cell, saving, s->step.name, used);

#if defined(IN_TEAM)
KERNEL vec move_to_shared(vec in_slot, int place, int kept, bool saving) {
    if (place < 0) return in_slot;
    const vec shared = block_memory + threadIdx.x / TEAM * TEAM_REALS + place;
    EACH (i, kept) (saving ? in_slot : shared)[i] = (saving ? shared : in_slot)[i];
    return shared;
}

#define MOVE_ARRAY(name, length, ...)                                                 \
    s->name = move_to_shared(cell, SHARED_AT_##name, is_kept ? (length) : 0, saving); \
    cell += WITH_GUARD(length);

KERNEL void exchange_arrays(state *s, double *cell, bool saving) {
    bool is_kept = true;
    LASTING_ARRAYS(MOVE_ARRAY)
    COARSE_ARRAYS(MOVE_ARRAY)
    if (!ADAPTIVE) move_to_shared(cell, SHARED_AT_z, STATES * STAGES, saving);
    is_kept = false;
    ATTEMPT_ARRAYS(MOVE_ARRAY)
    OVERLAID_ARRAYS(MOVE_ARRAY)
}
#elif defined(IN_WORKSPACE)
KERNEL void exchange_arrays(state *s, double *cell, bool saving) { place_arrays(s, vec{cell}); }
#else
#define EXCHANGE_ARRAY(name, length) \
    EACH (i, length) cell = exchange(cell, saving, s->name[i], true);

KERNEL void exchange_arrays(state *s, double *cell, bool saving) {
    EACH (k, EVENTS) HELD(HELD_FIRING, k) = 0.0; /* so that they need no registers meanwhile */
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
    PROGRESS(EXCHANGE_PROGRESS)
    ATTEMPT(EXCHANGE_ATTEMPT)
#ifdef STAGED
    s->matrices = on.matrices + slot * STAGES * PITCH((long long)STATES * STATES);
    s->vectors = on.vectors + slot * STAGES * PITCH(STATES);
#endif
    exchange_arrays(s, cell, saving);
    if (!saving) team_wait(); /* the leader must not save what another has yet to load */
}

#endif
