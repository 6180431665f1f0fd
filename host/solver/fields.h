/* The inside of a solver, for the files of this folder alone. */
#ifndef BIRK_SOLVER_FIELDS_H
#define BIRK_SOLVER_FIELDS_H

#include "backend/columns.h"
#include "birk/solver.h"
#include "solver/retrier.h"

/* When `auto` takes a GPU. */
typedef enum { GPU_IF_FASTER, GPU_IF_IT_WORKS, GPU_NOT_WORTH_STARTING, GPU_NEVER } gpu_use;

struct birk_solver {
    arena *memory;
    setup *setup;
    problem problem;
    int64_t expected; /* systems; 0 if that is not known */
    gpu_use gpu;
    arena *backend_memory;
    backend *main;
    retrier *retrier;
    block_stream *verifier; /* or NULL */
    column_runner verified_columns;
    column *inputs, *outputs;
    double *shared_inputs;  /* of the run in hand: NaN where the systems differ */
    const double *attached; /* see job.h */
    bool own_times;
    name_table output_names; /* in the order of the outputs */
    const char *sensitivity; /* its inputs, a line each */
    string_list titles;      /* of the outputs that are shown */
    int_list shown;
    buffer spare_status; /* where the caller binds none */
    watcher watch;
};

void solver_name_columns(birk_solver *solver);
/* Sets `main` and `retrier`. */
void solver_choose_backend(birk_solver *solver);

#endif
