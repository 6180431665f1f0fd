/* Spreads a stream over several processes. Rank 0 makes the inputs, and hands out shares of the
 * systems. Each rank feeds its shares to its own solver's stream, and asks for more before that
 * runs dry. Rank 0 puts the blocks that come back in order. */
#ifndef BIRK_SWEEP_RANKS_H
#define BIRK_SWEEP_RANKS_H

#include "birk/sweep.h"
#include "solver/solver.h"

typedef struct {
    int rank, count;
    birk_send send;
    birk_receive receive;
    birk_poll poll;
    void *user;
} rank_group;

/* Seconds that a rank should have to wait for an answer, at most. */
static const double RANK_PERIOD = 0.001;

/* On rank 0, whose solver is prepared: the stream of all ranks. */
block_stream *ranks_stream(arena *memory, rank_group ranks, birk_solver *solver);
/* Answers the other ranks. The stream's watcher must call this, as rank 0 solves too. */
void ranks_answer(block_stream *all);

/* On the others: solves shares until there are no more. */
void rank_serve(arena *memory, rank_group ranks, birk_solver *solver);

#endif
