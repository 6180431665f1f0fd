#include "variation.h"

#include <math.h>

static const double SPREAD = 0.1;

/* The interval and the start values may follow from --set, so the solver is asked for them. */
typedef struct {
    double t0, t1, *states;
} start;

static start find_start(const invocation *call, const birk_model *model) {
    birk_options *options = shared_options(call, "device linear layout measure verify");
    birk_solver *solver = NULL;
    require(birk_options_set(options, "backend", "portable"));
    require(birk_solver_create(model, options, &solver));
    const size_t count = birk_model_count(model, BIRK_STATES), rows = birk_solver_times(solver);
    double *t0 = allocate(rows, sizeof *t0), *t1 = allocate(rows, sizeof *t1),
           *states = allocate(rows * count, sizeof *states);
    require(birk_solver_bind_output(solver, "_t0", t0, sizeof *t0));
    require(birk_solver_bind_output(solver, "_t1", t1, sizeof *t1));
    require(birk_solver_run(solver, 1));
    const start found = {*t0, *t1, states};

    /* A run of no length ends with the start values. */
    for (size_t k = 0; k < rows; k++) t1[k] = found.t0;
    require(birk_solver_bind_output(solver, "_t1", NULL, 0));
    require(birk_solver_bind_input(solver, "_t1", t1, 0));
    if (given(call, "at", NULL)) require(birk_solver_bind_times(solver, t1));
    for (size_t i = 0; i < count; i++)
        require(birk_solver_bind_output(solver, birk_model_item(model, BIRK_STATES, i), states + i,
                                        (ptrdiff_t)(count * sizeof *states)));
    require(birk_solver_run(solver, 1));
    birk_solver_free(solver);
    birk_options_free(options);
    return found;
}

const char *choose_variation(const invocation *call, const birk_model *model, double *least,
                             double *most) {
    const start from = find_start(call, model);
    for (size_t i = 0; i < birk_model_count(model, BIRK_STATES); i++) {
        const char *name = formatted("%s(0)", birk_model_item(model, BIRK_STATES, i));
        double is_input = 0;
        if (!isnormal(from.states[i]) || birk_model_default(model, name, &is_input) != BIRK_OK)
            continue;
        /* It only falls, as a share or a probability may start at its greatest value. */
        *least = from.states[i] * (1 - SPREAD);
        *most = from.states[i];
        return name;
    }
    /* It only grows, so that the times of --at stay inside the interval. */
    *least = from.t1;
    *most = from.t1 + (from.t1 - from.t0) * SPREAD;
    return "_t1";
}
