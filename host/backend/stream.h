/* A stream takes systems from a source, and gives their rows back in blocks, in the source's order.
 *
 * Each back end has one. Others are built on those, to retry systems, to verify them, or to spread
 * them over ranks. A GPU goes on with later blocks while the caller holds an earlier one, so it
 * does not run empty between them. */
#ifndef BIRK_BACKEND_STREAM_H
#define BIRK_BACKEND_STREAM_H

#include "backend/backend.h"
#include "base/cells.h"
#include "base/pool.h"

/* Consecutive systems. From a source, the count may also be one of the values below. */
typedef struct {
    int64_t first, count;
} system_range;
enum { SOURCE_WAITS = 0, SOURCE_HAS_ENDED = -1 };

/* Any thread may call these functions, and several at once. */
typedef struct {
    /* The next systems from number `from` on. No block reaches past the end of this range. */
    system_range (*range_from)(void *user, int64_t from);
    /* Writes their inputs, as [system][input_width]. It may be asked for the same ones again. */
    void (*fill)(void *user, system_range systems, cell *inputs);
    void *user;
} system_source;

/* ASIDE marks an output that is kept beside the rows, and read only for a failed system. */
enum { NO_CELL = -1, ASIDE = -2 };

typedef struct {
    system_source source;
    int64_t count; /* the most systems that the source will give */
    int64_t times; /* rows for each system */
    /* The size of a block; 0 leaves it to the back end. A GPU that is short of memory takes less.
     */
    int64_t block;
    double seconds; /* that a block of the back end's size should take on the CPU; 0 for any */

    int input_width, row_width;
    const int *input_cells;  /* for each input; NO_CELL takes the value of the request's column */
    const int *output_cells; /* for each output; or NO_CELL, or ASIDE */
    int attached_cell;       /* where job.attached starts among the inputs, or NO_CELL */

    /* Key columns: each row starts with its system's number, and then with these of its inputs. */
    bool has_keys;
    int first_key, keys;
    /* A GPU may give digests of these cells in place of the rows of a block of the planned size. */
    int first_digested, digested;
    /* NULL, or an array for each cell, whose first rows are those of system `arrays_first`. The CPU
     * solves straight into these, and then gives blocks without rows. */
    cell *const *arrays;
    int64_t arrays_first;
} stream_plan;

typedef struct solved_block {
    system_range systems;
    account ended; /* the first failure is described only in the first block that has one */
    int64_t retries;
    cell *rows;    /* [system][time][row_width], which the holder may change; or NULL */
    double *aside; /* [system][time], for a retry; it lasts until the next block is asked for */
    piece digests; /* [time][cell], each as digest_store() leaves it */
    struct solved_block *later; /* for the holder to make a list with */
} solved_block;

/* All of these are for the thread that opens the stream. Any thread may read a block. */
struct block_stream {
    /* The request has the settings, the shared inputs and the watcher. The plan's arrays must last
     * until the stream is closed. */
    void (*open)(block_stream *self, const request *r, const stream_plan *plan);
    /* Returns the next block. Returns NULL if that is not solved within `patience` seconds, or if
     * the caller must first release one. On the CPU this call does the solving. */
    solved_block *(*next)(block_stream *self, double patience);
    /* Gives back the oldest block. The watcher's callback may do so too. */
    void (*release)(block_stream *self);
    /* Ends all work. It never fails, and is also needed after a failure of any other call. */
    void (*close)(block_stream *self);
    /* For a source that gets its systems from elsewhere, and has had `given` of them: the size of
     * the range that it should fetch now, or 0 if it has enough. */
    int64_t (*demand)(block_stream *self, int64_t given);
};

static inline size_t plan_input_bytes(const stream_plan *plan, int64_t systems) {
    return (size_t)(systems * plan->input_width) * sizeof(cell);
}
static inline size_t plan_row_bytes(const stream_plan *plan, int64_t systems) {
    return (size_t)(systems * plan->times * plan->row_width) * sizeof(cell);
}

/* A map of inputs or outputs to cells, in which all are NO_CELL. */
int *cell_map_create(arena *memory, int count);

/* Makes the inputs of some systems on up to `threads` threads, all but one of them the pool's.
 * Unless `keyed` is NULL, it also writes their key columns into that block. */
void plan_fill(const stream_plan *plan, pool *helpers, int threads, system_range systems,
               cell *inputs, const solved_block *keyed);

/* Returns `r`, changed to solve a block on the host. `columns` needs room for all of the problem's
 * inputs and outputs. */
request block_request(const stream_plan *plan, const problem *p, request r, column *columns,
                      const cell *inputs, const solved_block *b);

/* Works out a block's account from its rows. */
void block_count_endings(const stream_plan *plan, solved_block *b);

#endif
