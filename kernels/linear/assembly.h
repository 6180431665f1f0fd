/* Assembles the sparse Newton matrices mu M - h J from s->jacobian.
 *
 * In single precision they are D^-1 (mu M - h J) D, where D holds a power of two near the size of
 * each state. That rounds nothing and changes no pivot, but keeps the numbers within a float's
 * range. */
#ifndef BIRK_KERNELS_LINEAR_ASSEMBLY_H
#define BIRK_KERNELS_LINEAR_ASSEMBLY_H

#include "linear/storage.h"

#ifdef IN_MIXED_PRECISION
/* The upper word of 2^k. That of 2^1024 has all bits of the exponent. */
#define EXPONENT(k) (((k) + 1023) << 20)

/* A cell of s->scale holds the upper word of the power of two. */
KERNEL void set_scale(state *s, int i, int upper) { s->scale[i] = __int_as_float(upper); }
KERNEL real scale_of(state *s, int i) { return __hiloint2double(__float_as_int(s->scale[i]), 0); }
KERNEL real inverse_scale_of(state *s, int i) {
    return __hiloint2double(2 * EXPONENT(0) - __float_as_int(s->scale[i]), 0);
}

KERNEL position position_of(state *s, int k) {
#ifdef IN_TEAM
    const int2 at = __ldg((const int2 *)s->work->positions + k);
    return {at.x, at.y};
#else
    return POSITIONS[k];
#endif
}
#endif

/* -h J on the diagonal, and off it. */
INLINED real own_term(state *s, int i) {
#if defined(IN_MIXED_PRECISION) && defined(IN_TEAM) && !defined(IN_CREW)
    /* Floats may take its place, and the compiler must know that. */
    const float2 words = ((const float2 *)s->jacobian)[i];
    return -s->step.h * __hiloint2double(__float_as_int(words.y), __float_as_int(words.x));
#else
    return -s->step.h * s->jacobian[i];
#endif
}

INLINED real coupling_term(state *s, int k, int is_scaled) {
#ifdef IN_MIXED_PRECISION
    const position at = is_scaled ? position_of(s, k) : position{};
    if (is_scaled) return own_term(s, k) * (scale_of(s, at.column) * inverse_scale_of(s, at.row));
#endif
    (void)is_scaled;
    return own_term(s, k);
}

/* Puts a real term into a row of the factors. A diagonal entry also gets each matrix's mu. */
INLINED void put_term(const scheme *m, ANY_VEC factors, int row, real term, int has_mass) {
    const ELEMENT_OF(factors) rounded = term, none = {0};
    ELEMENT_OF(factors) x[MAX_STAGES];
    EACH_STAGE (j, m) {
        const ELEMENT_OF(factors) part = is_imaginary(m, j) ? none : rounded;
        x[j] = has_mass ? part + SCALAR_LIKE(factors, m->eigenvalue[j]) : part;
    }
    put_row(m, m->stages, factors, row, x);
}

/* A crew keeps the entries in another order. */
#ifdef IN_CREW
#define ROW_OF_ENTRY(k) __ldg(s->work->lu_table + (k))
#else
#define ROW_OF_ENTRY(k) (k)
#endif

INLINED void assemble_entries(state *s, const scheme *m, ANY_VEC factors) {
    const int is_scaled = sizeof factors[0] < sizeof(double);
    EACH_IN_CREW (i, STATES)
        put_term(m, factors, ROW_OF_ENTRY(i), own_term(s, i), i < DIFFERENTIAL);
    EACH_IN_CREW (k, ENTRIES - STATES)
        put_term(m, factors, ROW_OF_ENTRY(STATES + k), coupling_term(s, STATES + k, is_scaled), 0);
    EACH_IN_CREW (k, FACTOR_ENTRIES - ENTRIES)
        put_term(m, factors, ROW_OF_ENTRY(ENTRIES + k), ZERO, 0);
}

#endif
