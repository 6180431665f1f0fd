/* The sparse LU of a team of lanes. Each matrix has a lane, and all of them run the same unrolled
 * operations, each on its own plane. */
#ifndef BIRK_KERNELS_LINEAR_LANE_LU_H
#define BIRK_KERNELS_LINEAR_LANE_LU_H

#include "linear/assembly.h"
#include "linear/lu_table.h"

/* The fall-back of mixed precision runs too seldom to be worth its time to compile. */
template <typename number> constexpr bool IS_UNROLLED = !MIXED || sizeof(number) == sizeof(float);

/* The teams of a warp lie an odd number of doubles apart, so only floats can be loaded in pairs. */
template <typename number> KERNEL number *as_plane(number *factors) {
#if __CUDACC_VER_MAJOR__ * 100 + __CUDACC_VER_MINOR__ >= 1204 /* NVRTC 12.0 crashes on both. */
    if (IS_SHARED(factors)) __builtin_assume(__isShared(factors));
#endif
    return (number *)__builtin_assume_aligned(factors, sizeof(double));
}

#define FACTOR_STEP(...) lu_step(factors, {0, 2}, 2, factors, __VA_ARGS__);
#define SOLVE_STEP(...) lu_step(factors, {blocks == 1, 2}, blocks, unknowns, __VA_ARGS__);

OUTLINED void factor_plane(auto *plane) {
    auto *const factors = as_plane(plane);
    UNROLLED_FACTOR(FACTOR_STEP)
}

template <typename number> KERNEL void factor_matrices(state *s, const scheme *m, number *planes) {
    assemble_entries(s, m, planes);
    EACH (matrix, matrices_in(m, m->stages)) {
        if constexpr (IS_UNROLLED<number>)
            factor_plane(planes + plane_start(m, matrix));
        else
            factor_by_table(s, {0, 2}, planes + plane_start(m, matrix));
    }
}

/* The unknowns stay in registers meanwhile. A real matrix alone needs no imaginary parts. */
template <int blocks> OUTLINED void solve_plane(auto *plane) {
    auto *const factors = as_plane(plane);
    auto *const given = factors + 2 * UNKNOWN(0);
    ELEMENT_OF(factors) unknowns[2 * STATES];
    UNROLLED for (int k = 0; k < 2 * STATES; k += 2 / blocks) unknowns[k] = given[k];
    UNROLLED_SOLVE(SOLVE_STEP)
    UNROLLED for (int k = 0; k < 2 * STATES; k += 2 / blocks) given[k] = unknowns[k];
}

/* For the unknowns that follow the factors. */
template <typename number>
KERNEL void solve_matrices(state *s, const scheme *m, int blocks, number *planes) {
    EACH (matrix, matrices_in(m, blocks)) {
        number *const plane = planes + plane_start(m, matrix);
        if constexpr (!IS_UNROLLED<number>)
            solve_by_table(s, {0, 2}, 2, plane, plane + 2 * UNKNOWN(0));
        else if (blocks <= m->reals)
            solve_plane<1>(plane);
        else
            solve_plane<2>(plane);
    }
}

#endif
