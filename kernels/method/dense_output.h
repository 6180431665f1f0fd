/* The dense output: the polynomial through a step's start, stages and end, in Newton's form,
 *     u(theta) = y + theta (d0 + (theta - 1) (d1 + (theta - knot2) (d2 + ...))).
 * d0 is the step's increment. A method's proposal is these coefficients. They are all that the
 * other layers see of the step, and the next attempt extrapolates its first guess from them. */
#ifndef BIRK_KERNELS_METHOD_DENSE_OUTPUT_H
#define BIRK_KERNELS_METHOD_DENSE_OUTPUT_H

#include "method/scheme.h"

KERNEL real increment(state *s, int i) { return s->dense[i * DEGREE]; }
KERNEL real end_value(state *s, int i) { return s->y[i] + increment(s, i); }

KERNEL void load_end(state *s) {
    EACH (i, STATES) s->point[i] = end_value(s, i);
}

/* (u(theta) - y) / theta */
INLINED real secant_to(state *s, vec dense, int i, real theta) {
    real value = dense[i * DEGREE + DEGREE - 1];
    UNROLLED for (int k = DEGREE - 1; k > 0; k--) value =
        madd(value, theta - FIRST->knots[k], dense[i * DEGREE + k - 1]);
    return value;
}

INLINED real increment_at(state *s, vec dense, int i, real theta) {
    return secant_to(s, dense, i, theta) * theta;
}

typedef struct {
    real first, second;
} derivatives;

/* With respect to theta. */
INLINED derivatives derivatives_at(state *s, vec dense, int i, real theta) {
    real value = dense[i * DEGREE + DEGREE - 1];
    derivatives d = {ZERO, ZERO};
    UNROLLED for (int k = DEGREE - 1; k > 0; k--) {
        real factor = theta - FIRST->knots[k];
        d.second = madd(d.second, factor, 2.0 * d.first);
        d.first = madd(d.first, factor, value);
        value = madd(value, factor, dense[i * DEGREE + k - 1]);
    }
    d.second = madd(d.second, theta, 2.0 * d.first);
    d.first = madd(d.first, theta, value);
    return d;
}

/* With respect to the time. */
INLINED real end_slope(state *s, vec dense, int i) {
    return derivatives_at(s, dense, i, ONE).first * (1.0 / s->step.h);
}

/* Where the planned step lies on an earlier dense output: from theta = anchor, which is 1 if that
 * attempt was accepted and else 0, to anchor + ratio. */
typedef struct {
    mask usable;
    real anchor, ratio;
} extrapolation;

KERNEL extrapolation extrapolate_from(const state *s, real earlier_h, mask was_accepted) {
    extrapolation e = {earlier_h != 0.0, one_if(was_accepted), s->step.h / earlier_h};
    return e;
}

KERNEL extrapolation from_last_attempt(const state *s) {
    return extrapolate_from(s, s->now.guess_h, s->now.misses == 0.0);
}

/* The increment up to the fraction c of the planned step. */
INLINED real extrapolated(state *s, vec dense, int i, extrapolation e, double c) {
    const real theta = madd(splat(c), e.ratio, e.anchor), passed = -e.anchor * dense[i * DEGREE];
    return ON_GPU ? madd(secant_to(s, dense, i, theta), theta, passed)
                  : increment_at(s, dense, i, theta) + passed;
}

#endif
