/* A solver: a setup, a back end, and the caller's columns. This is what a sweep may use of it. */
#ifndef BIRK_SOLVER_SOLVER_H
#define BIRK_SOLVER_SOLVER_H

#include "backend/stream.h"
#include "birk/solver.h"
#include "solver/setup.h"

/* Seconds between two calls of a caller's progress callback. */
static const double PROGRESS_PERIOD = 0.05;

/* Checks the settings. The back end, which may have to compile, waits for solver_prepare(). */
birk_solver *solver_create(arena *memory, const birk_model *model, const birk_options *options);
setup *solver_setup(const birk_solver *solver);
int solver_threads(const birk_solver *solver);

/* Both guide the back end `auto`. The first tells it how many systems there will be in all, and the
 * second overrules what it concludes from that and from the hardware. */
void solver_expect(birk_solver *solver, int64_t systems);
void solver_allow_device(birk_solver *solver, bool allowed);
/* Does nothing the second time, unless a dormant input has been given since. */
const backend *solver_prepare(birk_solver *solver);

/* Once it is prepared: its stream, which retries and verifies, and a request to open that with. A
 * plan's output_cells include the error estimate. */
block_stream *solver_stream(const birk_solver *solver);
request solver_request(birk_solver *solver, int64_t count);

/* The outputs that results have, in the order of birk_solver_output(). */
int_list solver_shown(const birk_solver *solver);
/* The host fills this output, which follows the kernel's. */
int solver_estimate_output(const birk_solver *solver);
/* Whether an output is a summary of the whole run, or the sensitivity of one. */
bool solver_is_run_summary(const birk_solver *solver, int output);
/* Whether a system's rows are at other times than its end. */
bool solver_has_rows(const birk_solver *solver);
/* The input that a shown output merely repeats, or -1. */
int solver_repeated_input(const birk_solver *solver, int output);
/* Why the results lack a column of this name, where there is more to say than that; else NULL. */
const char *solver_why_not_shown(arena *memory, const birk_solver *solver, const char *name);

typedef struct {
    const char *key;
    double value;
} named_figure;
/* Not a number for an unknown key. */
double figure_named(const named_figure *figures, int count, const char *key);

#endif
