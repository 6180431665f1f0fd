/* The lane type, and with team.h every difference between the CPU and the GPU.
 *
 * A `real` holds one number for each of LANES independent systems: a SIMD vector, or one double.
 * Comparisons give a `mask`; combine masks with & | ~ and read them only through pick() and any().
 * Nothing here lets one lane's value reach another lane. Kernels are compiled without contraction,
 * so madd() is the only fused operation, and a formula rounds alike wherever it is inlined. */
#ifndef BIRK_KERNELS_LANES_LANES_H
#define BIRK_KERNELS_LANES_LANES_H

#ifdef __CUDACC__
#define ON_GPU 1
#define any any_lane /* given a bool, CUDA's own any() would ask the whole warp */
#define KERNEL static __device__ __forceinline__
#define OUTLINED static __device__ __noinline__
#define CONSTANT static __device__ const
#define INLINED KERNEL
#define UNROLLED _Pragma("unroll")
#define ALWAYS_UNROLLED UNROLLED
#define ROLLED _Pragma("unroll 1")
#define fetch_add(counter, amount) atomicAdd(counter, (unsigned long long)(amount))
#else
#define ON_GPU 0
#define INLINED static inline __attribute__((always_inline))
#define OUTLINED static __attribute__((noinline, unused))
#define CONSTANT static const
#ifdef SPECIALISED
#define KERNEL INLINED
#else
#define KERNEL static inline
#endif
#ifdef __clang__
#define ALWAYS_UNROLLED _Pragma("unroll")
#else
#define ALWAYS_UNROLLED _Pragma("GCC unroll 64")
#endif
#ifdef SPECIALISED
#define UNROLLED ALWAYS_UNROLLED
#else
#define UNROLLED /* The counts of these loops are constants only in a specialised kernel. */
#endif
#define ROLLED _Pragma("GCC unroll 1")
#define fetch_add(counter, amount) __atomic_fetch_add(counter, amount, __ATOMIC_RELAXED)
#endif

/* One copy of the code for all calls, but for a state in registers, which has no address. */
#if defined(__CUDACC__) && (defined(SMALL) || defined(IN_TEAM))
#define SHARED KERNEL
#else
#define SHARED OUTLINED
#endif

#if defined(__CUDACC__) || defined(ONE_LANE)
#define LANES 1
#elif defined(__AVX512DQ__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2 /* SSE2, NEON */
#endif

#if LANES == 1
#ifdef __CUDACC__
/* As a bool, it stays in a predicate register. */
struct mask {
    bool is_set;
    mask() = default;
    __device__ mask(int bits) : is_set(bits & 1) {}
    __device__ mask operator~() const { return !is_set; }
    __device__ friend mask operator&(mask a, mask b) { return a.is_set & b.is_set; }
    __device__ friend mask operator|(mask a, mask b) { return a.is_set | b.is_set; }
    __device__ friend mask operator^(mask a, mask b) { return a.is_set ^ b.is_set; }
    __device__ mask operator&=(mask other) { return *this = *this & other; }
    __device__ mask operator|=(mask other) { return *this = *this | other; }
    __device__ mask operator^=(mask other) { return *this = *this ^ other; }
};
KERNEL int lanes_of(mask m) { return m.is_set; }
#else
typedef int mask; /* only bit 0 counts */
KERNEL int lanes_of(mask m) { return m & 1; }
#endif
typedef double real;
typedef unsigned long long bits;
#define LANE(x, lane) (x)
KERNEL real splat(double x) { return x; }
KERNEL real pick(mask m, real a, real b) { return lanes_of(m) ? a : b; }
#else
typedef double real __attribute__((vector_size(8 * LANES)));
typedef __typeof__((real){0} < (real){0}) mask;
typedef unsigned long long bits __attribute__((vector_size(8 * LANES)));
#define LANE(x, lane) ((x)[lane])
KERNEL real splat(double x) { return x - (real){0}; }
KERNEL real pick(mask m, real a, real b) {
#if LANES == 4
    return __builtin_ia32_blendvpd256(b, a, (real)m);
#else
    return (real)((m & (mask)a) | (~m & (mask)b));
#endif
}

