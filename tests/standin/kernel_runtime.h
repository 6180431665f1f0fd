/* What a translated module's statements are made of. */
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "kernel_abi.h"

typedef uint8_t b8, u8;
typedef uint16_t b16, u16;
typedef uint32_t b32, u32;
typedef uint64_t b64, u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;
typedef __int128 wide;

extern _Thread_local running_thread standin_running __attribute__((tls_model("global-dynamic")));
#define run (&standin_running)

static __attribute__((noinline)) u32 meet(int site, meeting_kind kind, u32 members, u32 value,
                                          u32 source) {
    return standin_meet((meeting){site, kind, members, value, source});
}

enum { SHUFFLE_UP, SHUFFLE_DOWN, SHUFFLE_BFLY, SHUFFLE_IDX };

/* The lane that a shuffle reads; -1 where that is out of range. */
static inline int shuffled_lane(int mode, u32 operand, u32 control) {
    const int lane = run->thread % 32, by = operand & 31, segment = control >> 8 & 31,
              bound = (lane & segment) | (control & 31 & ~segment),
              source = mode == SHUFFLE_UP     ? lane - by
                       : mode == SHUFFLE_DOWN ? lane + by
                       : mode == SHUFFLE_BFLY ? lane ^ by
                                              : (lane & segment) | (by & ~segment);
    return (mode == SHUFFLE_UP ? source >= bound : source <= bound) ? source : -1;
}

#ifdef COUNTING
#define BLOCK(piece) standin_enter(piece)
#else
#define BLOCK(piece)
#endif

/* Vectors of one element change their type in registers. A union for each use would double the
 * compiler's time. */
typedef double one_f64 __attribute__((vector_size(8)));
typedef float one_f32 __attribute__((vector_size(4)));
#define as_f64(x) (((one_f64)(u64)(x))[0])
#define of_f64(x) ((u64)(one_f64){(double)(x)})
#define as_f32(x) (((one_f32)(u32)(x))[0])
#define of_f32(x) ((u32)(one_f32){(float)(x)})

static inline double upper_word(double x) { return as_f64(of_f64(x) >> 32 << 32); }
static inline float flushed_f32(float x) { return fabsf(x) < FLT_MIN ? copysignf(0, x) : x; }
static inline double flushed_f64(double x) { return fabs(x) < DBL_MIN ? copysign(0, x) : x; }
static inline double in_unit_interval(double x) { return x > 1 ? 1 : x > 0 ? x : 0; }
static inline float approximate_quotient(float a, float b) { return a * flushed_f32(1 / b); }

/* Unlike C's, these put -0 below +0. */
static double minimum(double a, double b, int keeps_nan) {
    if (isunordered(a, b)) return keeps_nan ? NAN : isnan(a) ? b : a;
    return a < b || (a == b && signbit(a)) ? a : b;
}

static double maximum(double a, double b, int keeps_nan) {
    if (isunordered(a, b)) return keeps_nan ? NAN : isnan(a) ? b : a;
    return a > b || (a == b && signbit(b)) ? a : b;
}

#define PIN(x) __asm__ volatile("" : "+r"(x) : : "memory")

static inline u32 at_most(u32 count, u32 most) { return count < most ? count : most; }
static inline int highest_bit(u64 x) { return x ? 63 - __builtin_clzll(x) : -1; }

static inline wide note_carry(wide total, int bits, uint64_t *carry) {
    *carry = total >> bits & 1;
    return total;
}

/* A signed x comes with its sign extended, which fills a field that runs past its end. */
static inline u64 bfe(u64 x, u8 position, u8 length, int bits, int is_signed) {
    const wide field = (is_signed ? (wide)(s64)x : (wide)x) >> at_most(position, bits),
               mask = ((wide)1 << at_most(length, bits)) - 1;
    return is_signed && field & mask & ~(mask >> 1) ? field | ~mask : field & mask;
}

static inline u64 bfi(u64 x, u64 into, u8 position, u8 length) {
    if (position >= 64) return into;
    const u64 field = (u64)(((wide)1 << at_most(length, 64)) - 1) << position;
    return (into & ~field) | (x << position & field);
}

static inline u64 brev(u64 x, int bits) {
    u64 reversed = 0;
    for (int k = 0; k < bits; k++) reversed = reversed << 1 | (x >> k & 1);
    return reversed;
}

static inline u32 lop3(u32 a, u32 b, u32 c, u32 table) {
    u32 result = 0;
    for (int k = 0; k < 8; k++)
        if (table >> k & 1) result |= (k & 4 ? a : ~a) & (k & 2 ? b : ~b) & (k & 1 ? c : ~c);
    return result;
}

/* Each nibble of the selector picks a byte, or with its top bit that byte's sign. */
static inline u32 prmt(u32 low, u32 high, u32 selector) {
    u32 result = 0;
    for (int k = 0; k < 4; k++, selector >>= 4) {
        const s8 byte = ((u64)high << 32 | low) >> 8 * (selector & 7);
        result |= (u32)(u8)(selector & 8 ? byte >> 7 : byte) << 8 * k;
    }
    return result;
}

#define SATURATED(type, least, most)                \
    static inline type saturated_##type(double x) { \
        return isnan(x)               ? 0           \
               : x <= (double)(least) ? (least)     \
               : x >= (double)(most)  ? (most)      \
                                      : (type)x;     \
    }
SATURATED(s8, INT8_MIN, INT8_MAX)
SATURATED(s16, INT16_MIN, INT16_MAX)
SATURATED(s32, INT32_MIN, INT32_MAX)
SATURATED(s64, INT64_MIN, INT64_MAX)
SATURATED(u8, 0, UINT8_MAX)
SATURATED(u16, 0, UINT16_MAX)
SATURATED(u32, 0, UINT32_MAX)
SATURATED(u64, 0, UINT64_MAX)
