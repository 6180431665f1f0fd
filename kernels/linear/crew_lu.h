/* The sparse LU of a crew. Each matrix has a warp, which runs the passes of lu_passes.h. The last
 * TRAILING rows and columns would take a pass for each pivot, so that block is inverted instead. */
#ifndef BIRK_KERNELS_LINEAR_CREW_LU_H
#define BIRK_KERNELS_LINEAR_CREW_LU_H

#include "lanes/crew.h"
#include "linear/assembly.h"
#include "linear/lu_passes.h"

/* The table starts with each entry's row among the factors, and then the states of the block. */
KERNEL int own_block_state(const int *table) { return __ldg(table + FACTOR_ENTRIES + team_rank()); }

/* Gauss-Jordan elimination in place, with a lane for each row. Its pivots are those of the LU. A
 * row is not divided by its pivot until it is used, so the pivot's row rests while others read it.
 */
template <typename cell> KERNEL void invert_block(cell *cells, int own_state) {
    cell *const own = cells + BLOCK_START + team_rank() * TRAILING;
    ROLLED for (int k = 0; k < TRAILING; k++) {
        const cell *const pivot_row = cells + BLOCK_START + k * TRAILING;
        cell inverse = pivot_row[k];
        inverse.invert();
        if (team_rank() != k && team_rank() < TRAILING) {
            cell multiplier = own[k];
            multiplier.multiply(inverse);
            UNROLLED for (int j = 0; j < TRAILING / 2; j++) {
                const cell_pair<cell> above = ((const cell_pair<cell> *)pivot_row)[j];
                cell_pair<cell> x = ((cell_pair<cell> *)own)[j];
                x.first.subtract(above.first, multiplier);
                x.second.subtract(above.second, multiplier);
                ((cell_pair<cell> *)own)[j] = x;
            }
            multiplier.negate();
            own[k] = multiplier;
        }
        team_wait();
        if (team_rank() == k) own[k] = cell{1}, cells[own_state] = inverse;
    }
    team_wait();
}

template <typename cell> KERNEL void solve_block(cell *cells, int own_state) {
    cell *const given = cells + BLOCK_START + TRAILING * TRAILING;
    const cell *const own = cells + BLOCK_START + team_rank() * TRAILING;
    EACH (row, TRAILING) {
        cell x = cells[UNKNOWN(own_state)];
        x.negate();
        given[row] = x;
    }
    EACH (row, TRAILING) {
        cell x = {};
        UNROLLED for (int j = 0; j < TRAILING / 2; j++) {
            const cell_pair<cell> a = ((const cell_pair<cell> *)own)[j],
                                  b = ((const cell_pair<cell> *)given)[j];
            x.subtract(a.first, b.first);
            x.subtract(a.second, b.second);
        }
        x.multiply(cells[own_state]);
        cells[UNKNOWN(own_state)] = x;
    }
}

template <typename cell> OUTLINED void factor_plane(const int *table, cell *cells) {
    if (IS_SHARED(cells->part)) __builtin_assume(__isShared(cells));
    const int own_state = own_block_state(table);
    lu_rows<1> rows(table + LU_FACTOR_START);
    run_lu_passes<IN_FACTORING>(rows, cells, LU_FACTOR_PASSES);
    invert_block(cells, own_state);
}

/* A solve of few passes has code for each, unless it is the seldom used one in double precision. */
template <typename cell> OUTLINED void solve_plane(const int *table, cell *cells) {
    if (IS_SHARED(cells->part)) __builtin_assume(__isShared(cells));
    const int own_state = own_block_state(table);
#ifdef LU_SOLVE_SHAPES
    if constexpr (!MIXED || sizeof cells->part[0] == sizeof(float)) {
        lu_rows<LU_LEAD> rows(table + LU_SOLVE_START);
#define LU_PASS(...) run_lu_pass<__VA_ARGS__>(rows, cells);
        LU_SOLVE_SHAPES(LU_PASS, solve_block(cells, own_state);)
        return;
    }
#endif
    lu_rows<1> rows(table + LU_SOLVE_START);
    run_lu_passes<IN_FORWARD>(rows, cells, LU_FORWARD_PASSES);
    solve_block(cells, own_state);
    run_lu_passes<IN_BACKWARD>(rows, cells, LU_BACKWARD_PASSES);
}

template <typename cell> KERNEL void work_on_plane(state *s, cell *cells, bool solves) {
    solves ? solve_plane(s->work->lu_table, cells) : factor_plane(s->work->lu_table, cells);
}

template <typename number>
KERNEL void work_on_matrix(state *s, const scheme *m, number *planes, int matrix, bool solves) {
    number *const plane = planes + plane_start(m, matrix);
    if (matrix < m->reals)
        work_on_plane(s, (plane_cell<number, 1> *)plane, solves);
    else
        work_on_plane(s, (plane_cell<number, 2> *)plane, solves);
}

/* The task that all warps do. */
KERNEL void share_lu(state *s, const scheme *m, auto *planes, bool solves) {
    if (!solves) {
        assemble_entries(s, m, planes);
        crew_wait();
    }
    EACH_WARP (matrix, matrices_in(m, m->stages)) work_on_matrix(s, m, planes, matrix, solves);
}

KERNEL void factor_matrices(state *s, const scheme *m, double *planes) {
    call_crew(s, {.kind = TASK_FACTOR, .is_second = m != FIRST});
}

/* Both are for the unknowns that follow the factors. The first matrix alone needs no crew. In
 * single precision the others are solved only within a task. */
KERNEL void solve_matrices(state *s, const scheme *m, int blocks, float *planes) {
    work_on_matrix(s, m, planes, 0, true);
}

KERNEL void solve_matrices(state *s, const scheme *m, int blocks, double *planes) {
    if (matrices_in(m, blocks) == 1)
        work_on_matrix(s, m, planes, 0, true);
    else
        call_crew(s, {.kind = TASK_SOLVE, .is_second = m != FIRST});
}

#endif
