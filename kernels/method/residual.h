/* The residual of the stage equations, R = h (F + a0 f0) - a M Z, where F is f at y + Z. */
#ifndef BIRK_KERNELS_METHOD_RESIDUAL_H
#define BIRK_KERNELS_METHOD_RESIDUAL_H

#include "linear/linear.h"

KERNEL void evaluate_stage(state *s, const scheme *m, int j) {
    model_rhs(s, go_to_stage(s, m, j), s->point, s->trial_f);
    EACH (i, STATES) s->stage_f[i * m->stages + j] = s->trial_f[i];
}

KERNEL void evaluate_stages(state *s, const scheme *m) {
#ifdef EVALUATES_BESIDE_LU
    if (is_single(s) && s->step.round == 0.0) return; /* see driver/tasks.h */
#endif
#if defined(IN_CREW)
    call_crew(s, {.kind = TASK_STAGES, .is_second = m != FIRST});
#elif defined(IN_TEAM)
    EACH (j, m->stages) evaluate_own_stage(s, m, j);
#elif defined(SMALL)
    EACH_STAGE (j, m) evaluate_stage(s, m, j);
#else
    ROLLED for (int j = 0; j < m->stages; j++) evaluate_stage(s, m, j);
#endif
}

/* Row i of R, from that row of F. A coupled scheme has R = h (a F + a0 f0) - Z. */
INLINED void residual_row(state *s, const scheme *m, int i, const real *f, real *r) {
    real z[MAX_STAGES];
    gather_stages(m, z, s->z, i);
    EACH_STAGE (j, m) {
        if (m->kind == SCHEME_COUPLED) {
            r[j] = madd(s->step.h,
                        combine(m, add_scaled(EMPTY_SUM, m->a0[j], s->f0[i]), m->a[j], f), -z[j]);
        } else {
            real owed = EMPTY_SUM;
            if (i < DIFFERENTIAL)
                EACH_STAGE (k, m) owed = madd(splat(-m->a[j][k]), z[k], owed);
            r[j] = madd(s->step.h, add_scaled(f[j], m->a0[j], s->f0[i]), owed);
        }
    }
}

#endif
