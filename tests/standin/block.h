/* Runs a block's threads. */
#ifndef STANDIN_BLOCK_H
#define STANDIN_BLOCK_H

#include "module.h"

enum { PARAMETER_SPACE = 4096 };

typedef struct {
    struct CUfunc_st function;
    unsigned blocks, threads, shared;
    bool steps; /* it is the stepper */
    size_t offsets[MOST_ARGUMENTS];
    _Alignas(16) char parameters[PARAMETER_SPACE];
} grid;

/* Stops at the first fault. `turn` picks the order in which threads go. */
void run_blocks(grid *launch, uint64_t turn);

#endif
