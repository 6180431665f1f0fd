/* The stepper built into the library: sizes known at run time, and a model that runs as batches.
 * Each file beside this one includes it for one width, and names the function that it defines. */
#include <math.h>

#include "backend/guards.h"
#include "backend/portable/widths.h"

#ifdef BIRK_GUARD_CELLS
#define GUARD_CELLS TEST_GUARD_CELLS
#endif
#define IN_WORKSPACE
#define ENTRY_FIELDS        \
    shape sizes;            \
    const problem *problem; \
    real *scratch;

#include "run_time_shape.h"
#define FIRST (&s->problem->first)
#define SECOND (&s->problem->second)

#include "state.h"

#include "program/groups.h"

/* clang-format off */
INTERPRETED(start) INTERPRETED(hoist) INTERPRETED(roots) INTERPRETED(fire) INTERPRETED(observe) INTERPRETED(rates)
INTERPRETED(time_partial) INTERPRETED(poles) INTERPRETED(pulse_arguments) INTERPRETED(peaks) INTERPRETED(run_summaries) INTERPRETED(partials) INTERPRETED(start_sensitivity)
INTERPRETED(root_sensitivity) INTERPRETED(fire_sensitivity) INTERPRETED(row_sensitivity) INTERPRETED(end_sensitivity)
#ifdef ONE_LANE
#include "backend/portable/functions.h"
#else
INTERPRETED(rhs) INTERPRETED(jacobian)
#endif

#include "driver/loop.h"
    /* clang-format on */

    static long long workspace_length(const state *s) {
    return 0 ALL_ARRAYS(PLUS_LENGTH);
}

static void describe(state *s, const problem *p) {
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
