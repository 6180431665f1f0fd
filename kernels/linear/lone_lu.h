/* The sparse LU of a CPU's lanes, or of a lone GPU thread: unrolled when it is short, and else
 * following a table. */
#ifndef BIRK_KERNELS_LINEAR_LONE_LU_H
#define BIRK_KERNELS_LINEAR_LONE_LU_H

#include "linear/assembly.h"

#ifdef UNROLLED_FACTOR
KERNEL void factor_matrices(state *s, const scheme *m, ANY_VEC factors) {
    const blocking all = {m->reals, m->stages};
    const int blocks = m->stages;
    assemble_entries(s, m, factors);
    UNROLLED_FACTOR
}

KERNEL void substitute(state *s, const scheme *m, int blocks, ANY_VEC factors, ANY_VEC unknowns) {
    const blocking all = {m->reals, m->stages};
    UNROLLED_SOLVE
}
#else
#include "linear/trailing_block.h"

INLINED void lu_records(vec factors, blocking m, int blocks, vec targets, const int *at,
                        const int *end) {
    while (at < end) at = lu_record(factors, m, blocks, targets, at);
}

/* Where the scheme is not a constant, Radau IIA's usual ones get loops of their own. */
KERNEL void follow_table(vec factors, const scheme *m, int blocks, vec targets, const int *at,
                         const int *end) {
#ifndef SPECIALISED
    if (m->reals == 1 && blocks == 1)
        lu_records(factors, (blocking){1, m->stages}, 1, targets, at, end);
    else if (m->reals == 1 && blocks == 3)
        lu_records(factors, (blocking){1, m->stages}, 3, targets, at, end);
    else if (m->reals == 1 && blocks == 5)
        lu_records(factors, (blocking){1, m->stages}, 5, targets, at, end);
    else if (m->reals == 1 && blocks == 7)
        lu_records(factors, (blocking){1, m->stages}, 7, targets, at, end);
    else
#endif
    {
        const blocking all = {m->reals, m->stages};
        lu_records(factors, all, blocks, targets, at, end);
    }
}

KERNEL void factor_matrices(state *s, const scheme *m, vec factors) {
    const int *table = s->work->lu_table;
    BY_SCHEME(m, assemble_entries(s, m, factors));
    follow_table(factors, m, m->stages, factors, table, table + s->work->solve_start);
    if (TRAILING)
        factor_trailing_block(factors, table + s->work->solve_end, TRAILING, m->reals, m->stages);
}

KERNEL void substitute(state *s, const scheme *m, int blocks, vec factors, vec unknowns) {
    const int *table = s->work->lu_table;
    follow_table(factors, m, blocks, unknowns, table + s->work->solve_start,
                 table + s->work->solve_end);
}
#endif

/* For the unknowns that follow the factors. */
KERNEL void solve_matrices(state *s, const scheme *m, int blocks, ANY_VEC factors) {
    substitute(s, m, blocks, factors, factors + cell_of(m, UNKNOWN(0), 0));
}

#endif
