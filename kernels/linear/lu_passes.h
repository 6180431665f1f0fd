/* The passes of a crew's LU, which host/lu/passes.c packs.
 *
 * In a pass each lane of a warp takes products away from one target, and then finishes it. A target
 * with many products has followers: the next few lanes, which take a share of them. A lane with
 * nothing to do works on a cell that holds 0. */
#ifndef BIRK_KERNELS_LINEAR_LU_PASSES_H
#define BIRK_KERNELS_LINEAR_LU_PASSES_H

#include "linear/plane.h"

struct lu_row {
    uint4 words[LU_FIELDS * LU_INDEX_BITS / 128];

    __device__ unsigned operator[](int field) const {
        const unsigned word = ((const unsigned *)words)[field * LU_INDEX_BITS / 32];
        return LU_INDEX_BITS == 32 ? word : field % 2 ? word >> 16 : word & 0xffff;
    }
};

/* Each row is fetched while the `lead` before it are at work. */
template <int lead> struct lu_rows {
    const uint4 *at;
    lu_row ahead[lead];

    __device__ lu_rows(const int *first) : at((const uint4 *)first + team_rank()) {
        UNROLLED for (int k = 0; k < lead; k++) next();
    }
    __device__ lu_row next() {
        const lu_row taken = ahead[0];
        UNROLLED for (int k = 1; k < lead; k++) ahead[k - 1] = ahead[k];
        for (uint4 &word : ahead[lead - 1].words) word = __ldg(at), at += WARP;
        return taken;
    }
};

enum { IN_FACTORING, IN_FORWARD, IN_BACKWARD };
enum { FROM_TABLE = -1 };

/* `products` and `followers` are the most of any lane, unless the table is to say so. */
template <int phase, int products, int followers, typename cell>
KERNEL void run_lu_pass(auto &rows, cell *cells) {
    constexpr bool is_known = products != FROM_TABLE;
    const lu_row head = rows.next();
    const unsigned target = head[PASS_TARGET], pivot = head[PASS_PIVOT];
    const int farthest = is_known ? followers : head[PASS_CONTROL] % PASS_PRODUCT;
    int left = is_known ? products : head[PASS_CONTROL] / PASS_PRODUCT;
    cell x = gather(cells, target);
    const auto subtract_two = [&](lu_row row, int first) {
        UNROLLED for (int k = first; k < first + 4; k += 2, left--) if (!is_known || left > 0)
            x.subtract(gather(cells, row[k]), gather(cells, row[k + 1]));
    };
    subtract_two(head, PASS_PAIRS);
#pragma unroll(is_known ? WARP : 1)
    while (left > 0) {
        const lu_row row = rows.next();
        subtract_two(row, 0);
        if (left > 0) subtract_two(row, 4);
    }
#pragma unroll(is_known ? WARP : 1)
    for (int apart = 1; apart <= farthest; apart *= 2) x.add_from_lane(apart, head[PASS_LAST_LANE]);
    if (target != ZERO_CELL) {
        if (phase == IN_FACTORING && pivot == target)
            x.invert();
        else if (phase == IN_BACKWARD || (phase == IN_FACTORING && pivot != ZERO_CELL))
            x.multiply(gather(cells, pivot));
        cells[target] = x;
    }
    team_wait();
}

template <int phase, typename cell> KERNEL void run_lu_passes(auto &rows, cell *cells, int count) {
    ROLLED for (; count > 0; count--) run_lu_pass<phase, FROM_TABLE, FROM_TABLE>(rows, cells);
}

#endif
