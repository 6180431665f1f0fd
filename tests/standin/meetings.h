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
    int rank;  /* of its place in the code */
    int piece; /* that it is about to run, or -1 where it only waits for the others */
} lane;

/* Both let those go on whose meeting is complete, and return whether there were any. */
bool release_warp(lane *lanes, unsigned first, unsigned count, shared_memory *shared);
bool release_block(lane *lanes, unsigned count, shared_memory *shared);

#endif
