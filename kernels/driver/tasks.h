/* What the warps of a crew do together; see lanes/crew.h. */
#ifndef BIRK_KERNELS_DRIVER_TASKS_H
#define BIRK_KERNELS_DRIVER_TASKS_H

#include "driver/slots.h"
#include "step.h"

KERNEL void share_scheme_task(state *s, const scheme *m, const task &posted) {
    if (posted.kind == TASK_STAGES) {
        EACH_WARP (j, m->stages) evaluate_own_stage(s, m, j);
        return;
    }
#ifdef IN_MIXED_PRECISION
    if (posted.kind == TASK_ITERATE) return share_iteration(s);
    if (posted.is_single) return share_lu(s, m, s->singles, false);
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
