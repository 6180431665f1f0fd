/* Fuses a program's instructions into fewer and larger steps, such as a * b + c, each with an
 * opcode that the interpreter runs. */
#ifndef BIRK_CODEGEN_FUSION_H
#define BIRK_CODEGEN_FUSION_H

#include "codegen/fused_step.h"
#include "codegen/program.h"

/* A step with no uses is not needed. */
step_list fuse_program(arena *memory, const programs *all, int program);

/* Ends a step's row of operands with the offset of its table or its constants. */
void write_numbers(arena *memory, const step *s, int_list *row, double_list *numbers);

#endif
