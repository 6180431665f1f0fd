/* The stepper built into the library: one lane, sizes known at run time, and a model that is
 * interpreted or made of C functions. */
#include <math.h>

#include "backend/threads.h"

#define ONE_LANE
#define IN_WORKSPACE
#define ENTRY_FIELDS        \
    shape sizes;            \
    const problem *problem; \
    double *scratch;

#include "run_time_shape.h"
#define FIRST (&s->problem->first)
#define SECOND (&s->problem->second)

#include "state.h"

#include "interpreter.h"

/* clang-format off */
INTERPRETED(start) INTERPRETED(hoist) INTERPRETED(guards) INTERPRETED(fire) INTERPRETED(observe)
INTERPRETED(rates) INTERPRETED(poles)

static void call(state *s, birk_function function, double t, const double *y, double *out, int count) {
    /* clang-format on */
    if (function(s->problem->model->functions.user, t, y, s->held, out) != 0)
        for (int k = 0; k < count; k++) out[k] = NAN;
}

static void model_rhs(state *s, double t, double *y, double *out) {
    birk_function rhs = s->problem->model->functions.rhs;
    if (rhs)
        call(s, rhs, t, y, out, STATES);
    else
        INTERPRET(s, PROGRAM_rhs, t, y, out);
}

/* Forward differences, by rows. */
static void difference(state *s, double t, double *y, double *matrix) {
    const int n = STATES;
    double *here = matrix + (size_t)n * n, *there = here + n;
    model_rhs(s, t, y, here);
    for (int j = 0; j < n; j++) {
        const double kept = y[j],
                     size = fmax(fmax(fabs(kept), fabs(s->step.h * here[j])), s->work->atol[j]);
        y[j] += sqrt(EPSILON) * (size > 0 ? size : 1);
        model_rhs(s, t, y, there);
        for (int i = 0; i < n; i++) matrix[i * n + j] = (there[i] - here[i]) / (y[j] - kept);
        y[j] = kept;
    }
}

static void model_jacobian(state *s, double t, double *y, double *out) {
    const birk_model *model = s->problem->model;
    if (!model->functions.rhs) {
        INTERPRET(s, PROGRAM_jacobian, t, y, out);
        return;
    }
    if (model->functions.jacobian)
        call(s, model->functions.jacobian, t, y, s->scratch, ENTRIES);
    else
        difference(s, t, y, s->scratch);
    for (int k = 0; k < ENTRIES; k++)
        out[k] = s->scratch[model->positions[k].row * STATES + model->positions[k].column];
}

#include "step.h"

static void describe(state *s, const problem *p) {
    s->problem = p;
    s->sizes = p->sizes;
    s->sizes.registers = p->model->code.registers;
}

/* A thread's memory is the state, its arrays, and room for a Jacobian from C functions. */
static void prepare(void *memory, const problem *p) {
    state *s = memory;
    describe(s, p);
    place_arrays(s, (double *)(s + 1));
    s->scratch = (double *)(s + 1) + workspace_length(s);
}

static int run(const job *work, void *memory, int begins, int budget) {
    return run_job(memory, work, begins, budget);
}

backend *portable_backend(arena *memory, const problem *p, placement where) {
    state sized;
    describe(&sized, p);
    size_t reals =
        (size_t)workspace_length(&sized) +
        (p->model->functions.rhs ? (size_t)p->sizes.entries + 2 * (size_t)p->sizes.states : 0);
    return threaded_backend(memory, "portable", p,
                            (cpu_kernel){run, prepare, sizeof(state) + reals * sizeof(double), 1},
                            where.threads);
}
