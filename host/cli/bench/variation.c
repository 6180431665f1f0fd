#include "variation.h"

#include <math.h>
#include <string.h>

static const double SPREAD = 0.1;

/* These are the states, after the temperature of an isothermal reactor. That is no state, and a
 * mass fraction cannot be given without the rest of its mixture. */
static const char **list_candidates(const birk_model *model, size_t *count) {
    const char **names = allocate(birk_model_count(model, BIRK_STATES) + 1, sizeof *names),
               *name = NULL;
    *count = 0;
    for (size_t k = 0; *count == 0 && (name = birk_model_item(model, BIRK_AUX, k)); k++)
        if (strcmp(name, "T") == 0) names[(*count)++] = name;
    for (size_t i = 0; (name = birk_model_item(model, BIRK_STATES, i)); i++)
        names[(*count)++] = name;
    return names;
}

/* The interval and the start values may follow from --set, so the solver is asked for them. */
typedef struct {
    double t0, t1, *values;
} start;

static start find_start(const invocation *call, const birk_model *model, const char **names,
                        size_t count) {
    birk_options *options =
        shared_options(call, "columns after device linear layout measure verify");
    birk_solver *solver = NULL;
    require(birk_options_set(options, "backend", "portable"));
    require(birk_solver_create(model, options, &solver));
    const size_t rows = birk_solver_times(solver);
    double *t0 = allocate(rows, sizeof *t0), *t1 = allocate(rows, sizeof *t1),
           *values = allocate(rows * count, sizeof *values);
    require(birk_solver_bind_output(solver, "_t0", t0, sizeof *t0));
    require(birk_solver_bind_output(solver, "_t1", t1, sizeof *t1));
    require(birk_solver_run(solver, 1));
    const start found = {*t0, *t1, values};

    /* A run of no length ends with the start values. */
    for (size_t k = 0; k < rows; k++) t1[k] = found.t0;
    require(birk_solver_bind_output(solver, "_t1", NULL, 0));
    require(birk_solver_bind_input(solver, "_t1", t1, 0));
    if (given(call, "at", NULL)) require(birk_solver_bind_times(solver, t1));
    for (size_t i = 0; i < count; i++)
        require(birk_solver_bind_output(solver, names[i], values + i,
                                        (ptrdiff_t)(count * sizeof *values)));
    require(birk_solver_run(solver, 1));
    birk_solver_free(solver);
    birk_options_free(options);
    return found;
}

const char *choose_variation(const invocation *call, const birk_model *model, double *least,
                             double *most) {
    size_t count = 0;
    const char **names = list_candidates(model, &count);
    const start from = find_start(call, model, names, count);
    for (size_t i = 0; i < count; i++) {
        const char *name = formatted("%s(0)", names[i]);
        double is_input = 0;
        if (!isnormal(from.values[i]) || birk_model_default(model, name, &is_input) != BIRK_OK)
            continue;
        /* It only falls, as a share or a probability may start at its greatest value. */
        *least = from.values[i] * (1 - SPREAD);
        *most = from.values[i];
        return name;
    }
    /* It only grows, so that the times of --at stay inside the interval. */
    *least = from.t1;
    *most = from.t1 + (from.t1 - from.t0) * SPREAD;
    return "_t1";
}
