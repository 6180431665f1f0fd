/* The stepper built into the library: sizes known at run time, and a model that runs as batches.
 * Each file beside this one includes it for one width, and names the function that it defines. */
#include <math.h>

#include "backend/portable/widths.h"

#define IN_WORKSPACE
#define ENTRY_FIELDS        \
    shape sizes;            \
    const problem *problem; \
    real *scratch;

#include "run_time_shape.h"
#define FIRST (&s->problem->first)
#define SECOND (&s->problem->second)

#include "state.h"

#include "batches.h"

/* clang-format off */
BATCHED(start) BATCHED(hoist) BATCHED(guards) BATCHED(fire) BATCHED(observe) BATCHED(rates)
BATCHED(poles) BATCHED(peaks) BATCHED(figures) BATCHED(partials) BATCHED(start_tangent)
BATCHED(guard_tangent) BATCHED(fire_tangent) BATCHED(row_tangent) BATCHED(end_tangent)
#ifdef ONE_LANE
#include "backend/portable/functions.h"
#else
BATCHED(rhs) BATCHED(jacobian)
#endif

#include "step.h"

static void describe(state *s, const problem *p) {
    /* clang-format on */
    s->problem = p;
    s->sizes = p->sizes;
    s->sizes.registers = p->model->code.registers;
}

/* A thread's memory is the state, its arrays, and room for a Jacobian from C functions. */
static void prepare(void *memory, const problem *p) {
    state *s = memory;
    describe(s, p);
    place_arrays(s, (real *)(s + 1));
    s->scratch = (real *)(s + 1) + workspace_length(s);
}

static int run(const job *work, void *memory, int begins, int budget) {
    return run_job(memory, work, begins, budget);
}

cpu_kernel KERNEL_OF_THIS_WIDTH(const problem *p) {
    state sized;
    describe(&sized, p);
    size_t reals =
        (size_t)workspace_length(&sized) +
        (p->model->functions.rhs ? (size_t)p->sizes.entries + 2 * (size_t)p->sizes.states : 0);
    return (cpu_kernel){run, prepare, sizeof(state) + reals * sizeof(real), LANES};
}
