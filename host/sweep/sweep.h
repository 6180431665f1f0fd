/* A sweep: its systems, and the columns of its results. */
#ifndef BIRK_SWEEP_SWEEP_H
#define BIRK_SWEEP_SWEEP_H

#include "birk/sweep.h"
#include "io/results.h"
#include "solver/solver.h"
#include "sweep/noise.h"
#include "sweep/ranks.h"

/* The columns of the results: `system`, with records the ID, the system's cells, perhaps `sample`,
 * and the outputs. */
typedef struct {
    layout layout;
    int lead;   /* columns before the cells */
    int hidden; /* a system's first so many cells are not in its rows */
    int keys;   /* columns up to the end of the cells */
    int sample; /* 0 without that column */
    int_list outputs;
    int time, status; /* their columns; the time is the first output */
    int estimate;     /* 0 without --verify */
    noise_layout noise;
} sweep_columns;

struct birk_sweep {
    arena *memory;
    birk_solver *solver;
    setup *setup;
    const birk_options *options;
    rank_group ranks;
    watcher watch;
    int threads;
    bool is_prepared; /* for runs on inputs that are not known yet */

    /* The table of --params or --records, which is read once. */
    arena *table_memory;
    const birk_table *arrays; /* or NULL: it is a file */
    const input_table *table;
    const timetable *timetable;

    /* What birk_sweep_reset() takes back. The columns and the shard are set once it is sealed. */
    arena *space_memory;
    buffer selected_systems;
    space *space;
    sweep_columns columns;
    system_range shard;
    selection selected;
    int64_t first, end; /* the positions that a run solves */

    /* Of the last run. */
    arena *text_memory;
    account total;
    int64_t resumed;
    double seconds, backend_seconds;
    const char *first_failure;
};

/* The most rows that a system has, and their cells. */
static inline int64_t sweep_times(const birk_sweep *s) { return s->setup->work.times; }
static inline int64_t sweep_cells(const birk_sweep *s) {
    return sweep_times(s) * s->columns.layout.columns.count;
}
/* Of a run. */
int64_t sweep_rows(const birk_sweep *s);

/* The column that has varied input k, or -1. */
int sweep_input_column(const birk_sweep *s, int k);
column_type sweep_label_type(const birk_sweep *s, int label);

/* Reads the table, and fixes the systems and the columns. The table needs no temporary file if the
 * rows are to be held `in_memory` anyway. */
void sweep_seal(birk_sweep *s, bool in_memory);

#endif
