/* The error estimates of a Radau IIA step; see "The error estimate" in docs/mathematics.md.
 *
 * With mu the first eigenvalue of the inverse of A, the collocation polynomial's defect at the
 * step's start passes twice through the filter E^-1 = (mu M - h J)^-1:
 *     D = M (h f0 - u'(0)),    e1 = E^-1 D,    e2 = E^-1 mu M e1.
 * e1 is the estimate of Hairer and Wanner II, section IV.8. The second pass leaves a slow mode as
 * it is and removes a stiff one, so e2 is the slow part of e1, and e1 - e2 the stiff part. */
#ifndef BIRK_KERNELS_METHOD_ESTIMATE_H
#define BIRK_KERNELS_METHOD_ESTIMATE_H

#include "linear/linear.h"

/* The filter is the first block: real for an odd number of stages, else complex. */
#define FILTER_PARTS block_parts(FIRST, 0)
#define FILTERED(i, part) s->linear[(i)*FIRST->stages + (part)]

KERNEL void set_filter_input(state *s, int i, real re, real im) {
    if (FILTER_PARTS == 2) FILTERED(i, 1) = im;
    FILTERED(i, 0) = re;
}

KERNEL void apply_filter(state *s) {
    if (is_single(s))
        filter_in_single(s);
    else
        solve_newton_matrices(s, FIRST, FILTER_PARTS);
}

KERNEL real filtered_size(state *s, int i) {
    return larger(magnitude(FILTERED(i, 0)), magnitude(FILTERED(i, FILTER_PARTS - 1)));
}

/* h slope - u'(0) */
INLINED real defect_of(state *s, vec slope, int i) {
    real z[MAX_STAGES];
    gather_stages(FIRST, z, s->z, i);
    return madd(s->step.h, slope[i], -combine(FIRST, EMPTY_SUM, FIRST->start_slope, z));
}

INLINED void form_defect(state *s, vec f0) {
    EACH (i, STATES) set_filter_input(s, i, i < DIFFERENTIAL ? defect_of(s, f0, i) : ZERO, ZERO);
}

/* Keeps e1, and forms mu M e1. */
KERNEL void form_second_defect(state *s) {
    EACH (i, STATES) {
        const real re = s->filtered_defect[i] = FILTERED(i, 0), im = FILTERED(i, FILTER_PARTS - 1);
        const double mass = i < DIFFERENTIAL, mu_re = mass * FIRST->eigenvalue[0],
                     mu_im = mass * FIRST->eigenvalue[1] * (FILTER_PARTS - 1);
        set_filter_input(s, i, add_scaled(re * mu_re, -mu_im, im),
                         madd(re, splat(mu_im), im * mu_re));
    }
}

KERNEL void filter_defect(state *s, vec f0) {
    BY_SCHEME(FIRST, form_defect(s, f0));
    apply_filter(s);
    form_second_defect(s);
    apply_filter(s);
}

/* A stiff state's defect has two parts: this step's own, which grows as h^s, and the last step's
 * final one, which is s times as large for the same h. Returns this step's share. */
KERNEL real own_share(const state *s) {
    real ratio = coarse_quotient(s->step.h, s->now.last_h), power = ratio;
    UNROLLED for (int k = 1; k < FIRST->stages; k++) power *= ratio;
    return pick(is_fresh(s), ONE,
                smaller(coarse_quotient(power, power + (double)FIRST->stages), ONE));
}

/* The filter lets a stiff state take steps that its dense output cannot follow. The jump in slope
 * from the last step shows that error; after a restart, the polynomial's last term stands in. */
INLINED real dense_output_error(state *s, vec slope, vec dense, int i, real share) {
    const double last_term = 1.0 / (double)(1LL << 2 * (DEGREE - 1));
    const real slow = s->filtered_defect[i] * FIRST->eigenvalue[0];
    const real defect = madd(defect_of(s, slope, i) - slow, share, slow);
    return magnitude(pick(is_fresh(s), dense[i * DEGREE + DEGREE - 1] * last_term,
                          defect * FIRST->defect_to_interpolation));
}

/* Fills s->error and s->dense_error, once the defect is filtered. A stiff state's error is s times
 * its own share of e1 - e2. A slow state's is of a much higher order than e2, which therefore gets
 * some slack. */
INLINED void estimate_errors(state *s, vec slope, vec dense) {
    const real share = own_share(s);
    EACH (i, STATES) {
        const real slow = FILTERED(i, 0), stiff = s->filtered_defect[i] - slow;
        if (INTERPOLATING) s->dense_error[i] = dense_output_error(s, slope, dense, i, share);
        s->error[i] = madd(magnitude(stiff), share * (FIRST->stages * STIFF_WEIGHT),
                           magnitude(slow) * (1.0 / ESTIMATE_SLACK));
    }
}

#endif
