/* What a translated module's statements are made of. */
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

static __attribute__((noinline)) char *reach(uint64_t address, size_t size, int writes) {
    return run->reach(address, size, writes);
}

static __attribute__((noinline)) u32 meet(int site, meeting_kind kind, u32 members, u32 value,
                                          u32 source) {
    return run->meet((meeting){site, kind, members, value, source});
}

/* The lane that a shuffle reads; -1 where that is out of range. */
static inline int shuffled_lane(int butterfly, u32 operand, u32 control) {
    const u32 lane = run->thread % 32, segment = control >> 8 & 31,
              last = (lane & segment) | (control & 31 & ~segment),
              source =
                  butterfly ? lane ^ (operand & 31) : (lane & segment) | (operand & 31 & ~segment);
    return source <= last ? (int)source : -1;
}

#ifdef COUNTING
#define BLOCK(...) run->enter_block(__VA_ARGS__)
#else
#define BLOCK(...)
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
static inline u32 up_to_64(u64 count) { return (u32)count < 64 ? (u32)count : 64; }

static inline wide note_carry(wide total, int bits, uint64_t *carry) {
    *carry = total >> bits & 1;
    return total;
}

static inline u64 bfe(u64 x, u64 position, u64 length, int is_signed) {
    u64 top = x >> position << (64 - length);
    return is_signed ? (u64)((s64)top >> (64 - length)) : top >> (64 - length);
}

static inline u64 bfi(u64 x, u64 into, u64 position, u64 length, int is_signed) {
    u64 field = (u64)((((wide)1 << length) - 1) << position);
    return (into & ~field) | (x << position & field);
}

#define SATURATED(type, least, most)                \
    static inline type saturated_##type(double x) { \
        return isnan(x)               ? 0           \
               : x <= (double)(least) ? (least)     \
               : x >= (double)(most)  ? (most)      \
                                      : (type)x;     \
    }
SATURATED(s32, INT32_MIN, INT32_MAX)
SATURATED(s64, INT64_MIN, INT64_MAX)
SATURATED(u32, 0, UINT32_MAX)
SATURATED(u64, 0, UINT64_MAX)
