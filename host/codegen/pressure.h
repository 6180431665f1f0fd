/* Reorders a compiled program so that fewer of its values are alive at once. A mechanism's Jacobian
 * in the order of its entries would spill most of them from a GPU thread's registers. */
#ifndef BIRK_CODEGEN_PRESSURE_H
#define BIRK_CODEGEN_PRESSURE_H

#include "codegen/program.h"

/* Each value gets a register of its own. The time is quadratic in the program's length. */
const instruction *order_by_pressure(arena *memory, const programs *all, int program);

#endif
