/* Threads that wait for each other: barriers, votes and shuffles. */
#ifndef STANDIN_MEETINGS_H
#define STANDIN_MEETINGS_H

#include "fibers.h"
#include "shared.h"

typedef enum { RUNNING, WAITING, FINISHED } activity;

typedef struct {
    fiber fiber;
    activity doing;
    meeting at;
    uint32_t answer;
    int rank, instructions, fp64; /* of the piece of code that it is about to run */
} lane;

/* Both let those go on whose meeting is complete, and return whether there were any. */
bool release_warp(lane *lanes, unsigned first, unsigned count, shared_memory *shared);
bool release_block(lane *lanes, unsigned count, shared_memory *shared);

#endif
