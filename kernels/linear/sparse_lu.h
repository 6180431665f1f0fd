/* Sparse LU without row pivoting, as the list of operations of the host's symbolic factorisation.
 * The diagonal ends up inverted. */
#ifndef BIRK_KERNELS_LINEAR_SPARSE_LU_H
#define BIRK_KERNELS_LINEAR_SPARSE_LU_H

#include "linear/trailing_block.h"

#define ENTRY(k) (s->factors + (k)*m->stages)

#ifdef IN_TEAM
KERNEL void follow_levels(state *s, const scheme *m, int blocks, vec targets, int start) {
    const blocking all = {m->reals, m->stages};
    const int *table = s->work->lu_table, *level = table + start;
    ROLLED for (int records; (records = *level++); level += records, team_wait()) {
        ROLLED for (int k = team_rank(); k < records; k += TEAM)
            lu_record(s, all, blocks, targets, table + level[k]);
    }
}

KERNEL void factor_by_table(state *s, const scheme *m) {
    follow_levels(s, m, m->stages, s->factors, s->work->solve_start);
}
KERNEL void solve_by_table(state *s, const scheme *m, int blocks) {
    follow_levels(s, m, blocks, s->linear, s->work->solve_end);
}
#else
INLINED void lu_records(state *s, blocking m, int blocks, vec targets, const int *at,
                        const int *end) {
    while (at < end) at = lu_record(s, m, blocks, targets, at);
}

/* Where the scheme is not a constant, Radau IIA's usual ones get loops of their own. */
KERNEL void follow_table(state *s, const scheme *m, int blocks, vec targets, int from, int to) {
    const int *at = s->work->lu_table + from, *end = s->work->lu_table + to;
#ifndef SPECIALISED
    if (m->reals == 1 && blocks == 1)
        lu_records(s, (blocking){1, m->stages}, 1, targets, at, end);
    else if (m->reals == 1 && blocks == 3)
        lu_records(s, (blocking){1, m->stages}, 3, targets, at, end);
    else if (m->reals == 1 && blocks == 5)
        lu_records(s, (blocking){1, m->stages}, 5, targets, at, end);
    else if (m->reals == 1 && blocks == 7)
        lu_records(s, (blocking){1, m->stages}, 7, targets, at, end);
    else
#endif
    {
        const blocking all = {m->reals, m->stages};
        lu_records(s, all, blocks, targets, at, end);
    }
}

KERNEL void factor_by_table(state *s, const scheme *m) {
    follow_table(s, m, m->stages, s->factors, 0, s->work->solve_start);
    if (TRAILING)
        factor_trailing_block(s->factors, s->work->lu_table + s->work->solve_end, TRAILING,
                              m->reals, m->stages);
}
KERNEL void solve_by_table(state *s, const scheme *m, int blocks) {
    follow_table(s, m, blocks, s->linear, s->work->solve_start, s->work->solve_end);
}
#endif

INLINED void sparse_assemble(state *s, const scheme *m) {
    EACH (k, FACTOR_ENTRIES) {
        real entry = k < ENTRIES ? -(s->step.h * s->jacobian[k]) : ZERO;
        EACH_STAGE (j, m) {
            real part = j >= m->reals && (j - m->reals) % 2 == 1 ? ZERO : entry;
            ENTRY(k)[j] = k < DIFFERENTIAL ? part + m->eigenvalue[j] : part;
        }
    }
}

/* A pivot is bad if it cancels, or if it has grown so that its own entry is lost in it. Neither
 * test depends on the states' units. */
#define PIVOT_RANGE 1e9

INLINED mask has_bad_pivot(state *s, const scheme *m) {
    const int blocks = m->stages;
    real probe = ZERO, most = ZERO, least = ONE;
    EACH (i, STATES) {
        real mass = i < DIFFERENTIAL ? ONE : ZERO;
        real own = mass + magnitude(s->step.h * s->jacobian[i]);
        real high = ZERO, low = splat(LARGEST);
        EACH_STAGE (j, m) {
            if (j >= m->reals && (j - m->reals) % 2 == 1) continue;
            real inverse = magnitude(ENTRY(i)[j]);
            if (j >= m->reals && j + 1 < blocks) inverse += magnitude(ENTRY(i)[j + 1]);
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
    BY_SCHEME(m, sparse_assemble(s, m));
#ifdef UNROLLED_FACTOR
    const blocking all = {m->reals, m->stages};
    UNROLLED_FACTOR
#else
    factor_by_table(s, m);
#endif
    BY_SCHEME(m, s->step.bad_pivot |= s->step.iterating & has_bad_pivot(s, m));
}

KERNEL void sparse_solve(state *s, const scheme *m, int blocks) {
#ifdef UNROLLED_SOLVE
    const blocking all = {m->reals, m->stages};
    UNROLLED_SOLVE
#else
    solve_by_table(s, m, blocks);
#endif
}

#endif
