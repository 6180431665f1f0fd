/* A solver: a setup, a back end, and the caller's columns. */
#ifndef BIRK_SOLVER_SOLVER_H
#define BIRK_SOLVER_SOLVER_H

#include "birk/solver.h"
#include "solver/setup.h"

struct birk_solver {
    arena *memory;
    setup *setup;
    problem problem;
    backend_factory *factory;
    backend *main;
    backend *sturdier; /* made when first needed */
    column *inputs, *outputs;
    const double *reference;
    name_table output_names; /* in the order of the outputs */
    int_list shown;          /* the outputs that results have, in their order */
    arena *spare_memory;
    int64_t *spare_status; /* where the caller binds none */
    size_t spare_rows;
    watcher watch;
    int64_t retried;
};

/* Checks the settings. The back end, which may have to compile, waits for solver_prepare(). */
birk_solver *solver_create(arena *memory, const birk_model *model, const birk_options *options);
void solver_prepare(birk_solver *solver);
int solver_threads(const birk_solver *solver);
void solver_bind_input(birk_solver *solver, int input, const double *values, ptrdiff_t stride);

void solver_run(birk_solver *solver, int64_t count, bool on_device, void *stream);

typedef struct {
    const char *key;
    double value;
} named_figure;
/* Not a number for an unknown key. */
double figure_named(const named_figure *figures, int count, const char *key);

#endif
