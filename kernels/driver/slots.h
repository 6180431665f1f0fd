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
#if defined(IN_TEAM)
#define SLOT_LENGTH (PITCH(SLOT_SCALARS) + SLOT_ARRAY_REALS)
#elif defined(IN_WORKSPACE)
#define SLOT_LENGTH (SLOT_SCALARS ALL_ARRAYS(PLUS_LENGTH))
#else
#define SLOT_LENGTH                                                        \
    (SLOT_SCALARS LASTING_ARRAYS(PLUS_LENGTH) COARSE_ARRAYS(PLUS_LENGTH) + \
     !ADAPTIVE * STATES * STAGES + MIXED * (0 FACTOR_ARRAYS(PLUS_LENGTH)))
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
/* The host has given each array a place in the slot, in shared memory, or in both. */
KERNEL double *shared_cell(int place) { return block_memory + team_index() * TEAM_REALS + place; }
#define PLACE_ARRAY(name, ...)                                                 \
    s->name = (decltype(s->name))(SHARED_AT_##name < 0 ? slot + SLOT_AT_##name \
                                                       : shared_cell(SHARED_AT_##name));

KERNEL void place_arrays(state *s, double *slot) {
    s->slot = slot;
    ALL_ARRAYS(PLACE_ARRAY)
#ifdef IN_MIXED_PRECISION
    SINGLE_ARRAYS(PLACE_ARRAY)
#endif
}

template <typename field>
KERNEL void exchange_array(field *shared, double *in_slot, int length, bool saving) {
    field *const kept = (field *)in_slot;
    team_wait();
    ROLLED for (int i = team_rank(); i < length; i += TEAM) {
        (saving ? kept : shared)[i] = (saving ? shared : kept)[i];
    }
}
#define EXCHANGE_ARRAY(name, length) \
    if (SHARED_AT_##name >= 0) exchange_array(s->name, s->slot + SLOT_AT_##name, length, saving);

KERNEL void exchange_arrays(state *s, double *cell, bool saving) {
    LASTING_ARRAYS(EXCHANGE_ARRAY)
    COARSE_ARRAYS(EXCHANGE_ARRAY)
    if (!ADAPTIVE) EXCHANGE_ARRAY(z, STATES * STAGES)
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
#ifdef IN_MIXED_PRECISION
    s->factors = {cell};
#endif
}
#endif

KERNEL double *slot_start(const launch &on, long long slot) {
    return on.memory + slot / SLOTS_INTERLEAVED * SLOTS_INTERLEAVED * SLOT_LENGTH +
           slot % SLOTS_INTERLEAVED;
}

/* Loads or saves a slot. A slot of zeros is an idle lane. */
KERNEL void exchange_slot(state *s, const launch &on, long long slot, bool saving) {
    double *cell = slot_start(on, slot);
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
