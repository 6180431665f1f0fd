/* The sparse LU of a CPU's lanes, or of a lone GPU thread: unrolled when it is short, and else
 * following a table. */
#ifndef BIRK_KERNELS_LINEAR_LONE_LU_H
#define BIRK_KERNELS_LINEAR_LONE_LU_H

#include "linear/assembly.h"
#include "linear/lu_table.h"

#ifdef UNROLLED_FACTOR
#define FACTOR_STEP(...) lu_step(factors, all, m->stages, factors, __VA_ARGS__);
#define SOLVE_STEP(...) lu_step(factors, all, blocks, unknowns, __VA_ARGS__);

KERNEL void factor_matrices(state *s, const scheme *m, ANY_VEC factors) {
    const blocking all = {m->reals, m->stages};
    assemble_entries(s, m, factors);
    UNROLLED_FACTOR(FACTOR_STEP)
}

KERNEL void substitute(state *s, const scheme *m, int blocks, ANY_VEC factors, ANY_VEC unknowns) {
    const blocking all = {m->reals, m->stages};
    UNROLLED_SOLVE(SOLVE_STEP)
}
#else
KERNEL void factor_matrices(state *s, const scheme *m, vec factors) {
    const blocking all = {m->reals, m->stages};
    BY_SCHEME(m, assemble_entries(s, m, factors));
    factor_by_table(s, all, factors);
}

KERNEL void substitute(state *s, const scheme *m, int blocks, vec factors, vec unknowns) {
    const blocking all = {m->reals, m->stages};
    solve_by_table(s, all, blocks, factors, unknowns);
}
#endif

/* For the unknowns that follow the factors. */
KERNEL void solve_matrices(state *s, const scheme *m, int blocks, ANY_VEC factors) {
    substitute(s, m, blocks, factors, factors + cell_of(m, UNKNOWN(0), 0));
}

#endif
