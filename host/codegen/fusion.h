/* A program as fewer and larger steps, each of a opcode that kernels/groups.h runs. */
#ifndef BIRK_CODEGEN_FUSION_H
#define BIRK_CODEGEN_FUSION_H

#include "codegen/program.h"

/* A value, and how it is made. States and held values are not made: they lie in their place. */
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

/* A step with no uses is not needed. Unless `in_place`, states and held values are loaded into
 * registers, and outputs stored from there. */
step_list fuse_program(arena *memory, const programs *all, int program, bool in_place);

/* Ends a step's row. */
void write_numbers(arena *memory, const step *s, int_list *row, double_list *numbers);

#endif
