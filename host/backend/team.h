/* How a GPU team shares a system: its size, its levels, and which arrays lie in shared memory. */
#ifndef BIRK_BACKEND_TEAM_H
#define BIRK_BACKEND_TEAM_H

#include "backend/backend.h"
#include "codegen/levels.h"

enum { SMALLEST_TEAM = 4, LARGEST_TEAM = 256 };

typedef struct {
    const char *name;
    long long length;
    int place; /* in the team's shared memory, or -1 */
} team_array;

struct team_plan {
    program_levels code;
    level_table lu;
    int factor_start, solve_start;
    LIST(team_array) arrays;
    int reals;     /* of shared memory, for each team */
    int per_block; /* teams */
};

/* The problem that both of a GPU's layouts solve: its pivots are in an order that suits a team. */
problem problem_for_gpu(arena *memory, const problem *p);

/* Lays the problem out for teams of `size` threads; 0 chooses the size from the problem. A block
 * may use up to `shared_bytes` of shared memory. */
problem problem_for_team(arena *memory, const problem *p, int size, int shared_bytes);

#endif
