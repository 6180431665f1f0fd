/* One matrix of a crew, real or complex, in either precision. */
#ifndef BIRK_KERNELS_LINEAR_PLANE_H
#define BIRK_KERNELS_LINEAR_PLANE_H

#include "linear/storage.h"

/* The inverted block lies last among the entries, row by row, with one more row for its right-hand
 * side. A cell that holds 0 comes before it. */
#define BLOCK_START (FACTOR_ENTRIES - (TRAILING + 1) * TRAILING)
#define ZERO_CELL (BLOCK_START - 1)

/* Adds the x of a lane that is so far above, unless that is past the last lane. The shuffle itself
 * can tell that, though not through CUDA's function. */
KERNEL void add_from_above(float &x, int apart, int last_lane) {
    asm volatile("{ .reg .pred within; .reg .f32 other;\n"
                 "shfl.sync.down.b32 other|within, %0, %1, %2, -1;\n"
                 "@within add.rn.f32 %0, %0, other; }"
                 : "+f"(x)
                 : "r"(apart), "r"(last_lane));
}

KERNEL void add_from_above(double &x, int apart, int last_lane) {
    const double other = __shfl_down_sync(~0U, x, apart);
    if (team_rank() + apart <= last_lane) x += other;
}

template <typename number, int parts> struct alignas(parts * sizeof(number)) plane_cell {
    number part[parts];

    __device__ void subtract(plane_cell a, plane_cell b) {
        subtract_blocks({parts == 1, parts}, parts, part, a.part, b.part);
    }
    __device__ void multiply(plane_cell a) {
        multiply_blocks({parts == 1, parts}, parts, part, a.part);
    }
    __device__ void invert() { invert_blocks({parts == 1, parts}, parts, part); }
    __device__ void negate() {
        for (number &x : part) x = -x;
    }
    __device__ void add_from_lane(int apart, int last_lane) {
        for (number &x : part) add_from_above(x, apart, last_lane);
    }
};

/* Two neighbours, which one instruction loads. */
template <typename cell> struct alignas(sizeof(cell) < 16 ? 2 * sizeof(cell) : 16) cell_pair {
    cell first, second;
};

/* A cell by an index from a table. The compiler would take twice the instructions, as it makes all
 * addresses in 64 bits. */
template <int parts>
KERNEL plane_cell<float, parts> gather(const plane_cell<float, parts> *cells, unsigned index) {
    if (!IS_SHARED(cells->part)) return cells[index];
    plane_cell<float, parts> x;
    unsigned at = __cvta_generic_to_shared(cells);
    asm("mad.lo.u32 %0, %1, %2, %3;" : "=r"(at) : "r"(index), "n"(4 * parts), "r"(at));
    if (parts == 1)
        asm volatile("ld.shared.f32 %0, [%1];" : "=f"(x.part[0]) : "r"(at));
    else
        asm volatile("ld.shared.v2.f32 {%0, %1}, [%2];"
                     : "=f"(x.part[0]), "=f"(x.part[parts - 1])
                     : "r"(at));
    return x;
}

template <int parts>
KERNEL plane_cell<double, parts> gather(const plane_cell<double, parts> *cells, unsigned index) {
    return cells[index];
}

#endif
