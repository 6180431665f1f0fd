/* Which kernels have guard cells between their arrays; see kernels/driver/guards.h. The portable
 * ones have them by the CMake option BIRK_GUARD_CELLS, and compiled ones by a variable of that
 * name. */
#ifndef BIRK_BACKEND_GUARDS_H
#define BIRK_BACKEND_GUARDS_H

#include <stdlib.h>

#define TEST_GUARD_CELLS 4

static inline int guard_cells(void) { return getenv("BIRK_GUARD_CELLS") ? TEST_GUARD_CELLS : 0; }

#endif
