/* Lays a problem out with a warp for each stage. A block is one such crew. */
#include <math.h>

#include "backend/code_size.h"
#include "backend/teams/team.h"
#include "lu/symbolic.h"

enum { SMALLEST_CREW = 3, LARGEST_CREW = 8 };

/* An attempt assembles the matrices, factors them once, and solves some five times. */
static double attempt_cost(const packed_lu *lu) {
    enum { SOLVES = 5 };
    return lu->entries / 2.0 + lu->factor_cost + SOLVES * lu->solve_cost;
}

/* Tries each size of the inverted block. Returns the cheapest one's cost. */
static double choose_block(arena *memory, const symbolic_lu *lu, int n, int *best) {
    arena *scratch = arena_child(memory);
    double least = INFINITY;
    for (int size = LARGEST_INVERTED_BLOCK; size > -INVERTED_BLOCK_STEP;
         size -= INVERTED_BLOCK_STEP, arena_reset(scratch)) {
        if (size > n) continue;
        const packed_lu packed = pack_lu(scratch, lu, n, GREATER(size, 0));
        if (attempt_cost(&packed) >= least) continue;
        least = attempt_cost(&packed);
        *best = packed.trailing;
    }
    return least;
}

/* A chain of dependent pivots takes a pass for each, so more fill may pay if it shortens them. */
static packed_lu plan_lu(arena *memory, const problem *p) {
    enum { MOST_DEPTH_WEIGHT = 256 };
    const int n = p->sizes.states;
    arena *scratch = arena_child(memory);
    symbolic_lu best = p->model->lu;
    int block = 0;
    double least = choose_block(scratch, &best, n, &block);
    for (int weight = 1; weight <= MOST_DEPTH_WEIGHT; weight *= 4) {
        const symbolic_lu lu =
            symbolic_lu_create(scratch, n, p->model->positions, p->sizes.entries, weight);
        int its_block = 0;
        const double cost = lu.ops.count ? choose_block(scratch, &lu, n, &its_block) : INFINITY;
        if (cost < least) best = lu, block = its_block, least = cost;
        if (cost > 1.5 * least) break;
    }
    const packed_lu packed = pack_lu(memory, &best, n, block);
    arena_reset(scratch);
    return packed;
}

static crew_program pack(const problem *p, packer *into, int program, int warps) {
    const programs *all = &p->model->code;
    crew_program made = {.inputs = program_extent(all, program, OP_state),
                         .held = program_extent(all, program, OP_held)};
    made.packed = pack_program(into, program, made.inputs, made.held, warps);
    return made;
}

/* Returns the cells of all frames, with room for the Jacobian beside any one. Only what runs once
 * in an attempt is worth the block barriers of being dealt over the warps. */
static int pack_programs(arena *memory, const problem *p, team_plan *team) {
    team->packer = packer_create(memory, &p->model->code);
    team->stage_program = team->programs[PROGRAM_rhs] = pack(p, team->packer, PROGRAM_rhs, 1);
    team->programs[PROGRAM_jacobian] = pack(p, team->packer, PROGRAM_jacobian, p->sizes.crew);
    for (int k = 0; k < PROGRAM_COUNT; k++) {
        if (!team->programs[k].packed.warps && !is_compiled(p, k, TARGET_GPU))
            team->programs[k] = pack(p, team->packer, k, k == PROGRAM_partials ? p->sizes.crew : 1);
        team->lone_frame = GREATER(team->lone_frame, team->programs[k].packed.cells);
    }
    return GREATER(p->sizes.crew * team->stage_program.packed.cells,
                   team->lone_frame + GREATER(p->sizes.entries, p->sizes.inputs + 1));
}

/* The code that each attempt runs should fit in an instruction cache of 128 KB. A solve may be
 * there twice: for a complex matrix, and a little shorter for a real one. */
static bool is_short_of_code(const team_plan *team) {
    enum { CACHED_INSTRUCTIONS = (128 << 10) / 16, OF_STEPPER = 4000 };
    const double of_solves = team->lu.solve_shapes.count ? 1.7 * team->lu.solve_cost : 0;
    return OF_STEPPER + packed_code(team->packer) + of_solves > CACHED_INSTRUCTIONS;
}

/* A complex matrix has two stages but takes one warp. The spare warps can evaluate f for the first
 * round meanwhile, if that delays nothing. */
static bool evaluates_beside_lu(const problem *p) {
    const int spare = p->sizes.crew - p->sizes.matrices;
    if (!p->sizes.mixed || spare <= 0) return false;
    const int further_turns = (p->sizes.stages - 1) / spare;
    return (double)further_turns * p->team->stage_program.packed.instructions <
           p->team->lu.factor_cost;
}

problem problem_in_warps(arena *memory, const problem *p, int shared_bytes) {
    team_plan *team = NEW(memory, team_plan, 1);
    problem laid_out = *p;
    shape *sizes = &laid_out.sizes;
    laid_out.team = team;
    sizes->team = WARP;
    sizes->crew =
        GREATER(sizes->stages < LARGEST_CREW ? sizes->stages : LARGEST_CREW, SMALLEST_CREW);
    sizes->registers = pack_programs(memory, &laid_out, team);
    if (sizes->linear == LINEAR_SPARSE) {
        team->lu = plan_lu(memory, p);
        team->unrolls_loops = !is_short_of_code(team);
        team->evaluates_beside_lu = evaluates_beside_lu(&laid_out);
        sizes->factor_entries = team->lu.entries;
        sizes->trailing = team->lu.trailing;
    }
    /* The staged path's launches are too short to repay loading arrays into shared memory. */
    place_team_arrays(memory, &laid_out, team,
                      sizes->linear == LINEAR_LIBRARY ? 0 : shared_bytes / (int)sizeof(double));
    team->per_block = 1;
    team->resident = resident_blocks(shared_bytes, team->shared_reals);
    return laid_out;
}
