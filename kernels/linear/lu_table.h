/* The sparse LU from its table, which lists the operations by their targets; see host/lu/table.h.
 */
#ifndef BIRK_KERNELS_LINEAR_LU_TABLE_H
#define BIRK_KERNELS_LINEAR_LU_TABLE_H

#include "linear/trailing_block.h"

INLINED void lu_records(vec factors, blocking m, int blocks, vec targets, const int *at,
                        const int *end) {
    while (at < end) at = lu_record(factors, m, blocks, targets, at);
}

/* Where the scheme is not a constant, Radau IIA's usual ones get loops of their own. */
KERNEL void follow_table(vec factors, blocking m, int blocks, vec targets, const int *at,
                         const int *end) {
#ifndef SPECIALISED
    if (m.reals == 1 && blocks == 1)
        lu_records(factors, (blocking){1, m.stages}, 1, targets, at, end);
    else if (m.reals == 1 && blocks == 3)
        lu_records(factors, (blocking){1, m.stages}, 3, targets, at, end);
    else if (m.reals == 1 && blocks == 5)
        lu_records(factors, (blocking){1, m.stages}, 5, targets, at, end);
    else if (m.reals == 1 && blocks == 7)
        lu_records(factors, (blocking){1, m.stages}, 7, targets, at, end);
    else
#endif
        lu_records(factors, m, blocks, targets, at, end);
}

KERNEL void factor_by_table(state *s, blocking m, vec factors) {
    const int *table = s->work->lu_table;
    follow_table(factors, m, m.stages, factors, table, table + s->work->solve_start);
    if (TRAILING)
        factor_trailing_block(factors, table + s->work->solve_end, TRAILING, m.reals, m.stages);
}

KERNEL void solve_by_table(state *s, blocking m, int blocks, vec factors, vec unknowns) {
    const int *table = s->work->lu_table;
    follow_table(factors, m, blocks, unknowns, table + s->work->solve_start,
                 table + s->work->solve_end);
}

#endif
