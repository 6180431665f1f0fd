/* A sweep, and the chunks in which it is solved. */
#ifndef BIRK_SWEEP_SWEEP_H
#define BIRK_SWEEP_SWEEP_H

#include "base/pool.h"
#include "birk/sweep.h"
#include "io/journal.h"
#include "io/results.h"
#include "solver/solver.h"
#include "sweep/space.h"

typedef struct {
    int rank, count;
    birk_send send;
    birk_receive receive;
    birk_poll poll;
    void *user;
} rank_group;

struct birk_sweep {
    arena *memory;
    birk_solver *solver;
    const birk_options *options;
    space *space;
    rank_group ranks;
    watcher watch;
    pool *helpers; /* make inputs */
    int threads;

    /* Once sealed. A row is `system`, the system's cells, and the outputs. */
    layout layout;
    int lead;   /* columns before the cells: `system`, and with records the ID */
    int hidden; /* a system's first so many cells are not in its rows */
    int_list outputs;
    int time_column, status_column, reached_column; /* the last is -1 unless it is shown */
    int estimate_column;                            /* 0 without --verify */
    int64_t first, end;                             /* this shard's systems */

    chunk_account total;
    int64_t resumed;
    double seconds;
    const char *first_failure;
};

static inline int64_t sweep_times(const birk_sweep *s) { return s->solver->setup->work.times; }
static inline int64_t sweep_cells(const birk_sweep *s) {
    return sweep_times(s) * s->layout.columns.count;
}
static inline int64_t sweep_schedule_cells(const birk_sweep *s) {
    return s->solver->problem.sizes.records ? s->solver->setup->work.attached_pitch : 0;
}
static inline int64_t sweep_rows(const birk_sweep *s) {
    return space_rows_before(s->space, s->end) - space_rows_before(s->space, s->first);
}
static inline int sweep_first_output(const birk_sweep *s) {
    return s->layout.columns.count - s->outputs.count;
}

/* The column that has varied input k, or -1. */
int sweep_input_column(const birk_sweep *s, int k);

/* Reads the table, and fixes the systems and the columns. */
void sweep_seal(birk_sweep *s);
/* The same for a rank that is told which inputs vary. */
void sweep_lay_out(birk_sweep *s);

void sweep_count_in(birk_sweep *s, const chunk_account *account);
/* Words the first failure, once all chunks are counted in. */
void sweep_conclude(birk_sweep *s, double start);

typedef struct {
    arena *memory; /* of its arrays */
    int64_t capacity, first, count;
    cell *inputs;      /* [count][width] */
    cell *rows;        /* [count][times][columns] */
    double *schedules; /* with records: [count][length] */
    int64_t *filled;   /* the same: how many of its rows each system has */
    double *reached;   /* [count][times]; NULL where a column tells it */
    bool solved;
    bool stamped; /* the rows have their leading columns, and there may be no `inputs` */
} chunk;

static inline int64_t chunk_rows_of(const birk_sweep *s, const chunk *c, int64_t k) {
    return c->filled ? c->filled[k] : sweep_times(s);
}

void chunk_reserve(const birk_sweep *s, chunk *c, int64_t count);
void chunk_make_inputs(const birk_sweep *s, chunk *c);
void chunk_bind_inputs(const birk_sweep *s, const cell *inputs);
/* Has the solver read the chunk's inputs, and write its rows. */
void chunk_bind(const birk_sweep *s, const chunk *c);
void chunk_solve(const birk_sweep *s, chunk *c);
/* Fills in the leading columns of some of its systems' rows. */
void chunk_stamp(const birk_sweep *s, const chunk *c, int64_t from, int64_t to);
/* The same with records, for all of them. It closes up the rows, and returns how many there are. */
int64_t chunk_pack(arena *memory, const birk_sweep *s, const chunk *c);
/* status[k * stride] and reached[k * reached_stride] are those of system first + k. */
chunk_account chunk_tally(int64_t first, int64_t count, const int64_t *status, int64_t stride,
                          const double *reached, int64_t reached_stride);

chunk_account chunk_account_of(const birk_sweep *s, const chunk *c);
/* How many of the systems --verify finds far off. Their rows' estimates lie `stride` apart. */
int64_t chunk_count_doubtful(const birk_sweep *s, const chunk *c, const double *estimates,
                             int64_t stride);

/* The start of worker `index`'s share of `count` things. */
static inline int64_t share_start(int64_t count, int index, int workers) {
    return count / workers * index + count % workers * index / workers;
}

/* How many threads `cells` are worth. */
static inline int workers_for(const birk_sweep *s, int64_t cells) {
    return cells >> 13 < s->threads ? (int)(cells >> 13) + 1 : s->threads;
}

#endif
