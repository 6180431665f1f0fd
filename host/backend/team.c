#include "backend/team.h"

#include <math.h>

#include "arrays.h"
#include "backend/code_size.h"
#include "backend/guards.h"
#include "run_time_shape.h"

enum {
    BLOCK_THREADS = 64,   /* of teams that are no whole block */
    WANTED_THREADS = 256, /* on a multiprocessor, which has registers for few more */
    SHORTEST_STRETCH = 128,
    USUAL_STRETCH = 8192
};

/* Estimates the cost of an attempt's linear algebra, in multiplications. A level takes about as
 * long as three of them for each thread of a warp, and an attempt has some three solves. */
static double team_cost(arena *memory, const symbolic_lu *lu) {
    enum { LEVEL = 3 * WARP, SOLVES = 3 };
    const int middle = lu->factor_ops, end = lu->ops.count;
    return middle + (double)LEVEL * lu_depth(memory, lu, 0, middle) +
           SOLVES * (end - middle + (double)LEVEL * lu_depth(memory, lu, middle, end));
}

problem problem_for_gpu(arena *memory, const problem *p) {
    enum { MOST_PATIENCE = 64 };
    if (p->sizes.linear != LINEAR_SPARSE || fits_in_registers(p)) return *p;
    arena *scratch = arena_child(memory);
    birk_model *model = NEW(memory, birk_model, 1);
    *model = *p->model;
    int best = 0;
    double least = team_cost(scratch, &model->lu);
    for (int patience = 1; patience <= MOST_PATIENCE; patience *= 4, arena_reset(scratch)) {
        const symbolic_lu lu = symbolic_lu_create(scratch, p->sizes.states, model->positions,
                                                  p->sizes.entries, patience);
        const double cost = lu.ops.count ? team_cost(scratch, &lu) : INFINITY;
        if (cost < least) best = patience;
        least = fmin(least, cost);
    }
    if (best)
        model->lu =
            symbolic_lu_create(memory, p->sizes.states, model->positions, p->sizes.entries, best);
    problem reordered = *p;
    reordered.model = model;
    reordered.sizes.factor_entries = model->lu.entries;
    reordered.sizes.trailing = model->lu.trailing;
    return reordered;
}

static void level_programs(arena *memory, problem *s, team_plan *team, int stretch) {
    const programs *all = &s->model->code;
    team->code = (program_levels){.table.memory = memory};
    s->sizes.registers = 0;
    for (int k = 0; k < all->table_length; k++)
        PUSH(memory, team->code.numbers, all->numbers.items[k]);
    for (int program = 0; program < PROGRAM_COUNT; program++) {
        if (is_compiled_for_team(s, program)) continue;
        const int copies = program == PROGRAM_rhs ? STAGES : 1;
        level_program(&team->code, all, program, stretch / copies);
        s->sizes.registers = GREATER(REGISTERS, copies * team->code.registers[program]);
    }
}

#define LIST_ARRAY(name, length, ...) \
    PUSH(memory, team->arrays, (team_array){#name, (length) + guard, -1});

/* Places arrays in shared memory, and returns whether all fit. The shortest go first, since their
 * entries are read most often. */
static bool place_arrays(arena *memory, const problem *s, team_plan *team, long long room) {
    const int guard = guard_cells();
    team->arrays.count = 0;
    ALL_ARRAYS(LIST_ARRAY)
    team->reals = LARGEST_TEAM / WARP; /* for reductions */
    for (int left = team->arrays.count; left; left--) {
        team_array *shortest = NULL;
        FOR_EACH (one, team->arrays)
            if (one->place < 0 && (!shortest || one->length < shortest->length)) shortest = one;
        if (!shortest || team->reals + shortest->length > room) return false;
        shortest->place = team->reals;
        team->reals += (int)shortest->length;
    }
    return true;
}

/* Levels the programs in the longest stretches for which all arrays fit in shared memory. Shorter
 * stretches need fewer registers but more levels. */
static void fit_programs(arena *memory, problem *p, team_plan *team, long long room) {
    arena *attempt = arena_child(memory);
    for (int stretch = 4 * USUAL_STRETCH; stretch >= SHORTEST_STRETCH;
         stretch /= 2, arena_reset(attempt)) {
        level_programs(attempt, p, team, stretch);
        if (place_arrays(memory, p, team, room)) return;
        if ((long long)p->sizes.factor_entries * p->sizes.stages > room) break;
    }
    level_programs(memory, p, team, USUAL_STRETCH);
    place_arrays(memory, p, team, room);
}

/* Shared memory limits the number of teams on a multiprocessor, so teams are made large enough to
 * give it WANTED_THREADS between them. Beyond about four for each state, threads would be idle. */
static int suggested_size(const problem *p, const team_plan *team, long long room) {
    const long long resident = p->sizes.linear == LINEAR_LIBRARY ? 1 : room / team->reals;
    int size = SMALLEST_TEAM;
    while (size < LARGEST_TEAM && size < 4 * p->sizes.states &&
           (size * resident < WANTED_THREADS || (size < p->sizes.states && size < WARP)))
        size *= 2;
    return size;
}

/* Small teams share a block, since some GPUs hold only 16 blocks on a multiprocessor. Blocks stay
 * small, since large ones leave more shared memory unused. */
static int teams_per_block(int size, long long fitting) {
    if (size < BLOCK_THREADS && fitting >= 8LL * BLOCK_THREADS / size) return BLOCK_THREADS / size;
    return size < WARP && fitting >= WARP / size ? WARP / size : 1;
}

problem problem_for_team(arena *memory, const problem *p, int size, int shared_bytes) {
    /* The staged path's launches are too short to repay loading arrays into shared memory. */
    const long long room =
        p->sizes.linear == LINEAR_LIBRARY ? 0 : shared_bytes / (int)sizeof(double);
    const symbolic_lu *lu = &p->model->lu;
    team_plan *team = NEW(memory, team_plan, 1);
    problem teamed = *p;
    teamed.team = team;
    teamed.sizes.team = SMALLEST_TEAM;
    fit_programs(memory, &teamed, team, room);
    teamed.sizes.team = size ? size : suggested_size(p, team, room);
    team->per_block = teams_per_block(teamed.sizes.team, room ? room / team->reals : BLOCK_THREADS);
    team->lu.memory = memory;
    if (p->sizes.linear != LINEAR_SPARSE) return teamed;
    team->factor_start = level_lu(&team->lu, lu, 0, lu->factor_ops);
    team->solve_start = level_lu(&team->lu, lu, lu->factor_ops, lu->ops.count);
    return teamed;
}
