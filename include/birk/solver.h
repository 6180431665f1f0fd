/* A solver is prepared once for a model and its settings, then run on batch after batch of the
 * caller's arrays. After its first run, a run on the CPU allocates only for a larger batch whose
 * status is not bound or that is verified, for the first system that needs pivoting, for the
 * first use of a rate multiplier, and when the back end "auto" finds it worth compiling. */
#ifndef BIRK_SOLVER_H
#define BIRK_SOLVER_H

#include "birk/model.h"
#include "birk/options.h"

typedef struct birk_solver birk_solver;

/* How a system ended. Those from BIRK_STATUS_FIRST_FAILURE on are failures; more may be added. */
typedef enum {
    BIRK_STATUS_OK = 0,
    BIRK_STATUS_STOPPED = 1,
    BIRK_STATUS_STEP_TOO_SMALL = 2,
    BIRK_STATUS_TOO_MANY_STEPS = 3,
    BIRK_STATUS_NOT_FINITE = 4,
    BIRK_STATUS_NEWTON_FAILED = 5,
    BIRK_STATUS_CHATTERING = 6,
    BIRK_STATUS_INCONSISTENT = 7,
    BIRK_STATUS_UNDERFLOW = 8,
    BIRK_STATUS_TOO_MANY_PENDING = 9,
    BIRK_STATUS_AMBIGUOUS_EVENTS = 10,
    BIRK_STATUS_NOT_DIFFERENTIABLE = 11,
    BIRK_STATUS_NOT_STEADY = 12,
    BIRK_STATUS_FIRST_FAILURE = BIRK_STATUS_STEP_TOO_SMALL
} birk_status;

/* An "error_estimate" of more tolerances than this puts a result in doubt. */
enum { BIRK_DOUBTFUL = 100 };

/* A status as results spell it, and what to try about it. NULL for an unknown one. */
BIRK_API const char *birk_status_name(int64_t status);
BIRK_API const char *birk_status_advice(int64_t status);

/* `options` may be NULL. The model must outlive the solver. */
BIRK_API birk_code birk_solver_create(const birk_model *model, const birk_options *options,
                                      birk_solver **solver);
BIRK_API void birk_solver_free(birk_solver *solver);

/* System k takes an input from `stride` * k bytes past `values`, so stride 0 gives all the same.
 * NULL brings back the default. The inputs are the parameters, the start values ("y" or "y(0)"),
 * "t0", "t1", and "first_step", where 0 lets the solver choose. Where the model has a name of its
 * own that equals one of birk's, birk's takes a leading underscore; that spelling always works. */
BIRK_API birk_code birk_solver_bind_input(birk_solver *solver, const char *name,
                                          const double *values, ptrdiff_t stride);

/* Row k * birk_solver_times() + j, for system k at output time j, goes `stride` bytes apart from
 * `values` on. NULL drops the output. Without the option "at", an output may overwrite its own
 * system's input. The outputs are "t", the states and aux values, "error", "t0", "t1", "t_end"
 * (reached), "next_step", "min(y)" and "max(y)" with the option "extrema", and "e_a" to "e_n" with
 * "measure", "error_estimate" with "verify", and "d(y)/d(k)" with "sensitivity". */
BIRK_API birk_code birk_solver_bind_output(birk_solver *solver, const char *name, double *values,
                                           ptrdiff_t stride);

/* The same for "status", "steps", "rejected", "iterations" and "factorisations". */
BIRK_API birk_code birk_solver_bind_count(birk_solver *solver, const char *name, int64_t *values,
                                          ptrdiff_t stride);

/* Lists the outputs that a sweep with these options would show, and whether each is a count.
 * Returns NULL past the last. */
BIRK_API const char *birk_solver_output(const birk_solver *solver, size_t index, int *is_count);

/* With "measure" and no exact solution: the states to compare with, as [system][step][state]. */
BIRK_API void birk_solver_bind_reference(birk_solver *solver, const double *states);

/* Output times for each system, as [system][birk_solver_times()], in place of those of the option
 * "at". NaN fills up a shorter list. A time outside its system's interval gives a row of NaN. They
 * are not copied; NULL goes back to the option's. */
BIRK_API birk_code birk_solver_bind_times(birk_solver *solver, const double *times);

BIRK_API void birk_solver_on_progress(birk_solver *solver, birk_progress callback, void *user);

/* Solves `count` systems. A system that fails is no error: see its status. */
BIRK_API birk_code birk_solver_run(birk_solver *solver, size_t count);

/* The same where all that is bound is memory of the solver's one CUDA device. The work is ordered
 * after what `stream` (a CUstream or cudaStream_t) holds, and is complete on return. */
BIRK_API birk_code birk_solver_run_on_device(birk_solver *solver, size_t count, void *stream);

/* Rows for each system. */
BIRK_API size_t birk_solver_times(const birk_solver *solver);

/* "backend", "method", "linear", "hardware", "notes" (fallbacks and warnings, a line each) and
 * "sensitivity" (its inputs, a line each); on a GPU also "layout", which is "thread" or "team" and
 * follows from the model and the device. NULL for an unknown key. */
BIRK_API const char *birk_solver_info(const birk_solver *solver, const char *key);

/* "threads", "lanes", "rtol", "simulated" (1 if the device is no real GPU), "compile_seconds", and
 * for the last run "kernel_seconds", "copy_seconds" and "retried". NaN for an unknown key. */
BIRK_API double birk_solver_figure(const birk_solver *solver, const char *key);

/* The CUDA kernel for an architecture such as "sm_80"; this needs NVRTC but no GPU. `what` is
 * "source", "ptx" or "report" (registers, stack and spills). */
BIRK_API birk_code birk_kernel_describe(const birk_model *model, const birk_options *options,
                                        const char *architecture, const char *what, char **text);

/* The processor and the CUDA devices, a line each, or why there are none. */
BIRK_API birk_code birk_devices_describe(char **text);

#endif
