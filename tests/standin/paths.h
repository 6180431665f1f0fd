/* The critical path of a block: from each block barrier to the next, that of its busiest warp. In a
 * block with no such barrier, each warp is a path of its own. */
#ifndef STANDIN_PATHS_H
#define STANDIN_PATHS_H

#include "tally.h"

typedef struct paths paths;

paths *paths_create(tally *t, unsigned warps);
void paths_free(paths *p);

/* A thread reads a table, in the piece of code that its warp is running. */
void paths_load(paths *p, unsigned warp, unsigned instruction_index, uint64_t address);
void paths_end_piece(paths *p, unsigned warp, unsigned piece_index);
void paths_pass_barrier(paths *p);
void paths_end_block(paths *p);

#endif
