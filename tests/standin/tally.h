/* How often each piece of a module's code has run, and each part of its tables has been read. */
#ifndef STANDIN_TALLY_H
#define STANDIN_TALLY_H

#include "standin.h"

enum { SECTOR = 32 }; /* bytes that a cache fetches together */

/* Both count warps, not threads. */
typedef struct {
    uint64_t runs, critical_runs;
} piece_tally;

typedef struct {
    const listing *code;
    piece_tally *pieces;
    uint64_t *waits; /* for each instruction */
    struct sector *sectors;
    size_t sector_count, sector_room;
    uint64_t step; /* how many pieces the warps have run */
} tally;

tally *tally_create(const listing *code);

/* The threads of a warp that read a sector in one piece count once. */
void tally_read(tally *t, uint64_t sector_number);

/* Adds the hot code and tables to the counters, writes BIRK_STANDIN_PROFILE, and frees the tally.
 */
void tally_close(tally *t);

#endif