/* Bit k is set if lane k is. */
KERNEL int lanes_of(mask m) {
#if LANES == 8
    typedef long long words __attribute__((vector_size(64)));
    return __builtin_ia32_cvtq2mask512((words)m);
#elif LANES == 4
    return __builtin_ia32_movmskpd256((real)m);
#else
    return (int)((m[0] & 1) | (m[1] & 2));
#endif
}
#endif

#define EACH_LANE(lane, m)                                         \
    for (int lane = 0, chosen = lanes_of(m); lane < LANES; lane++) \
        if (chosen >> lane & 1)

#if defined(__CUDACC__)
KERNEL bits to_bits(real x) { return (bits)__double_as_longlong(x); }
KERNEL real from_bits(bits x) { return __longlong_as_double((long long)x); }
KERNEL real magnitude(real x) { return fabs(x); }
/* The upper word of |x|, which orders sizes as they are ordered themselves, with NaN last. */
KERNEL int size_bits(real x) { return __double2hiint(x) & 0x7fffffff; }
#else
KERNEL bits to_bits(real x) {
    return (union {
               real r;
               bits b;
           }){.r = x}
        .b;
}
KERNEL real from_bits(bits x) {
    return (union {
               real r;
               bits b;
           }){.b = x}
        .r;
}
KERNEL real magnitude(real x) { return from_bits(to_bits(x) & 0x7fffffffffffffffULL); }
#endif

/* a * b + c, fused where the processor can. */
KERNEL real madd(real a, real b, real c) {
#if defined(__CUDACC__)
    return fma(a, b, c);
#elif LANES == 8
    return __builtin_ia32_vfmaddpd512_mask(a, b, c, 0xff, 4);
#elif LANES == 4 && defined(__FMA__)
    return __builtin_ia32_vfmaddpd256(a, b, c);
#elif defined(__FMA__) || defined(__ARM_FEATURE_FMA)
    for (int lane = 0; lane < LANES; lane++)
        LANE(c, lane) = __builtin_fma(LANE(a, lane), LANE(b, lane), LANE(c, lane));
    return c;
#else
    return a * b + c;
#endif
}

/* Both give b if either is not a number. */
#if LANES == 8 && defined(__clang__)
KERNEL real larger(real a, real b) { return __builtin_ia32_maxpd512(a, b, 4); }
KERNEL real smaller(real a, real b) { return __builtin_ia32_minpd512(a, b, 4); }
#elif LANES == 8
KERNEL real larger(real a, real b) { return __builtin_ia32_maxpd512_mask(a, b, a, 0xff, 4); }
KERNEL real smaller(real a, real b) { return __builtin_ia32_minpd512_mask(a, b, a, 0xff, 4); }
#elif LANES == 4
KERNEL real larger(real a, real b) { return __builtin_ia32_maxpd256(a, b); }
KERNEL real smaller(real a, real b) { return __builtin_ia32_minpd256(a, b); }
#else
KERNEL real larger(real a, real b) { return pick(a > b, a, b); }
KERNEL real smaller(real a, real b) { return pick(a < b, a, b); }
#endif

/* An array of reals. In the GPU's workspace the arrays of a warp's lone threads are interleaved, so
 * that they read neighbouring addresses. */
#ifdef __CUDACC__
struct interleaved {
    double *first;
    __device__ double &operator[](long long i) const { return first[i * WARP]; }
    __device__ interleaved operator+(long long i) const { return {first + i * WARP}; }
};
#endif
#if defined(__CUDACC__) && defined(IN_WORKSPACE) && !defined(IN_TEAM)
typedef interleaved vec;
#else
typedef real *vec;
#endif

