/* The polynomial through a step's start, stages and end, in Newton's form:
 *     y(t + theta h) = y + theta (d0 + (theta - 1) (d1 + (theta - knot2) (d2 + ...))).
 * It gives values between steps and the next attempt's first guess. d0 is the step's increment. */
#ifndef BIRK_KERNELS_METHOD_DENSE_OUTPUT_H
#define BIRK_KERNELS_METHOD_DENSE_OUTPUT_H

#include "method/newton.h"

INLINED real fit_coefficient(state *s, const scheme *m, int i, int k) {
    real z[MAX_STAGES];
    gather_stages(m, z, s->z, i);
    real sum = combine(m, EMPTY_SUM, m->fit[k], z);
    sum = add_scaled(sum, m->fit[k][m->stages], s->step.h * s->f0[i]);
    return add_scaled(sum, m->fit[k][m->stages + 1], s->step.h * s->w[(i + 1) * m->stages - 1]);
}

INLINED void fit_interpolant(state *s) {
    EACH (i, STATES) {
        real d[MAX_STAGES + 1];
        UNROLLED for (int k = 0; k < DEGREE; k++) d[k] = fit_coefficient(s, FIRST, i, k);
        UNROLLED for (int k = 0; k < DEGREE; k++) s->fit[i * DEGREE + k] = d[k];
    }
}

INLINED real increment_at(state *s, vec fit, int i, real theta) {
    (void)s;
    real value = fit[i * DEGREE + DEGREE - 1];
    UNROLLED for (int k = DEGREE - 1; k > 0; k--) value =
        madd(value, theta - FIRST->knots[k], fit[i * DEGREE + k - 1]);
    return value * theta;
}

typedef struct {
    real first, second;
} derivatives;

/* With respect to theta. */
INLINED derivatives derivatives_at(state *s, vec fit, int i, real theta) {
    (void)s;
    real value = fit[i * DEGREE + DEGREE - 1];
    derivatives d = {ZERO, ZERO};
    UNROLLED for (int k = DEGREE - 1; k > 0; k--) {
        real factor = theta - FIRST->knots[k];
        d.second = madd(d.second, factor, 2.0 * d.first);
        d.first = madd(d.first, factor, value);
        value = madd(value, factor, fit[i * DEGREE + k - 1]);
    }
    d.second = madd(d.second, theta, 2.0 * d.first);
    d.first = madd(d.first, theta, value);
    return d;
}

KERNEL real end_value(state *s, int i) { return s->y[i] + s->fit[i * DEGREE]; }

/* Between ends that are not negative, a dip below 0 that is within the tolerance is levelled. */
INLINED real value_at(state *s, int i, real theta) {
    real value = s->y[i] + increment_at(s, s->fit, i, theta);
    if (!ADAPTIVE) return value;
    mask levelled = (smaller(s->y[i], end_value(s, i)) >= 0.0) & (value * s->weight[i] > -1.0);
    return pick(levelled, larger(ZERO, value), value);
}

/* Puts the state at theta into s->point and returns its time. */
KERNEL real go_to(state *s, real theta) {
    BY_SCHEME(FIRST, EACH (i, STATES) s->point[i] = value_at(s, i, theta));
    return time_at(s, theta);
}

/* Reads m's stages off the interpolant, for a step from `anchor` that is `ratio` times as long. */
INLINED void guess_stages(state *s, const scheme *m, vec fit, mask usable, real anchor,
                          real ratio) {
    real theta[MAX_STAGES];
    EACH_STAGE (j, m) theta[j] = madd(splat(m->c[j]), ratio, anchor);
    EACH (i, STATES) {
        real z[MAX_STAGES], passed = anchor * fit[i * DEGREE];
        EACH_STAGE (j, m) z[j] = pick(usable, increment_at(s, fit, i, theta[j]) - passed, ZERO);
        EACH_STAGE (j, m) s->z[i * m->stages + j] = z[j];
    }
}

/* A state that has come down to 0 is not guessed to go on below it. */
KERNEL void level_guess(state *s, const scheme *m, mask who) {
    EACH (i, DIFFERENTIAL) {
        vec z = s->z + i * m->stages;
        mask landed =
            who & (s->y[i] >= 0.0) & (s->y[i] * s->weight[i] < 1.0) & (z[m->stages - 1] < -s->y[i]);
        EACH_STAGE (j, m) set(landed, &z[j], ZERO);
    }
}

#endif
