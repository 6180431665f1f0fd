/* One step of a program after fusion, which may stand for several instructions. */
#ifndef BIRK_CODEGEN_FUSED_STEP_H
#define BIRK_CODEGEN_FUSED_STEP_H

#include "base/scope.h"
#include "job.h"

/* A value, and how it is computed. States and held values need no computing: they are read where
 * they lie. */
typedef struct {
    int opcode;
    int operands, in[MOST_TERMS]; /* earlier steps */
    int constants;
    double number[MOST_TERMS + 1];
    int table; /* its place among the numbers */
    int uses;
    int place, index; /* a register's index is chosen later */
} step;
typedef LIST(step) step_list;

static inline bool is_inner(const step *s) { return s->uses == 1 && s->place == IN_REGISTERS; }

#endif
