/* A program as fewer and larger steps, each of a opcode that kernels/groups.h runs. */
#ifndef BIRK_CODEGEN_FUSION_H
#define BIRK_CODEGEN_FUSION_H

#include "codegen/fused_step.h"
#include "codegen/program.h"

/* A step with no uses is not needed. Unless `in_place`, states and held values are loaded into
 * registers, and outputs stored from there. */
step_list fuse_program(arena *memory, const programs *all, int program, bool in_place);

/* Ends a step's row. */
void write_numbers(arena *memory, const step *s, int_list *row, double_list *numbers);

#endif
