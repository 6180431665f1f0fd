/* Compiles nodes of the expression graph into programs. */
#ifndef BIRK_CODEGEN_COMPILE_H
#define BIRK_CODEGEN_COMPILE_H

#include "codegen/program.h"

/* Fills in the outputs of PROGRAM_hoist, and the sizes hoisted, results and root_states. The
 * programs belong to `memory`. */
programs programs_compile(arena *memory, graph *g, int_list outputs[PROGRAM_COUNT], shape *sizes);

#endif
