/* From nodes to the instructions that are interpreted, or printed as source. */
#ifndef BIRK_MODEL_PROGRAM_H
#define BIRK_MODEL_PROGRAM_H

#include "model/graph.h"

typedef struct {
    LIST(instruction) instructions;
    int start[PROGRAM_COUNT + 1];
    double_list numbers; /* the tables, then the constants */
    int table_length, registers;
} programs;

/* Fills in the outputs of PROGRAM_hoist, and sizes->hoisted. The result belongs to `memory`. */
programs programs_compile(arena *memory, graph *g, int_list outputs[PROGRAM_COUNT], shape *sizes);

static inline int program_length(const programs *all, int program) {
    return all->start[program + 1] - all->start[program];
}

#endif
