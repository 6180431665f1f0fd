/* Orders a program for a CPU's compiler, so that its exponentials and other functions lie together.
 *
 * An exp is a long chain of dependent operations, which a processor overlaps only with what is
 * near. Side by side they keep its pipelines full, and a call finds few registers to save. No
 * result changes. */
#ifndef BIRK_CODEGEN_CLUSTERS_H
#define BIRK_CODEGEN_CLUSTERS_H

#include "codegen/program.h"

/* Overwrites the program's instructions, and gives each value a register of its own. */
void cluster_functions(arena *memory, instruction *program, int count, int variables);

#endif
