/* Lays a problem out with a lane for each stage. A block is one warp of such teams. */
#include "backend/code_size.h"
#include "backend/teams/team.h"

enum {
    SMALLEST_TEAM = 3, /* Fewer lanes would leave the loops over the states too long. */
    MOST_WARPS = 8     /* on a multiprocessor, with 255 registers a thread */
};

/* Fewer teams than a warp has room for may let more of them be resident, but each then takes more
 * instructions. So that must gain a quarter. */
static void fill_blocks(team_plan *team, int size, int shared_bytes) {
    int most = 0;
    for (int teams = WARP / size; teams > 0; teams--) {
        const int fitting = resident_blocks(shared_bytes, (long long)teams * team->shared_reals),
                  blocks = fitting < MOST_WARPS ? fitting : MOST_WARPS;
        if (4 * teams * blocks <= 5 * most) continue;
        most = teams * blocks;
        team->per_block = teams;
        team->resident = blocks;
    }
}

problem problem_in_lanes(arena *memory, const problem *p, int shared_bytes) {
    team_plan *team = NEW(memory, team_plan, 1);
    problem laid_out = *p;
    laid_out.team = team;
    laid_out.sizes.team = GREATER(p->sizes.stages, SMALLEST_TEAM);
    laid_out.sizes.registers =
        is_all_compiled(&laid_out, TARGET_GPU) ? 0 : p->model->code.registers;
    team->unrolls_loops = true;
    place_team_arrays(memory, &laid_out, team, shared_bytes / (int)sizeof(double));
    fill_blocks(team, laid_out.sizes.team, shared_bytes);
    return laid_out;
}
