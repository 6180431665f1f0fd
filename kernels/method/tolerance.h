/* The weights of the error norms: w_i = 1 / (rtol |y_i| + atol_i), to within 6%. The safeguards may
 * tighten them, by lowering s->atol or by raising now.caution from 1. */
#ifndef BIRK_KERNELS_METHOD_TOLERANCE_H
#define BIRK_KERNELS_METHOD_TOLERANCE_H

#include "lanes/maths.h"
#include "method/dense_output.h"

/* As the user gave it. */
KERNEL real given_atol(const state *s, int i) {
    return splat(s->work->atol[i] + SMALLEST_TOLERANCE);
}

KERNEL real tolerance_of(const state *s, int i, real size) {
    return madd(size, splat(s->work->rtol), ADAPTIVE ? (real)s->atol[i] : given_atol(s, i));
}

KERNEL real weight_of(const state *s, int i, real size) {
    const real weight = rough_reciprocal(tolerance_of(s, i, size));
    return POLES ? smaller(weight * s->now.caution, splat(1.0 / SMALLEST_TOLERANCE)) : weight;
}

/* The share of a state that its estimate may be, for the true error to be about rtol of it. */
KERNEL double trusted_estimate(const state *s) {
    const double root = s->work->root_rtol, most = ROSENBROCK_TRUST * s->work->rtol;
    return ROSENBROCK_STAGES && most < root ? most : root;
}

/* Errors are weighed by the step's end. Its start sets a floor, for a value that ends near 0. */
KERNEL real size_over_step(real start, real end) {
    return larger(magnitude(end), 0.25 * magnitude(start));
}

#endif
