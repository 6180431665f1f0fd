/* The sparse LU of a team of lanes. Each matrix has a lane, and all of them run the same unrolled
 * operations, each on its own plane. */
#ifndef BIRK_KERNELS_LINEAR_LANE_LU_H
#define BIRK_KERNELS_LINEAR_LANE_LU_H

#include "linear/assembly.h"

KERNEL void factor_matrices(state *s, const scheme *m, auto *planes) {
    const blocking all = {0, 2};
    const int blocks = 2;
    assemble_entries(s, m, planes);
    EACH (matrix, matrices_in(m, m->stages)) {
        auto *const factors = planes + plane_start(m, matrix);
        UNROLLED_FACTOR
    }
}

/* The unknowns stay in registers meanwhile. A real matrix alone needs no imaginary parts. */
template <int blocks> KERNEL void solve_plane(auto *factors) {
    const blocking all = {blocks == 1, 2};
    auto *const given = factors + 2 * UNKNOWN(0);
    ELEMENT_OF(factors) unknowns[2 * STATES];
    UNROLLED for (int k = 0; k < 2 * STATES; k += 2 / blocks) unknowns[k] = given[k];
    UNROLLED_SOLVE
    UNROLLED for (int k = 0; k < 2 * STATES; k += 2 / blocks) given[k] = unknowns[k];
}

/* The teams of a warp lie an odd number of doubles apart, so only floats can be loaded in pairs. */
template <int blocks> OUTLINED void solve_own_plane(auto *factors) {
    if (IS_SHARED(factors)) __builtin_assume(__isShared(factors));
    solve_plane<blocks>((decltype(factors))__builtin_assume_aligned(factors, sizeof(double)));
}

/* For the unknowns that follow the factors. */
KERNEL void solve_matrices(state *s, const scheme *m, int blocks, auto *planes) {
    EACH (matrix, matrices_in(m, blocks)) {
        if (blocks <= m->reals)
            solve_own_plane<1>(planes + plane_start(m, matrix));
        else
            solve_own_plane<2>(planes + plane_start(m, matrix));
    }
}

#endif
