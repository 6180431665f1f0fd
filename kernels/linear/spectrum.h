/* What the pivots of mu M - h J tell about the eigenvalues lambda of J, at no further cost. See
 * "Growing modes" in docs/mathematics.md. */
#ifndef BIRK_KERNELS_LINEAR_SPECTRUM_H
#define BIRK_KERNELS_LINEAR_SPECTRUM_H

#include "linear/linear.h"

/* Pivots mean something one by one only without row pivoting or algebraic equations. */
#define HAS_PLAIN_PIVOTS (LINEAR == LINEAR_SPARSE && !ALGEBRAIC)
#define HAS_PAIR (FIRST->stages > FIRST->reals)
/* A method of order 1 follows no growth that could count as harmless. */
#define PIVOTS_SHOW_GROWTH (HAS_PLAIN_PIVOTS && DEGREE > 1)
#ifdef IN_MIXED_PRECISION
#define PIVOTS s->singles
#else
#define PIVOTS s->factors
#endif
#define INVERSE_PIVOT(i, stage) PIVOTS[cell_of(FIRST, i, stage)]

/* Of the first matrix, if that is real, with any LU. */
KERNEL real inverse_pivot_of(state *s, int i) {
#ifdef HAS_DENSE_LU
    if (LINEAR != LINEAR_SPARSE) return real_inverse_pivot(s, i);
#endif
    return INVERSE_PIVOT(i, 0);
}

KERNEL mask has_negative_pivot(state *s) {
    ELEMENT_OF(PIVOTS) least = {0};
    EACH (i, STATES) least = smaller(INVERSE_PIVOT(i, 0), least);
    return team_any(least < 0);
}

/* Im(1 / p) Im(mu) for the complex pivot p. Its sign is that of -dp/dmu. */
KERNEL ANY_REAL pivot_twist(state *s, int i) {
    return INVERSE_PIVOT(i, FIRST->reals + 1) *
           SCALAR_LIKE(PIVOTS, FIRST->eigenvalue[FIRST->reals + 1]);
}

/* A lone mode has the pivot p = mu - h lambda. While states only decay and exchange, the argument
 * of a complex pivot lies between 0 and that of mu. Growth turns it further, and rotation turns it
 * back. This is true outside the range from 0 to arg(mu - HARMLESS_GROWTH). */
KERNEL mask complex_pivot_shows_growth(state *s, int i) {
    const double *mu = FIRST->eigenvalue + FIRST->reals;
    const ELEMENT_OF(PIVOTS) twist = pivot_twist(s, i), re = INVERSE_PIVOT(i, FIRST->reals);
    return (twist > 0) |
           (re < twist * SCALAR_LIKE(PIVOTS, (HARMLESS_GROWTH - mu[0]) / (mu[1] * mu[1])));
}

/* With a real pivot alone, decay and exchange keep it between mu and mu - h J_ii. Growth lowers it
 * and rotation raises it, by up to the margin for a pair of harmless modes. */
KERNEL mask real_pivot_shows_growth(state *s, int i) {
    const double mu = FIRST->eigenvalue[0], margin = HARMLESS_GROWTH * HARMLESS_GROWTH / mu;
    const real inverse = INVERSE_PIVOT(i, 0),
               highest =
                   madd(larger(own_term(s, i), ZERO), splat(1.0 + SURE_PIVOT), splat(mu + margin));
    return (inverse * (mu - margin) > 1.0) | (inverse * highest < 1.0);
}

KERNEL mask pivot_shows_growth(state *s, int i) {
    return HAS_PAIR ? complex_pivot_shows_growth(s, i) : real_pivot_shows_growth(s, i);
}

/* A pivot that has all but cancelled has the sign of its rounding errors. */
KERNEL mask has_sure_sign(state *s, int i, real inverse) {
    return magnitude(inverse * s->step.h * s->jacobian[i]) < 1.0 / SURE_PIVOT;
}

/* The Jacobian is needed so rarely here that it is not worth keeping in registers. */
KERNEL mask negative_pivots_are_sure(state *s) {
    mask doubtful = NONE;
    evaluate_jacobian(s, FIRST, FIRST->stages / 2);
    EACH (i, STATES)
        doubtful |= (INVERSE_PIVOT(i, 0) < 0.0) & ~has_sure_sign(s, i, INVERSE_PIVOT(i, 0));
    return ~team_any(doubtful);
}

#endif
