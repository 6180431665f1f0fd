/* The operations of a model's formulas, on lanes. The host folds constants with the same code. */
#ifndef BIRK_KERNELS_LANES_MATHS_H
#define BIRK_KERNELS_LANES_MATHS_H

#include "lanes/lanes.h"

#ifdef __CUDACC__
#define log_gamma lgamma
#else
#include <math.h>
/* lgamma() writes a global, so threads may not share it. */
KERNEL double log_gamma(double x) {
    int sign;
    return lgamma_r(x, &sign);
}
#endif

#define BY_LANE(name, call)                                            \
    KERNEL real op_##name(real a) {                                    \
        for (int k = 0; k < LANES; k++) LANE(a, k) = call(LANE(a, k)); \
        return a;                                                      \
    }
#define BY_LANE_2(name, call)                                                      \
    KERNEL real op_##name(real a, real b) {                                        \
        for (int k = 0; k < LANES; k++) LANE(a, k) = call(LANE(a, k), LANE(b, k)); \
        return a;                                                                  \
    }

/* glibc's libmvec, by the vector function ABI. GLIBC_MINOR comes from the host. */
#if LANES == 8
#define VECTOR_PREFIX "_ZGVeN8"
#elif LANES == 4
#define VECTOR_PREFIX "_ZGVdN4"
#elif defined(__aarch64__)
#define VECTOR_PREFIX "_ZGVnN2"
#else
#define VECTOR_PREFIX "_ZGVbN2"
#endif
#define BY_VECTOR(name) \
    real op_##name(real) __asm__(VECTOR_PREFIX "v_" #name) __attribute__((const));
#define BY_VECTOR_2(name, call) \
    real op_##name(real, real) __asm__(VECTOR_PREFIX "vv_" #call) __attribute__((const));

#if LANES > 1 && \
    ((defined(__x86_64__) && GLIBC_MINOR >= 22) || (defined(__aarch64__) && GLIBC_MINOR >= 38))
#define COMMON(name) BY_VECTOR(name)
#else
#define COMMON(name) BY_LANE(name, name)
#endif
#if LANES > 1 && \
    ((defined(__x86_64__) && GLIBC_MINOR >= 35) || (defined(__aarch64__) && GLIBC_MINOR >= 40))
#define RARE(name) BY_VECTOR(name)
#define RARE_2 BY_VECTOR_2
#else
#define RARE(name) BY_LANE(name, name)
#define RARE_2 BY_LANE_2
#endif

/* clang-format off */
COMMON(log) COMMON(sin) COMMON(cos)
RARE(expm1) RARE(log1p) RARE(log10) RARE(tan) RARE(asin) RARE(acos) RARE(atan)
RARE(sinh) RARE(cosh) RARE(tanh) RARE(erf) RARE(erfc) RARE_2(any_power, pow) RARE_2(atan2, atan2)
BY_LANE(lgamma, log_gamma)

#if LANES == 8 && defined(__clang__)
KERNEL real op_sqrt(real a) { return __builtin_ia32_sqrtpd512(a, 4); }
#elif LANES == 8
KERNEL real op_sqrt(real a) { return __builtin_ia32_sqrtpd512_mask(a, a, 0xff, 4); }
#elif LANES == 4
KERNEL real op_sqrt(real a) { return __builtin_ia32_sqrtpd256(a); }
#else
BY_LANE(sqrt, sqrt)
#endif
BY_LANE(floor, floor)

/* The cost of a Bessel function grows with its order, so the order is bounded. */
KERNEL int bessel_order(double n) { return n > -1e4 && n < 1e4; }
/* clang-format on */
KERNEL double bessel_j(double n, double x) {
    return bessel_order(n) ? jn((int)n, x) : LANE(NOT_A_NUMBER, 0);
}
KERNEL double bessel_y(double n, double x) {
    return bessel_order(n) ? yn((int)n, x) : LANE(NOT_A_NUMBER, 0);
}
BY_LANE_2(besselj, bessel_j)
BY_LANE_2(bessely, bessel_y)

/* Adding 2^52 moves a whole number into the low bits of a double. */
#define TWO_TO_52 4503599627370496.0
#define TWO_TO_32 4294967296.0

/* exp is written out, as rate laws are full of it: a call to libmvec saves every vector register
 * and cannot overlap with the next. It is within one unit in the last place. A large model's
 * kernel has one copy, so that its code stays in the caches; the compiler knows which registers
 * that copy uses. */
#if defined(SPECIALISED) && !defined(SMALL)
#define EXP_LINKAGE OUTLINED
#else
#define EXP_LINKAGE static inline
#endif
#define LOG_2 0x1.62e42feep-1
#define LOG_2_REST 0x1.a39ef35793c76p-33
#if LANES == 1
BY_LANE(exp, exp)
#elif LANES == 8
/* With a = k log 2 + r and k in sixteenths, it is 2^k from a table times the series of exp r. */
EXP_LINKAGE real op_exp(real a) {
    const double shift = 1.5 * TWO_TO_52 / 16;
    const real upper = {1.4142135623730951, 1.4768261459394993, 1.5422108254079407,
                        1.6104903319492543, 1.681792830507429,  1.7562521603732995,
                        1.8340080864093424, 1.9152065613971474};
    real power = {1.0,
                  1.0442737824274138,
                  1.0905077326652577,
                  1.1387886347566916,
                  1.189207115002721,
                  1.241857812073484,
                  1.2968395546510096,
                  1.3542555469368927};
    a = smaller(splat(710.0), larger(splat(-746.0), a));
    real shifted = madd(a, splat(1.4426950408889634), splat(shift)), k = shifted - shift;
    real r = madd(k, splat(-LOG_2_REST), madd(k, splat(-LOG_2), a)), square = r * r;
    real even = madd(madd(square, splat(1.0 / 720), splat(1.0 / 24)), square, splat(0.5)),
         odd = madd(madd(square, splat(1.0 / 5040), splat(1.0 / 120)), square, splat(1.0 / 6));
    __asm__("vpermt2pd %2, %1, %0" : "+v"(power) : "v"(shifted), "v"(upper));
    power = madd(power, madd(madd(odd, r, even), square, r), power);
    __asm__("vscalefpd %1, %0, %0" : "+v"(power) : "v"(k));
    return power;
}
#else
/* With a = k log 2 + r it is 2^k (1 + r + r^2 p(r)), where p is a minimax polynomial that errs by
 * 0.03 units. The head of r is exact, and enters the sum last. 2^k comes in two factors, so that
 * overflow and underflow are right: the low bits of `shifted` hold the sum of their exponent
 * fields. */
