/* --summary: statistics for each group of systems, time and value, without the rows.
 *
 * Each block of systems is reduced to digests, which are merged pairwise. Blocks depend on the
 * settings alone, so threads, ranks and restarts change no bit. Failed systems are left out. */
#ifndef BIRK_STATS_SUMMARY_H
#define BIRK_STATS_SUMMARY_H

#include "base/pool.h"
#include "io/results.h"
#include "stats/merge_stack.h"

typedef struct {
    const layout *rows;
    int first_value, values; /* their columns: the time comes first, and the status follows them */
    int64_t times;           /* rows for each system */
    /* For each value, whether it belongs to its row's time rather than to its system as a whole.
     * NULL makes the summary plain: one group, with a slice of all values for each of `times`. */
    const bool *is_timed;
    const double *at; /* the times of a plain summary, or NULL */
    layout by;        /* the names that make the groups, and their types */
    double_list probabilities;
} summary_plan;

/* What a group has at one time. */
typedef struct {
    double time;         /* NaN for what a system has once */
    merge_stack *stacks; /* for each value */
    int_list rows;       /* those of the block in hand */
} time_slice;

typedef struct {
    const char *key;
    string_list labels; /* for each name of `by` */
    int64_t failed;
    LIST(time_slice *) slices; /* by time, with NaN first */
} group;
typedef LIST(group *) group_list;

typedef struct summary summary;

summary *summary_create(arena *memory, summary_plan plan);
const summary_plan *summary_plan_of(const summary *all);

/* A group's key is made by calling this for each of its labels. */
void summary_extend_key(text *key, const char *label);
/* Adds the group if it is new. */
group *summary_group(summary *all, const char *key);

typedef struct {
    const cell *rows; /* [count][times][column] */
    int64_t count;
    const int64_t *filled; /* how many of its rows each system has; NULL for all */
    group **groups;        /* of each system; NULL if there are no names to group by */
} summary_block;

/* Appends a block's digests to `bytes`, on up to `threads` threads, all but one of them the pool's.
 * A plain summary's are by time and then by value, as a GPU also makes them. */
void summary_reduce(summary *all, summary_block block, pool *helpers, int threads, text *bytes);
/* Merges those in. `failed` is the number of the block's systems that failed. */
void summary_add(summary *all, piece bytes, int64_t failed);

/* In the order of their first systems. */
group_list summary_groups(const summary *all);
/* NULL if the value does not belong to such a slice. It is valid until the next call. */
const digest *summary_result(summary *all, const time_slice *slice, int value);

#endif
