/* Sparse LU without row pivoting, by the operations of the host's symbolic factorisation. The
 * diagonal ends up inverted. Each layout has its own factor_matrices() and solve_matrices(). */
#ifndef BIRK_KERNELS_LINEAR_SPARSE_LU_H
#define BIRK_KERNELS_LINEAR_SPARSE_LU_H

#include "linear/assembly.h"
#include "linear/lu_table.h"

#if defined(IN_CREW)
#include "linear/crew_lu.h"
#elif defined(IN_TEAM)
#include "linear/lane_lu.h"
#else
#include "linear/lone_lu.h"
#endif

/* A pivot is bad if it cancels, or if it has grown so that its own entry is lost in it. Neither
 * test depends on the states' units. */
INLINED mask has_bad_pivot(state *s, const scheme *m) {
    real probe = ZERO, most = ZERO, least = ONE;
    EACH (i, STATES) {
        const real own = (i < DIFFERENTIAL ? ONE : ZERO) + magnitude(own_term(s, i));
        real high = ZERO, low = splat(LARGEST);
        EACH_STAGE (j, m) {
            if (is_imaginary(m, j)) continue;
            real inverse = magnitude(s->factors[cell_of(m, i, j)]);
            if (j >= m->reals) inverse += magnitude(s->factors[cell_of(m, i, j + 1)]);
            probe += inverse;
            high = larger(inverse, high);
            low = smaller(inverse, low);
        }
        most = larger(high * (i < DIFFERENTIAL ? ONE : own), most);
        least = smaller(low * own, least);
    }
    return team_any(~(is_finite(probe) & (most < PIVOT_RANGE) & (least > 1.0 / PIVOT_RANGE)));
}

KERNEL void sparse_factor(state *s, const scheme *m) {
    factor_matrices(s, m, s->factors);
    BY_SCHEME(m, s->step.bad_pivot |= s->step.iterating & has_bad_pivot(s, m));
}

/* Solves in s->linear, for the first `blocks` stages. */
KERNEL void sparse_solve(state *s, const scheme *m, int blocks) {
#ifdef IN_TEAM
    EACH (i, STATES) put_row(m, blocks, s->factors, UNKNOWN(i), s->linear + i * m->stages);
    solve_matrices(s, m, blocks, s->factors);
    EACH (i, STATES) get_row(m, blocks, s->factors, UNKNOWN(i), s->linear + i * m->stages);
#else
    substitute(s, m, blocks, s->factors, s->linear);
#endif
}

#endif
