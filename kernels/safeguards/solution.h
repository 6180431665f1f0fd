/* The states, or their sensitivities by one parameter. The error norm and the safeguards against
 * growth and for reruns treat both alike. */
#ifndef BIRK_KERNELS_SAFEGUARDS_SOLUTION_H
#define BIRK_KERNELS_SAFEGUARDS_SOLUTION_H

#include "method/tolerance.h"

typedef struct {
    vec y, dense;
    coarse_vec minimum; /* see reruns.h */
    coarse_vec lowered; /* what a rerun lowers: the states' atol, or a factor on the floor below */
    int is_states;
    /* The user asks for no digit below the floor unit atol_i + noise |state i| + least. */
    real unit, noise, least;
} solution;

KERNEL solution the_states(state *s) {
    solution v = {s->y, s->dense, s->minimum, s->atol, 1, ONE, ZERO, ZERO};
    return v;
}

KERNEL real end_of(state *s, solution v, int i) { return v.y[i] + v.dense[i * DEGREE]; }

KERNEL mask has_sign_of(real x, real y) { return pick(y < 0.0, -x, pick(y > 0.0, x, ZERO)) > 0.0; }

/* Whether component i moves away from 0 at the step's end. */
KERNEL mask ends_rising(state *s, solution v, int i) {
    return has_sign_of(derivatives_at(s, v.dense, i, ONE).first, end_of(s, v, i));
}

/* Whether atol rather than rtol governs a state of this size, or nearly. An atol that was lowered
 * for a rerun is known to matter, and so gets less slack. */
KERNEL mask is_near_atol(state *s, int i, real size) {
    const real usual = splat(trusted_estimate(s)),
               strict = smaller(splat(SUNK_ERROR * s->work->rtol), usual);
    return size * pick(s->atol[i] < 0.5 * given_atol(s, i), strict, usual) < s->atol[i];
}

#endif
