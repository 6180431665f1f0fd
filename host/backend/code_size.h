/* Decides which parts of a kernel are compiled, unrolled or inlined. A compiler's time grows faster
 * than the code that it is given, so each part has a limit on its size. */
#ifndef BIRK_BACKEND_CODE_SIZE_H
#define BIRK_BACKEND_CODE_SIZE_H

#include "backend/backend.h"

typedef enum { TARGET_CPU, TARGET_GPU } target;

/* A program that is not compiled runs as instruction groups, or in a crew as packed passes. */
bool is_compiled(const problem *p, int program, target where);
bool is_all_compiled(const problem *p, target where);
bool is_inlined(const problem *p, int program, target where);

/* Whether a GPU thread holds the whole system in registers. */
bool fits_in_registers(const problem *p);

/* Whether f, the Jacobian and the LU are short enough for a team of lanes. */
bool can_unroll_for_lanes(const problem *p);

bool unrolls_state_loops(const problem *p, target where);
bool unrolls_lu(const problem *p);

#endif