/* The linear algebra is written once, and on the GPU serves single precision too. */
#ifdef __CUDACC__
#define ANY_REAL auto
#define ANY_VEC auto
#define ELEMENT_OF(array) decltype(+(array)[0])
#define SCALAR_LIKE(array, x) ((ELEMENT_OF(array))(x))
#define ROUGH(x) ((float)(x))
KERNEL float madd(float a, float b, float c) { return fmaf(a, b, c); }
KERNEL float magnitude(float x) { return fabsf(x); }
KERNEL float larger(float a, float b) { return fmaxf(a, b); }
KERNEL float smaller(float a, float b) { return fminf(a, b); }
KERNEL float reciprocal(float x) {
    asm("rcp.approx.ftz.f32 %0, %0;" : "+f"(x));
    return x;
}
#else
#define ANY_REAL real
#define ANY_VEC vec
#define ELEMENT_OF(array) real
#define SCALAR_LIKE(array, x) (x)
#define ROUGH(x) (x)
#endif
KERNEL real reciprocal(real x) { return 1.0 / x; }

/* A real of which 20 bits are enough: a small count, or a rough size. On the GPU it keeps the upper
 * word alone, which halves its registers. */
#ifdef __CUDACC__
struct coarse {
    int upper;
    __device__ operator double() const { return __hiloint2double(upper, 0); }
    __device__ void operator=(double x) { upper = __double2hiint(x); }
};
KERNEL void set(mask m, coarse *x, real value) { *x = pick(m, value, *x); }

#if defined(IN_WORKSPACE) && !defined(IN_TEAM)
struct coarse_vec {
    vec cells;
    __device__ void operator=(vec place) { cells = place; }
    __device__ coarse &operator[](long long i) const { return *(coarse *)&cells[i]; }
    __device__ coarse_vec operator+(long long i) const { return coarse_vec{cells + i}; }
};
#else
typedef coarse *coarse_vec;
#endif

/* One that also stays within a float's range, and takes part in arithmetic. */
typedef float rough;

KERNEL real coarse_quotient(real a, real b) {
    asm("rcp.approx.ftz.f64 %0, %0;" : "+d"(b));
    return a * b;
}

/* A count that stays below 2^32, likewise. */
struct whole {
    unsigned value;
    __device__ operator double() const { return value; }
    __device__ void operator=(double x) { value = __double2uint_rz(x); }
};
KERNEL void set(mask m, whole *x, real value) {
    if (lanes_of(m)) *x = value;
}
KERNEL void count_if(mask m, whole *x) { x->value += lanes_of(m); }
#else
typedef real coarse, rough, whole, *coarse_vec;
KERNEL real coarse_quotient(real a, real b) { return a / b; }
#endif

#define ZERO splat(0.0)
#define ONE splat(1.0)
#define NONE (ONE < ZERO)
#define ALL (ZERO < ONE)
#define LARGEST 1.7976931348623157e308
#define EPSILON 2.220446049250313e-16
#define NOT_A_NUMBER from_bits(to_bits(ZERO) | 0x7ff8000000000000ULL)

KERNEL int any(mask m) { return lanes_of(m) != 0; }
KERNEL mask is_finite(real x) { return magnitude(x) <= LARGEST; }
/* The opposite of a comparison, which unlike its mirror image holds for NaN. */
KERNEL mask unless(mask m) { return ~m; }
KERNEL mask is_nan(real x) { return unless(magnitude(x) >= 0.0); }
KERNEL real one_if(mask m) { return pick(m, ONE, ZERO); }
#ifndef __CUDACC__
KERNEL void count_if(mask m, whole *x) { *x += one_if(m); }
#endif
KERNEL real clamp(real x, real low, real high) { return smaller(larger(x, low), high); }
KERNEL void set(mask m, real *x, real value) { *x = pick(m, value, *x); }

#endif
