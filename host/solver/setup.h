/* What a model and its options ask for, before any back end is chosen. */
#ifndef BIRK_SOLVER_SETUP_H
#define BIRK_SOLVER_SETUP_H

#include "base/cells.h"
#include "solver/setup_fields.h"

enum { MOST_OUTPUT_TIMES = 10000000 };
/* Below this, the error estimate is rounding noise. */
static const double SMALLEST_RTOL = 1e-14;

setup *setup_create(arena *memory, const birk_model *model, const birk_options *options);

/* An input that was set stays given. */
void setup_mark_given(setup *s, int input, bool given);
/* Fails if those that are given do not go together, or leave the run without an end. */
void setup_check_given(const setup *s);
/* Makes the model fit to be solved with the inputs that are given, and the records. True if that
 * changes it. */
bool setup_complete(setup *s);

/* Fails if the output times do not run through the interval. */
void setup_check_times(const setup *s, double t0, double t1);
/* The same for the interval that all systems share, if any: those inputs that differ are NaN. */
void setup_check_interval(const setup *s, const double *inputs);

/* All of a system's inputs, where `cells` has the values of those that are `varied`. Without cells,
 * these are NaN. */
double *setup_inputs_with(arena *memory, const setup *s, int_list varied, const cell *cells);

/* Adds a warning to the notes, unless it is there already. */
void setup_warn(setup *s, const char *warning);
/* Adds to the notes what the model warns of, with these inputs. */
void setup_pass_on_cautions(arena *scratch, setup *s, const double *inputs);

/* The problem with its linear solver chosen. Fails if the back end lacks the one that is asked for.
 */
problem setup_problem(const setup *s, bool on_gpu);

/* The problem for systems that the first gives up on. Not every problem has one. */
bool has_fallback(const problem *first);
problem fallback_problem(arena *memory, const problem *first);

#endif
