/* Digests that are merged pairwise as they come, so that each value passes through few merges. */
#ifndef BIRK_STATS_PILES_H
#define BIRK_STATS_PILES_H

#include "base/text.h"
#include "stats/digest.h"

/* Stored digests, each at least twice as large as the next. It starts as zeros. */
typedef struct {
    char *bytes;
    size_t size;
} pile;

/* Room to merge in. */
typedef struct {
    digest spare[2];
} merger;

/* They are freed with `memory`. */
pile *piles_create(arena *memory, int64_t count);
merger merger_create(arena *memory);

/* In the form that pile_add() and the resume log have. */
void digest_store(text *bytes, const digest *d);
/* Returns the end of the digest that is stored at `at`. */
const char *pile_add(merger *m, pile *p, const char *at);
/* Valid until the merger's next use. */
const digest *pile_total(merger *m, const pile *p);

#endif
