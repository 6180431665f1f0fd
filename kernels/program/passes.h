/* Runs a packed program: in each pass, the lanes of a warp evaluate 32 expression trees of one
 * shape. host/passes/ makes the table, and the macro PASS_SHAPES with a case for each routine.
 *
 * A row of the table is words of 16 bytes for each lane, with the lanes side by side so that loads
 * coalesce. Its first 16 bits choose the routine, which knows where in the row each field lies:
 *   - a cell is its offset in bytes, and an output its index plus 1, in 16 or 32 bits;
 *   - a coefficient is a double, or only its upper 16 bits if it is 0 or a small power of two.
 * A lane whose result goes to 0 is idle. */
#ifndef BIRK_KERNELS_PROGRAM_PASSES_H
#define BIRK_KERNELS_PROGRAM_PASSES_H

#include "lanes/maths.h"

/* These are the routines that are no passes; see host/passes/routines.h. */
enum { CODE_END, CODE_BARRIER, CODE_JUMP };

/* Fields by their types, so that each gets the shortest way to an address. */
template <unsigned VALUE> struct constant_field {
    __device__ operator unsigned() const { return VALUE; }
};
struct lower_half {
    unsigned pair;
    __device__ operator unsigned() const { return pair & 0xffff; }
};
struct upper_half {
    unsigned pair;
    __device__ operator unsigned() const { return pair >> 16; }
};
KERNEL double exact_coefficient(lower_half h) { return __hiloint2double(h.pair << 16, 0); }
KERNEL double exact_coefficient(upper_half h) { return __hiloint2double(h.pair & 0xffff0000, 0); }

/* Doubles at base + index * pitch. An address in shared memory takes only 32 bits. */
template <bool IS_SHARED> struct pass_array {
    char *base;
    unsigned pitch;
    __device__ pass_array(double *first, unsigned pitch) : base((char *)first), pitch(pitch) {}
    __device__ double &at(unsigned index) const {
        return *(double *)(base + (size_t)index * pitch);
    }
    __device__ double load(unsigned index) const { return at(index); }
    __device__ void store(unsigned index, double x) const { at(index) = x; }
    __device__ void store_if(unsigned index, double x) const {
        if (index) at(index) = x;
    }
};
template <> struct pass_array<true> {
    unsigned base, pitch;
    __device__ pass_array(double *first, unsigned pitch) : pitch(pitch) {
        asm("mov.u32 %0, %1;" : "=r"(base) : "r"((unsigned)__cvta_generic_to_shared(first)));
    }
    __device__ double load(unsigned index) const {
        double x;
        asm volatile("ld.shared.f64 %0, [%1];" : "=d"(x) : "r"(base + index * pitch));
        return x;
    }
    template <unsigned OFFSET> __device__ double load(constant_field<OFFSET>) const {
        double x;
        asm volatile("ld.shared.f64 %0, [%1+%2];" : "=d"(x) : "r"(base), "n"(OFFSET));
        return x;
    }
    __device__ double load(upper_half h) const {
        double x;
        asm volatile("{ .reg .b32 a; mad.hi.u32 a, %1, 65536, %2; ld.shared.f64 %0, [a]; }"
                     : "=d"(x)
                     : "r"(h.pair), "r"(base));
        return x;
    }
    __device__ void store(unsigned index, double x) const {
        asm volatile("st.shared.f64 [%0], %1;" : : "r"(base + index * pitch), "d"(x) : "memory");
    }
    __device__ void store_if(unsigned index, double x) const {
        asm volatile("{ .reg .pred p; setp.ne.u32 p, %2, 0; @p st.shared.f64 [%0], %1; }"
                     :
                     : "r"(base + index * pitch), "d"(x), "r"(index)
                     : "memory");
    }
};

/* Loads are volatile, so that they stay where the host put them: well ahead of their use. */
struct pass_runner {
    enum { WORD_BYTES = WARP * sizeof(uint4) };
    size_t row; /* the address of this lane's first word, in device memory */
    const double *numbers;
    uint4 head[2]; /* the row's first words, which are fetched a pass ahead */

    template <int WORD> __device__ uint4 fetch() const {
        uint4 w;
        asm volatile("ld.global.nc.v4.u32 {%0, %1, %2, %3}, [%4+%5];"
                     : "=r"(w.x), "=r"(w.y), "=r"(w.z), "=r"(w.w)
                     : "l"(row), "n"(WORD * WORD_BYTES));
        return w;
    }
    template <int WORD> __device__ double2 doubles() const {
        double2 w;
        asm volatile("ld.global.nc.v2.f64 {%0, %1}, [%2+%3];"
                     : "=d"(w.x), "=d"(w.y)
                     : "l"(row), "n"(WORD * WORD_BYTES));
        return w;
    }
    template <int WORD> __device__ uint4 ints() const {
        return WORD < 2 ? head[WORD % 2] : fetch<WORD>();
    }
    __device__ void advance(int words) {
        row += words * WORD_BYTES;
        head[0] = fetch<0>();
        head[1] = fetch<1>();
    }
    /* After a row of one word, the next is at hand already. */
    template <int WORDS> __device__ void advance() {
        if (WORDS > 1) return advance(WORDS);
        row += WORD_BYTES;
        head[0] = head[1];
        head[1] = fetch<1>();
    }
    __device__ double table(double index, double first) const {
        return op_table(numbers + (int)first, index);
    }
};

/* All lanes of a warp call this, and all warps of the block if the program was dealt to several.
 * The frame starts with 1, t, y and the held values, of which only the 1 survives. The caller has
 * the barriers before and after. */
KERNEL void run_passes(const int *table, int start, int warp, const double *numbers, double *frame,
                       double *out, int out_stride) {
    const pass_array<FRAMES_ARE_SHARED> cells(frame, 1);
    pass_array<OUTPUTS_ARE_SHARED> outputs(out, out_stride * sizeof(double));
    outputs.base -= outputs.pitch; /* as they count from 1 */
    pass_runner runner = {
        __cvta_generic_to_global((const uint4 *)(table + start) + threadIdx.x % WARP), numbers};
    runner.advance(warp);
    for (;;) {
        switch (runner.head[0].x & 0xffff) {
            PASS_SHAPES
        case CODE_END: return;
        case CODE_BARRIER:
            runner.advance<1>();
            __syncthreads();
            break;
        case CODE_JUMP: runner.advance(runner.head[0].y); break;
        default: __builtin_unreachable();
        }
    }
}

#endif
