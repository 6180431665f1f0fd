/* Gathers a plan's operations by their target, which then stays in registers while it is made. Each
 * target keeps the order of its own operations, and so its bits. */
#ifndef BIRK_MODEL_LU_TABLE_H
#define BIRK_MODEL_LU_TABLE_H

#include "model/lu_plan.h"

/* Fills in the table. `order` has the n pivots, `row_of` each entry's row, and `backward` is the
 * operation at which the solve turns back. */
void lu_tabulate(arena *memory, lu_plan *plan, int n, const int *order, const int *row_of,
                 int backward);

#endif
