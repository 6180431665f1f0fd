/* A crew is a block of warps that share one system, with a warp for each stage.
 *
 * The first warp is the system's team: it alone runs the stepper, and needs only warp barriers for
 * that. The others wait in share_task() until it posts a task, which all then do together. So the
 * stepper's scalar work is done once, and a task costs two block barriers, and any of its own.
 * driver/tasks.h has the tasks. */
#ifndef BIRK_KERNELS_LANES_CREW_H
#define BIRK_KERNELS_LANES_CREW_H

#include "state.h"

enum {
    TASK_DISMISS,
    TASK_STAGES,
    TASK_PROGRAM,
    TASK_FACTOR,
    TASK_SOLVE,
    TASK_FACTOR_IN_SINGLE,
    TASK_ITERATE_IN_SINGLE
};

/* It lies at the start of the shared memory. */
struct task {
    int kind;
    bool is_second;    /* the scheme */
    bool may_overflow; /* see linear/single_lu.h */
    int start;         /* of a program in the table, */
    vec out;           /* and its outputs */
    real t, h, t_end;  /* of the attempt */
};

/* After it comes a word for each warp, for a reduction. */
KERNEL unsigned *warp_results(void) { return (unsigned *)((task *)block_memory + 1); }
static_assert(sizeof(task) + CREW * sizeof(unsigned) <= TASK_REALS * sizeof(double));

KERNEL int own_warp(void) { return threadIdx.x / WARP; }
KERNEL void crew_wait(void) { __syncthreads(); }

#define EACH_WARP(j, count) SHARED_LOOP(j, count, own_warp(), CREW, ROLLED)
#define EACH_IN_CREW(k, count) \
    SHARED_LOOP(k, count, (int)threadIdx.x, CREW *WARP, _Pragma("unroll 2"))

/* Returns false once the crew is dismissed. All warps must meet at the same barrier instructions,
 * which one copy of the function ensures. */
OUTLINED bool share_task(const job *work, double *slot);

KERNEL void call_crew(state *s, task posted) {
    posted.t = s->now.t, posted.h = s->step.h, posted.t_end = s->step.t_end;
    if (is_leader()) *(task *)block_memory = posted;
    share_task(s->work, s->slot);
}

#endif
