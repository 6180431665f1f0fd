/* Digests that are merged pairwise as they come, so that each value passes through few merges. */
#ifndef BIRK_STATS_MERGE_STACK_H
#define BIRK_STATS_MERGE_STACK_H

#include "base/text.h"
#include "stats/digest.h"

/* Stored digests, each at least twice as large as the next. It starts as zeros. */
typedef struct {
    char *bytes;
    size_t size;
} merge_stack;

/* Room to merge in. */
typedef struct {
    digest spare[2];
} merger;

/* They are freed with `memory`. */
merge_stack *merge_stacks_create(arena *memory, int64_t count);
merger merger_create(arena *memory);

/* In the form that merge_stack_add() and the resume log have. */
void digest_store(text *bytes, const digest *d);
/* Returns the end of the digest that is stored at `at`. */
const char *merge_stack_add(merger *m, merge_stack *p, const char *at);
/* Valid until the merger's next use. */
const digest *merge_stack_total(merger *m, const merge_stack *p);

#endif
