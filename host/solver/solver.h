/* A solver: a setup, a back end, and the caller's columns. */
#ifndef BIRK_SOLVER_SOLVER_H
#define BIRK_SOLVER_SOLVER_H

#include "birk/solver.h"
#include "solver/setup.h"

typedef struct verifier verifier;

struct birk_solver {
    arena *memory;
    setup *setup;
    problem problem;
    backend_factory *factory;
    int64_t expected;  /* systems; 0 if that is not known */
    bool shuns_device; /* `auto` leaves the GPU alone */
    arena *backend_memory;
    backend *main;
    backend *fallback;  /* made when first needed */
    verifier *verifier; /* or NULL */
    column *inputs, *outputs;
    double *shared_inputs;  /* of the run in hand: NaN where the systems differ */
    const double *attached; /* see job.h */
    bool own_times;
    name_table output_names; /* in the order of the outputs */
    const char *sensitivity; /* its inputs, a line each */
    string_list titles;      /* of those that are shown */
    int_list shown;          /* the outputs that results have, in their order */
    arena *spare_memory;
    int64_t *spare_status; /* where the caller binds none */
    size_t spare_rows;
    watcher watch;
    int64_t retried;
};

/* Checks the settings. The back end, which may have to compile, waits for solver_prepare(). */
birk_solver *solver_create(arena *memory, const birk_model *model, const birk_options *options);
/* Before that, tells `auto` how many systems there will be in all. */
void solver_expect(birk_solver *solver, int64_t systems);
/* Does nothing the second time, unless a dormant input has been given since. */
void solver_prepare(birk_solver *solver);
int solver_threads(const birk_solver *solver);

void solver_name_columns(birk_solver *solver);
/* The host fills this output, which follows the kernel's. */
static inline int solver_estimate_output(const birk_solver *solver) {
    return problem_outputs(&solver->problem);
}
/* The same for all of a system's rows, as the sensitivities of its end also are. */
static inline bool solver_is_run_summary(const birk_solver *solver, int output) {
    return output < solver_estimate_output(solver) &&
           output >= first_run_summary(&solver->problem.sizes);
}
/* Whether a system's rows are at other times than its end. */
static inline bool solver_has_rows(const birk_solver *solver) {
    return solver->problem.sizes.timed || solver->problem.sizes.records;
}
/* The input that a shown output merely repeats, or -1. */
int solver_repeated_input(const birk_solver *solver, int output);
/* Why the results lack a column of this name, where there is more to say than that; else NULL. */
const char *solver_why_not_shown(arena *memory, const birk_solver *solver, const char *name);
void solver_bind_input(birk_solver *solver, int input, const double *values, ptrdiff_t stride);

void solver_run(birk_solver *solver, int64_t count, bool on_device, void *stream);
/* The same without --verify, on other columns than the bound ones. The status must be among them.
 */
void solver_solve(birk_solver *solver, request *r);
/* The second half of that: runs again those r->retries systems whose status says so. */
void solver_retry(birk_solver *solver, request *r);
/* For `count` systems of the bound columns. */
request solver_request(birk_solver *solver, int64_t count);

typedef struct {
    const char *key;
    double value;
} named_figure;
/* Not a number for an unknown key. */
double figure_named(const named_figure *figures, int count, const char *key);

#endif