EXP_LINKAGE real op_exp(real a) {
    static const double p[] = {0.5000000000000011,    0.16666666666666627,   0.04166666666653736,
                               0.00833333333340752,   0.0013888888940701417, 0.00019841269630514727,
                               2.480149653307902e-05, 2.755751276090225e-06, 2.7628978354196895e-07,
                               2.50152894868233e-08};
    const double shift = 1.5 * TWO_TO_52 + 2 * 1023;
    a = smaller(splat(710.0), larger(splat(-746.0), a));
    real shifted = madd(a, splat(1.4426950408889634), splat(shift)), k = shifted - shift;
    real head = madd(k, splat(-LOG_2), a), tail = k * -LOG_2_REST, r = head + tail, square = r * r;
    real even = splat(p[8]), odd = splat(p[9]);
    UNROLLED for (int n = 6; n >= 0; n -= 2) {
        even = madd(even, square, splat(p[n]));
        odd = madd(odd, square, splat(p[n + 1]));
    }
    const bits half = to_bits(shifted) >> 1 << 52;
    const real rest = from_bits((to_bits(shifted) << 52) - half);
    return madd(rest, head + madd(madd(odd, r, even), square, tail), rest) * from_bits(half);
}
#endif

KERNEL real op_add(real a, real b) { return a + b; }
KERNEL real op_sub(real a, real b) { return a - b; }
KERNEL real op_mul(real a, real b) { return a * b; }
KERNEL real op_div(real a, real b) { return a / b; }
KERNEL real op_neg(real a) { return -a; }
KERNEL real op_abs(real a) { return magnitude(a); }

/* An exponent that is a parameter is mostly a small whole number, as Hill's is. */
KERNEL real op_pow(real a, real b) {
    const mask whole = (b == 1.0) | (b == 2.0) | (b == 3.0) | (b == 4.0);
    const real square = a * a,
               product = pick(b > 1.0, square * pick(b > 2.0, pick(b > 3.0, square, a), ONE), a);
    return any(~whole) ? pick(whole, product, op_any_power(a, b)) : product;
}

/* A condition that is not a number gives a result that is not one, so that the status tells. */
KERNEL real op_heav(real a) { return pick(a >= 0.0, ONE, pick(a < 0.0, ZERO, a)); }
KERNEL real op_choose(real condition, real a, real b) {
    return pick(condition == 0.0, b, pick(magnitude(condition) > 0.0, a, condition));
}

/* Unlike heav this is no switch: it is for a choice between formulas that agree at the border. */
KERNEL real op_up_to(real a, real limit) { return one_if(a <= limit); }

/* The Jacobian takes this value for a constant. */
KERNEL real op_frozen(real a) { return a; }

/* The derivative of lgamma: reflection, ten steps of the recurrence, then Stirling's series. */
KERNEL real op_digamma(real a) {
    const double pi = 3.141592653589793;
    real x = pick(a < 0.0, 1.0 - a, a);
    real sum = pick(a < 0.0, -pi / op_tan(pi * a), ZERO);
    for (int k = 0; k < 10; k++, x += 1.0) sum -= 1.0 / x;
    real r = 1.0 / (x * x);
    return sum + op_log(x) - 0.5 / x -
           r * (1.0 / 12 - r * (1.0 / 120 - r * (1.0 / 252 - r * (1.0 / 240 - r / 132.0))));
}

/* Wright's omega, the w with w + log w = a, by Newton's method. Below -40 it is exp(a). */
KERNEL real op_omega(real a) {
    real small = op_exp(smaller(ONE, a));
    real w = pick(a > 1.0, a - op_log(larger(a, ONE)), small / (1.0 + small));
    ROLLED for (int k = 0; k < 6; k++) w += (a - w - op_log(w)) * (w / (1.0 + w));
    return pick(a < -40.0, small, w);
}

/* A table's entry. The index is a whole number within the table, or not a number. */
KERNEL real op_table(const double *table, real index) {
    EACH_LANE (k, index >= 0.0) LANE(index, k) = table[(int)LANE(index, k)];
    return index;
}

/* log2 and exp2, read off the exponent field: monotone, and within 0.09 and 6%. That is all a
 * step size needs. */
KERNEL real rough_log2(real x) {
    real field = from_bits(to_bits(magnitude(x)) >> 20 | to_bits(splat(TWO_TO_52))) - TWO_TO_52;
    return madd(field, splat(1.0 / TWO_TO_32), splat(-1023.0));
}
/* 1 / x for a positive x, within 6%, by negating its exponent field. */
KERNEL real rough_reciprocal(real x) { return from_bits(0x7fde623822fc16e6ULL - to_bits(x)); }
KERNEL real rough_exp2(real x) {
    return from_bits(to_bits(madd(x, splat(TWO_TO_32), splat(1023.0 * TWO_TO_32 + TWO_TO_52)))
                     << 20);
}

#endif
