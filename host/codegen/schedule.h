/* Sorts programs into instruction groups: steps with the same opcode that do not depend on each
 * other. */
#ifndef BIRK_CODEGEN_SCHEDULE_H
#define BIRK_CODEGEN_SCHEDULE_H

#include "codegen/program.h"

/* Fills in the groups and their registers from the instructions. */
void schedule_groups(arena *memory, programs *all);

#endif
