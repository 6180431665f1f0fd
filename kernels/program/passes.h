/* Runs a packed program: in each pass, the lanes of a warp evaluate 32 expression trees of one
 * shape. host/passes/ makes the table, and the macro PASS_SHAPES with a PASS for each shape.
 *
 * A pass is a row of the table: words of 16 bytes for each lane, with the lanes side by side so
 * that loads coalesce. A lane's words hold fields, whose places are counted in 16 bits:
 *   - at place 0 the code of the shape, which all lanes share;
 *   - the cell or the output that takes the result, with 0 for neither;
 *   - the cell of each leaf, and the coefficients.
 * A cell is given by its offset in bytes, and an output by its index plus 1. Both take 16 bits, or
 * 32 in a wide row. A coefficient takes 64 bits, or the upper 16 if it is 0 or a power of two. */
#ifndef BIRK_KERNELS_PROGRAM_PASSES_H
#define BIRK_KERNELS_PROGRAM_PASSES_H

#include "lanes/maths.h"

enum { CODE_END, CODE_BARRIER, CODE_JUMP };

/* A product that does not round, so that a sum may fuse it and give the same result. */
struct exact_product {
    double coefficient, factor;
    __device__ operator double() const { return coefficient * factor; }
};
KERNEL double plus(double a, double b) { return a + b; }
KERNEL double plus(double a, exact_product b) { return fma(b.coefficient, b.factor, a); }
KERNEL double plus(exact_product a, double b) { return plus(b, a); }
KERNEL double plus(exact_product a, exact_product b) { return plus((double)a, b); }
KERNEL double squared(double a) { return a * a; }

/* Cells by their offsets in bytes. An address in shared memory takes only 32 bits. */
template <bool IS_SHARED> struct pass_cells {
    char *base;
    __device__ pass_cells(double *first) : base((char *)first) {}
    __device__ double load(unsigned offset) const { return *(double *)(base + offset); }
    __device__ void store(unsigned offset, double x) const { *(double *)(base + offset) = x; }
};
template <> struct pass_cells<true> {
    unsigned base;
    __device__ pass_cells(double *first) : base(__cvta_generic_to_shared(first)) {}
    __device__ double load(unsigned offset) const {
        double x;
        asm volatile("ld.shared.f64 %0, [%1];" : "=d"(x) : "r"(base + offset));
        return x;
    }
    __device__ void store(unsigned offset, double x) const {
        asm volatile("st.shared.f64 [%0], %1;" : : "r"(base + offset), "d"(x) : "memory");
    }
};

/* A lane's words of one row. Every place is a constant, so they stay in registers. */
template <int WORDS, bool IS_WIDE> struct pass_row {
    uint4 words[WORDS];
    __device__ unsigned pair(int place) const {
        const uint4 w = words[place / 8];
        return place % 8 < 2 ? w.x : place % 8 < 4 ? w.y : place % 8 < 6 ? w.z : w.w;
    }
    __device__ unsigned index(int place) const {
        return IS_WIDE ? pair(place) : place % 2 ? pair(place) >> 16 : pair(place) & 0xffff;
    }
    __device__ double times(int place, double x) const {
        return __hiloint2double(pair(place + 2), pair(place)) * x;
    }
    __device__ exact_product exactly_times(int place, double x) const {
        return {__hiloint2double(place % 2 ? pair(place) & 0xffff0000 : pair(place) << 16, 0), x};
    }
};

struct pass_runner {
    const uint4 *row;
    uint4 head; /* the row's first word, which is fetched a pass ahead */
    const double *numbers;

    __device__ void advance(int words) { head = __ldg(row += 32 * words); }
    template <int WORDS, bool IS_WIDE> __device__ pass_row<WORDS, IS_WIDE> take_row() {
        pass_row<WORDS, IS_WIDE> r = {head};
        UNROLLED for (int k = 1; k < WORDS; k++) r.words[k] = __ldg(row + 32 * k);
        advance(WORDS);
        return r;
    }
    __device__ double table(double index, double first) const {
        return op_table(numbers + (int)first, index);
    }
};

/* A place of 0 means that the shape has no such field. */
#define LEAF(name, place) const double name = cells.load(r.index(place));
#define PASS(code, words, is_wide, to_cell, to_output, leaves, ...) \
    case code: {                                                    \
        const auto r = p.take_row<words, is_wide>();                \
        const unsigned cell = to_cell ? r.index(to_cell) : 0,       \
                       output = to_output ? r.index(to_output) : 0; \
        if (cell | output) {                                        \
            leaves const double value = __VA_ARGS__;                \
            if (cell)                                               \
                cells.store(cell, value);                           \
            else                                                    \
                outputs.store(output *pitch, value);                \
        }                                                           \
        __syncwarp();                                               \
        break;                                                      \
    }

/* All lanes of a warp call this, and all warps of the block if the program was dealt to several.
 * The frame starts with 1, t, y and the held values, of which only the 1 survives. The caller has
 * the barriers before and after. */
KERNEL void run_passes(const int *table, int start, int warp, const double *numbers, double *frame,
                       double *out, int out_stride) {
    const pass_cells<FRAMES_ARE_SHARED> cells(frame);
    pass_cells<OUTPUTS_ARE_SHARED> outputs(out);
    const unsigned pitch = out_stride * sizeof(double);
    outputs.base -= pitch;
    pass_runner p = {(const uint4 *)(table + start) + threadIdx.x % 32, {}, numbers};
    p.advance(warp);
    for (;;) {
        switch (p.head.x & 0xffff) {
        case CODE_END: return;
        case CODE_BARRIER:
            p.advance(1);
            __syncthreads();
            break;
        case CODE_JUMP:
            p.advance(p.head.y);
            break;
            PASS_SHAPES
        default: __builtin_unreachable();
        }
    }
}

#undef LEAF
#undef PASS

#endif
