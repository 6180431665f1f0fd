/* What a kernel's source says about its team. */
#include "backend/teams/team.h"

/* The compiler is asked to leave registers for all blocks that shared memory holds, down to a
 * number with which the stepper does not spill. */
static int wanted_blocks(const problem *p) {
    enum { REGISTERS = 65536, FEWEST_REGISTERS = 128 };
    const int most = REGISTERS / (FEWEST_REGISTERS * WARP * p->sizes.crew);
    return p->team->resident < most ? p->team->resident : most;
}

static int unrolling(const problem *p) {
    enum { MOST_ROUNDS = 4 };
    return p->team->unrolls_loops && p->sizes.states <= MOST_ROUNDS * p->sizes.team ? MOST_ROUNDS
                                                                                    : 1;
}

static void emit_solve_shapes(text *out, const packed_lu *lu) {
    text_add(out, "#define LU_SOLVE_SHAPES(X, BLOCK)");
    for (int k = 0; k <= lu->solve_shapes.count; k++) {
        if (k == lu->forward_passes) text_add(out, " BLOCK");
        if (k < lu->solve_shapes.count)
            text_printf(out, " X(%s, %d, %d)",
                        k < lu->forward_passes ? "IN_FORWARD" : "IN_BACKWARD",
                        lu->solve_shapes.items[k].products, lu->solve_shapes.items[k].followers);
    }
    text_add(out, "\n");
}

static void emit_crew(text *out, const problem *p) {
    const team_plan *team = p->team;
    const crew_program *f = &team->stage_program;
    const packed_lu *lu = &team->lu;
    text_printf(out, "#define IN_CREW\n#define KERNEL_BOUNDS __launch_bounds__(%d, %d)\n",
                WARP * p->sizes.crew, wanted_blocks(p));
    text_printf(out, "#define FRAMES_ARE_SHARED %d\n#define OUTPUTS_ARE_SHARED %d\n",
                is_shared(team, "registers"), !team->spills_over);
    text_printf(out, "#define STAGE_PROGRAM {%d, 1, %d, %d}\n#define STAGE_FRAME %d\n",
                f->packed.start, f->inputs, f->held, f->packed.cells);
    text_printf(out,
                "#define LU_INDEX_BITS %d\n#define LU_FACTOR_START %d\n#define LU_SOLVE_START %d\n"
                "#define LU_FACTOR_PASSES %d\n#define LU_FORWARD_PASSES %d\n"
                "#define LU_BACKWARD_PASSES %d\n",
                GREATER(lu->index_bits, 16), lu->factor_start, lu->solve_start, lu->factor_passes,
                lu->forward_passes, lu->backward_passes);
    if (team->evaluates_beside_lu) text_add(out, "#define EVALUATES_BESIDE_LU\n");
    if (lu->solve_shapes.count) emit_solve_shapes(out, lu);
    emit_pass_shapes(out, team->packer);
}

void emit_team(text *out, const problem *p) {
    const team_plan *team = p->team;
    text_printf(out,
                "#define IN_TEAM\n#define TEAMS %d\n#define TEAM_REALS %d\n"
                "#define SLOT_ARRAY_REALS %lldLL\n",
                team->per_block, team->shared_reals, team->slot_reals);
    FOR_EACH (one, team->arrays)
        text_printf(out, "#define SHARED_AT_%s %d\n#define SLOT_AT_%s %lldLL\n", one->name,
                    one->shared_place, one->name, one->slot_place);
    text_printf(out, "enum { TEAM_UNROLLING = %d };\n", unrolling(p));
    if (p->sizes.crew) emit_crew(out, p);
}
