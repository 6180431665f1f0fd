/* The Runge-Kutta methods; see method.h.
 *
 * Only Radau IIA has an error estimate of its own. With adaptive steps any other method is guided:
 * a Radau IIA step (FIRST) goes ahead of the method's own (SECOND), and their difference is the
 * error. Unlike step doubling, that sees the stiff errors which a symmetric method does not damp.
 */
#ifndef BIRK_KERNELS_METHOD_RUNGE_KUTTA_H
#define BIRK_KERNELS_METHOD_RUNGE_KUTTA_H

#include "method/estimate.h"
#include "method/newton.h"

INLINED void guess_stages(state *s, const scheme *m, vec dense, extrapolation e) {
    if (ON_GPU && !any(e.usable)) { /* A branch spares a choice for each value. */
        EACH (k, STATES * m->stages) s->z[k] = ZERO;
        return;
    }
    EACH (i, STATES) {
        real z[MAX_STAGES];
        EACH_STAGE (j, m) z[j] = pick(e.usable, extrapolated(s, dense, i, e, m->c[j]), ZERO);
        EACH_STAGE (j, m) s->z[i * m->stages + j] = z[j];
    }
}

/* d_k from Z, h f0 and, for an explicit method, h F of the last stage. */
INLINED real dense_coefficient(state *s, const scheme *m, int i, int k) {
    real z[MAX_STAGES];
    gather_stages(m, z, s->z, i);
    real sum = combine(m, EMPTY_SUM, m->dense[k], z);
    sum = add_scaled(sum, m->dense[k][m->stages], s->step.h * s->f0[i]);
    return add_scaled(sum, m->dense[k][m->stages + 1],
                      s->step.h * s->stage_f[(i + 1) * m->stages - 1]);
}

INLINED void form_dense_output(state *s, mask who, vec dense) {
    EACH (i, STATES) {
        real d[MAX_STAGES + 1];
        UNROLLED for (int k = 0; k < DEGREE; k++) d[k] = dense_coefficient(s, FIRST, i, k);
        UNROLLED for (int k = 0; k < DEGREE; k++) set(who, &dense[i * DEGREE + k], d[k]);
    }
}

/* Newton's corrections are weighed by the step's start, as the first guess may be wild. A fixed
 * step that was missed goes on from its last Z. */
KERNEL void begin_proposal(state *s) {
    const mask guessed = s->now.guess_h != 0.0;
    EACH (i, ADAPTIVE * STATES) s->weight[i] = weight_of(s, i, magnitude(s->y[i]));
    if (ADAPTIVE) BY_SCHEME(FIRST, guess_stages(s, FIRST, s->dense, from_last_attempt(s)));
    EACH (k, !ADAPTIVE * STATES * FIRST->stages) s->z[k] = pick(guessed, s->z[k], ZERO);
    s->step.not_finite = s->step.bad_pivot = NONE;
    begin_iteration(&s->step, is_live(s));
    factor_newton_matrices(s, FIRST);
    /* A wild guess gives a wild Jacobian, which says nothing against the order of the pivots. */
    count_if(s->step.bad_pivot & ~guessed, &s->now.bad_pivots);
}

KERNEL void complete_proposal(state *s) {
    BY_SCHEME(FIRST, form_dense_output(s, ALL, s->dense));
    if (ADAPTIVE) BY_SCHEME(FIRST, estimate_errors(s, s->slope, s->dense));
}

KERNEL void propose_runge_kutta_step(state *s) {
    begin_proposal(s);
    solve_stages(s, FIRST);
    if (ADAPTIVE) filter_defect(s, s->f0);
    complete_proposal(s);
}

KERNEL void begin_guided_proposal(state *s) {
    const extrapolation along_guide = {s->step.converged, ZERO, ONE};
    guess_stages(s, SECOND, s->dense, along_guide);
    begin_iteration(&s->step, s->step.converged);
    factor_newton_matrices(s, SECOND);
}

/* The method's own increment takes the place of the guide's. */
KERNEL void complete_guided_proposal(state *s) {
    EACH (i, STATES) {
        const real own = dense_coefficient(s, SECOND, i, 0);
        s->error[i] = larger(magnitude(own - increment(s, i)), s->error[i]);
        s->dense[i * DEGREE] = own;
    }
}

KERNEL void propose_guided_step(state *s) {
    begin_guided_proposal(s);
    solve_stages(s, SECOND);
    complete_guided_proposal(s);
}

/* A fixed step that left the model's domain goes half way back. */
KERNEL void keep_stage_guess(state *s, verdict v) {
    const mask of_use = ADAPTIVE ? v.error >= 0.0 : ~v.accepted;
    s->now.guess_h = pick(v.attempted & of_use, s->step.h, ZERO);
    if (ADAPTIVE || !any(v.not_finite)) return;
    EACH (k, STATES * FIRST->stages) s->z[k] *= pick(v.not_finite, splat(0.5), ONE);
}

#endif
