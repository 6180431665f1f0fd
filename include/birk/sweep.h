/* A sweep makes systems from grids, samples or a table, solves them block by block, and writes the
 * results to a file or to memory. Its own memory does not grow with its size. */
#ifndef BIRK_SWEEP_H
#define BIRK_SWEEP_H

#include "birk/solver.h"

typedef struct birk_sweep birk_sweep;

/* The model must outlive the sweep. */
BIRK_API birk_code birk_sweep_create(const birk_model *model, const birk_options *options,
                                     birk_sweep **sweep);
BIRK_API void birk_sweep_free(birk_sweep *sweep);

/* Adds an axis to the grid, after those of "vary". With `joined`, the values go row by row with
 * those of the last axis, like a table's columns. They are not copied. */
BIRK_API birk_code birk_sweep_vary(birk_sweep *sweep, const char *name, const double *values,
                                   size_t count, int joined);

/* A column of a table in memory, before any axis is added. Like those of "params", it is left out
 * of the results unless "columns" lists it or is not given. The values are not copied. */
BIRK_API birk_code birk_sweep_add_column(birk_sweep *sweep, const char *name, const double *values,
                                         size_t count);

/* An axis from a spec, as "vary" takes it. */
BIRK_API birk_code birk_sweep_vary_spec(birk_sweep *sweep, const char *name, const char *spec);

BIRK_API void birk_sweep_on_progress(birk_sweep *sweep, birk_progress callback, void *user);

/* Writes to the file that the option "output" names, or else as CSV to the descriptor. */
BIRK_API birk_code birk_sweep_run(birk_sweep *sweep, int descriptor);

/* The results in memory. First ask for the layout; the axes are then fixed. */
BIRK_API birk_code birk_sweep_layout(birk_sweep *sweep, size_t *rows, size_t *columns);
BIRK_API const char *birk_sweep_column(const birk_sweep *sweep, size_t index, birk_type *type);

/* The axes whose product the systems are, slowest first: "row" for a table, each varied name, and
 * "sample". Returns the axis's length, or 0 past the last. After birk_sweep_layout() or a run. */
BIRK_API size_t birk_sweep_axis(const birk_sweep *sweep, size_t index, const char **name);

/* Later runs solve only these systems, in this order, such as those that failed or a sample to
 * time. They are numbered as in the column "system", and may repeat. The list is copied; NULL goes
 * back to the whole sweep, or its shard. This fixes the axes, and changes the layout's rows. */
BIRK_API birk_code birk_sweep_select(birk_sweep *sweep, const int64_t *systems, size_t count);

/* columns[k] takes `rows` values of its type. Equal texts have equal pointers, and last until the
 * sweep is run again or freed. A kept column of a table in memory keeps its type. If `columns`
 * is NULL the rows are dropped, which leaves the figures. */
BIRK_API birk_code birk_sweep_collect(birk_sweep *sweep, void *const *columns);

/* Runs a sweep that has the option "summary". The caller frees the table. */
BIRK_API birk_code birk_sweep_summarise(birk_sweep *sweep, birk_table **table);

/* For a sweep that will be run again and again, as in a fit: reads its table and compiles now, as a
 * solver does. From then on, an axis or a column replaces a value of the option "set". */
BIRK_API birk_code birk_sweep_prepare(birk_sweep *sweep);

/* Takes back the layout, any selection, and the axes and columns that calls have added, so that
 * others can be added. The kernel stays, and so does the table of "params" or "records" unless
 * `table` is one to replace it. */
BIRK_API birk_code birk_sweep_reset(birk_sweep *sweep, const birk_table *table);

/* After a run: "systems", "whole" (those of all shards), "failed", "stopped", "resumed", "seconds",
 * "backend_seconds" (those spent waiting for the back end), and "doubtful" (with the option
 * "verify": those whose estimate passes BIRK_DOUBTFUL). Once the axes are fixed: "shard_first" and
 * "shard_systems". NaN for an unknown key. */
BIRK_API double birk_sweep_figure(const birk_sweep *sweep, const char *key);

/* "(first: system 4, mu=10, step too small at t=0.82); REMEDY", or empty if none failed. */
BIRK_API const char *birk_sweep_first_failure(const birk_sweep *sweep);

BIRK_API const birk_solver *birk_sweep_solver(const birk_sweep *sweep);

/* Spreads a run over `ranks` processes that each make the same sweep and call birk_sweep_run().
 * Rank 0 hands out the systems and writes. The callbacks return nonzero on failure. Messages
 * between two ranks must keep their order. */
typedef int (*birk_send)(void *user, int to, const void *data, size_t size);
/* Waits for a message of exactly `size` bytes from `from`. */
typedef int (*birk_receive)(void *user, int from, void *data, size_t size);
/* Returns a rank whose message is waiting, or -1. */
typedef int (*birk_poll)(void *user);
BIRK_API void birk_sweep_distribute(birk_sweep *sweep, int rank, int ranks, birk_send send,
                                    birk_receive receive, birk_poll poll, void *user);

#endif
