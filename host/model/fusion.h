/* A program as fewer and larger steps, each of a form that kernels/batches.h runs. */
#ifndef BIRK_MODEL_FUSION_H
#define BIRK_MODEL_FUSION_H

#include "model/program.h"

/* A value, and how it is made. States and held values are not made: they lie in their place. */
typedef struct {
    int form;
    int operands, in[3];      /* earlier steps */
    int constants, number[2]; /* places among the numbers */
    int uses;
    int place, index; /* a register's index is chosen later */
} step;
typedef LIST(step) step_list;

/* A step with no uses is not needed. May add to the numbers, which belong to `memory`. */
step_list fuse_program(arena *scratch, arena *memory, programs *all, int program);

#endif
