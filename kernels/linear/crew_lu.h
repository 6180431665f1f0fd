/* The sparse LU of a crew. Each matrix has a warp, which follows a table of passes.
 *
 * In a pass each lane takes products away from one target, and then finishes it. A target with many
 * products has followers: the next few lanes, which take a share of them. A lane with nothing to do
 * works on a cell that holds 0. The last TRAILING rows and columns would take a pass for each
 * pivot, so that block is inverted instead. The host's side is in host/lu/passes.c. */
#ifndef BIRK_KERNELS_LINEAR_CREW_LU_H
#define BIRK_KERNELS_LINEAR_CREW_LU_H

#include "lanes/crew.h"
#include "linear/assembly.h"

/* The block lies last among the entries, row by row, with one more row for its right-hand side. */
#define BLOCK_START (FACTOR_ENTRIES - (TRAILING + 1) * TRAILING)
#define ZERO_CELL (BLOCK_START - 1)

/* The table starts with each entry's row among the factors, and then the states of the block. */
KERNEL int own_block_state(const int *table) { return __ldg(table + FACTOR_ENTRIES + team_rank()); }

/* A real or a complex number of a plane. */
template <typename number, int parts> struct alignas(parts * sizeof(number)) plane_cell {
    static constexpr blocking KIND = {parts == 1, parts};
    number part[parts];

    __device__ void subtract(plane_cell a, plane_cell b) {
        subtract_blocks(KIND, parts, part, a.part, b.part);
    }
    __device__ void multiply(plane_cell a) { multiply_blocks(KIND, parts, part, a.part); }
    __device__ void invert() { invert_blocks(KIND, parts, part); }
    __device__ void negate() {
        for (number &x : part) x = -x;
    }
    __device__ void add_from_lane(int apart, bool wanted) {
        for (number &x : part)
            if (const number other = __shfl_down_sync(~0U, x, apart); wanted) x += other;
    }
};

/* Two neighbours in the block, which one instruction loads. */
template <typename cell> struct alignas(sizeof(cell) < 16 ? 2 * sizeof(cell) : 16) cell_pair {
    cell first, second;
};

struct lu_row {
    static constexpr int QUADS = LU_FIELDS * LU_INDEX_BITS / 128;
    uint4 quads[QUADS];

    /* Leaves `at` on the next row. */
    __device__ void fetch(const uint4 *&at) {
        for (uint4 &quad : quads) quad = __ldg(at), at += WARP;
    }
    __device__ unsigned operator[](int field) const {
        const unsigned word = ((const unsigned *)quads)[field * LU_INDEX_BITS / 32];
        return LU_INDEX_BITS == 32 ? word : field % 2 ? word >> 16 : word & 0xffff;
    }
};

/* Each row is fetched while the one before it is at work. */
template <typename cell>
KERNEL void run_lu_passes(const uint4 *&at, lu_row &ahead, int passes, cell *cells) {
    ROLLED for (; passes > 0; passes--) {
        const lu_row head = ahead;
        ahead.fetch(at);
        cell x = cells[head[PASS_TARGET]];
        UNROLLED for (int k = PASS_PAIRS; k < LU_FIELDS; k += 2)
            x.subtract(cells[head[k]], cells[head[k + 1]]);
        unsigned control = head[PASS_CONTROL];
        ROLLED for (; control >= PASS_FURTHER_ROW; control -= PASS_FURTHER_ROW) {
            const lu_row row = ahead;
            ahead.fetch(at);
            UNROLLED for (int k = 0; k < LU_FIELDS; k += 2)
                x.subtract(cells[row[k]], cells[row[k + 1]]);
        }
        ROLLED for (unsigned apart = 1; apart <= control; apart *= 2)
            x.add_from_lane(apart, apart <= head[PASS_FOLLOWERS]);
        if (head[PASS_TARGET] != ZERO_CELL) {
            if (head[PASS_PIVOT] == head[PASS_TARGET])
                x.invert();
            else if (head[PASS_PIVOT] != ZERO_CELL)
                x.multiply(cells[head[PASS_PIVOT]]);
            cells[head[PASS_TARGET]] = x;
        }
        team_wait();
    }
}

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
                x.first.subtract(multiplier, above.first);
                x.second.subtract(multiplier, above.second);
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

/* One copy of the passes' code serves the factorisation and both substitutions. */
template <typename cell> OUTLINED void work_on_plane(const int *table, cell *cells, bool solves) {
    if (IS_SHARED(cells->part)) __builtin_assume(__isShared(cells));
    const int own_state = own_block_state(table);
    const uint4 *at = (const uint4 *)(table + (solves ? LU_SOLVE_START : LU_FACTOR_START));
    lu_row ahead;
    ahead.fetch(at += team_rank());
    ROLLED for (int backward = 0;; backward = 1) {
        run_lu_passes(at, ahead,
                      backward ? LU_BACKWARD_PASSES
                      : solves ? LU_FORWARD_PASSES
                               : LU_FACTOR_PASSES,
                      cells);
        if (backward) return;
        if (!solves) return invert_block(cells, own_state);
        solve_block(cells, own_state);
    }
}

template <typename number>
KERNEL void work_on_matrix(state *s, const scheme *m, number *planes, int matrix, bool solves) {
    number *const plane = planes + plane_start(m, matrix);
    if (matrix < m->reals)
        work_on_plane(s->work->lu_table, (plane_cell<number, 1> *)plane, solves);
    else
        work_on_plane(s->work->lu_table, (plane_cell<number, 2> *)plane, solves);
}

/* The task that all warps do. */
KERNEL void share_lu(state *s, const scheme *m, auto *planes, bool solves) {
    if (!solves) {
        assemble_entries(s, m, planes);
        crew_wait();
    }
    EACH_WARP (matrix, matrices_in(m, m->stages)) work_on_matrix(s, m, planes, matrix, solves);
}

KERNEL void call_for_lu(state *s, const scheme *m, int kind, auto *planes) {
    call_crew(s, {.kind = kind, .is_second = m != FIRST, .is_single = sizeof *planes == 4});
}

KERNEL void factor_matrices(state *s, const scheme *m, auto *planes) {
    call_for_lu(s, m, TASK_FACTOR, planes);
}

/* For the unknowns that follow the factors. The first matrix alone needs no crew. */
KERNEL void solve_matrices(state *s, const scheme *m, int blocks, auto *planes) {
    if (matrices_in(m, blocks) == 1)
        work_on_matrix(s, m, planes, 0, true);
    else
        call_for_lu(s, m, TASK_SOLVE, planes);
}

#endif
