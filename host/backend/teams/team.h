/* How GPU threads share a system: as a team with a lane for each stage, or as a crew with a warp
 * for each. docs/gpu.md describes both. */
#ifndef BIRK_BACKEND_TEAMS_TEAM_H
#define BIRK_BACKEND_TEAMS_TEAM_H

#include "backend/backend.h"
#include "lu/passes.h"
#include "passes/passes.h"

/* Lengths and places count doubles. */
typedef struct team_array {
    const char *name;
    long long length, slot_place;
    int shared_place;              /* or -1 */
    const struct team_array *host; /* if it lies within another in shared memory, */
    long long offset;              /* this far in */
} team_array;

typedef struct {
    packed_program packed; /* without warps if the program is compiled */
    int inputs, held;      /* that it reads */
} crew_program;

struct team_plan {
    LIST(team_array) arrays;
    long long slot_reals;
    int shared_reals;   /* for each team */
    int per_block;      /* teams */
    int resident;       /* blocks that a multiprocessor's shared memory holds */
    bool unrolls_loops; /* over the states, if they take few rounds */
    bool spills_over;   /* an array that every attempt uses lies in device memory */

    /* Of a crew. */
    packer *packer;
    crew_program programs[PROGRAM_COUNT], stage_program;
    int lone_frame; /* the most cells of any program but f at the stages */
    packed_lu lu;
    bool evaluates_beside_lu; /* the first F of an attempt in single precision */
};

/* A block may use up to `shared_bytes` of shared memory. */
problem problem_in_lanes(arena *memory, const problem *p, int shared_bytes);
problem problem_in_warps(arena *memory, const problem *p, int shared_bytes);

/* Gives each array its place, with `room` doubles of shared memory for a team. */
void place_team_arrays(arena *memory, const problem *p, team_plan *team, long long room);
bool is_shared(const team_plan *team, const char *array);

/* How many blocks that take so many doubles a multiprocessor's shared memory holds. */
int resident_blocks(int shared_bytes, long long reals);

/* The macros by which the kernel knows all this. */
void emit_team(text *out, const problem *p);

#endif
