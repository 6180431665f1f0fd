/* attempt_step(), cut at its linear algebra. The host launches these phases in turn and runs a
 * library's LU between them. */
#ifndef BIRK_KERNELS_DRIVER_STAGED_H
#define BIRK_KERNELS_DRIVER_STAGED_H

#include "driver/loop.h"

/* Moves the first `blocks` stages between s->linear and the library's vectors. */
KERNEL void exchange_vectors(state *s, const scheme *m, int blocks, bool sending) {
    EACH (i, STATES) {
        for (int j = 0; j < blocks; j += block_parts(m, j)) {
            const int parts = block_parts(m, j);
            for (int part = 0; part < parts; part++) {
                double &theirs = s->vectors[j * PITCH(STATES) + i * parts + part];
                double &ours = s->linear[i * m->stages + j + part];
                if (sending)
                    theirs = ours;
                else
                    ours = theirs;
            }
        }
    }
}

KERNEL int newton_phase(state *s, const scheme *m, int phase) {
    if (!any(s->step.iterating)) return 0;
    if (phase == PHASE_RESIDUAL) {
        evaluate_stages(s, m);
        transform_residual(s, m);
    }
    exchange_vectors(s, m, m->stages, phase == PHASE_RESIDUAL);
    if (phase == PHASE_UPDATE) end_round(s, m, take_correction(s, m));
    return any(s->step.iterating);
}

/* Returns 1 if the lane needs more: of this Newton iteration, or else of further attempts. */
KERNEL int work_on(state *s, const launch &on) {
    if (on.phase != PHASE_CLOSE && !has_systems(s)) return 0;
    switch (on.phase) {
    case PHASE_OPEN:
        begin_attempt(s);
        begin_proposal(s);
        return 1;
    case PHASE_RESIDUAL:
    case PHASE_UPDATE:
        return GUIDED && on.second ? newton_phase(s, SECOND, on.phase)
                                   : newton_phase(s, FIRST, on.phase);
    case PHASE_DEFECT:
        form_defect(s, s->f0);
        exchange_vectors(s, FIRST, FILTER_PARTS, true);
        return 1;
    case PHASE_SECOND_DEFECT:
        exchange_vectors(s, FIRST, FILTER_PARTS, false);
        form_second_defect(s);
        exchange_vectors(s, FIRST, FILTER_PARTS, true);
        return 1;
    case PHASE_JUDGE:
        if (ADAPTIVE) exchange_vectors(s, FIRST, FILTER_PARTS, false);
        complete_proposal(s);
        correct_step(s);
        weigh_step(s);
        if (GUIDED) begin_guided_proposal(s);
        return 1;
    default:
        if (GUIDED && has_systems(s)) {
            complete_guided_proposal(s);
            correct_step(s);
        }
        if (has_systems(s)) conclude_attempt(s);
        if (refill_lanes(s)) count_up(s, COUNTER_FINISHED, 1);
        return has_systems(s);
    }
}

#endif
