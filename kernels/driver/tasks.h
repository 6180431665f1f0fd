/* What the warps of a crew do together; see lanes/crew.h. */
#ifndef BIRK_KERNELS_DRIVER_TASKS_H
#define BIRK_KERNELS_DRIVER_TASKS_H

#include "driver/slots.h"
#include "step.h"

#ifdef IN_MIXED_PRECISION
/* The first matrix is done soonest if it is real, so its warp goes on to test it. The warps that
 * have no matrix may evaluate F for the first round meanwhile. */
KERNEL void share_factoring_in_single(state *s, bool may_overflow) {
    share_lu(s, FIRST, s->singles, false);
    if (own_warp() == 0) {
        const bool is_enough = is_single_enough(s, may_overflow);
        if (is_leader()) *warp_results() = is_enough;
    }
#ifdef EVALUATES_BESIDE_LU
    if (own_warp() < MATRICES) return;
    ROLLED for (int j = own_warp() - MATRICES; j < STAGES; j += CREW - MATRICES)
        evaluate_own_stage(s, FIRST, j);
#endif
}
#endif

KERNEL void share_scheme_task(state *s, const scheme *m, const task &posted) {
    if (posted.kind == TASK_STAGES) {
        EACH_WARP (j, m->stages) evaluate_own_stage(s, m, j);
        return;
    }
#ifdef IN_MIXED_PRECISION
    if (posted.kind == TASK_ITERATE_IN_SINGLE) return share_iteration(s);
    if (posted.kind == TASK_FACTOR_IN_SINGLE)
        return share_factoring_in_single(s, posted.may_overflow);
#endif
    if (LINEAR == LINEAR_SPARSE) share_lu(s, m, s->factors, posted.kind == TASK_SOLVE);
}

OUTLINED bool share_task(const job *work, double *slot) {
    const task &posted = *(const task *)block_memory;
    state seen, *s = &seen; /* The warps share the arrays, and what scalars the task has. */
    crew_wait();
    if (posted.kind == TASK_DISMISS) return false;
    s->work = work;
    s->now.t = posted.t, s->step.h = posted.h, s->step.t_end = posted.t_end;
    place_arrays(s, slot);
    if (posted.kind == TASK_PROGRAM)
        run_packed(work, posted.start, own_warp(), s->registers, posted.out, 1);
    else if (GUIDED && posted.is_second)
        share_scheme_task(s, SECOND, posted);
    else
        share_scheme_task(s, FIRST, posted);
    crew_wait();
    return true;
}

#endif
