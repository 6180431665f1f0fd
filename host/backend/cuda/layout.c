#include "backend/cuda/layout.h"

#include "backend/code_size.h"
#include "backend/teams/team.h"

/* Single precision needs Newton's iteration to make up for its rounding, which a Rosenbrock method
 * lacks, and one scale for each state. A constant Jacobian takes a single iteration, a fixed step
 * goes on to rounding level, and a sensitivity may be of any size beside its state. With more
 * stages than 7, the eigenvectors of the method are too ill-conditioned. */
static bool suits_single_precision(const problem *p) {
    enum { MOST_STAGES = 7 };
    const shape *n = &p->sizes;
    return !p->is_double && n->linear == LINEAR_SPARSE && n->adaptive && !n->guided && !n->affine &&
           !n->sensitivities && !n->rosenbrock_stages && n->stages <= MOST_STAGES;
}

static int matrices_of(const scheme *m) { return (m->stages + m->reals) / 2; }

/* Lanes need enough systems on a multiprocessor to beat a crew, which has few but is quick. Their
 * step also lengthens with each state, which a crew's hardly does. By the projections the two are
 * level near three resident systems for eight states. */
static bool suits_lanes(const problem *in_lanes) {
    enum { FEWEST_RESIDENT = 8 };
    const team_plan *team = in_lanes->team;
    const int resident = team->per_block * team->resident;
    return !team->spills_over && resident >= FEWEST_RESIDENT &&
           8 * resident >= 3 * in_lanes->sizes.states;
}

static problem in_team(arena *memory, const problem *p, int shared_bytes) {
    if (p->layout == LAYOUT_LANES && !can_unroll_for_lanes(p))
        bad_input("--layout lanes: %s; use --layout warps",
                  p->sizes.linear == LINEAR_SPARSE ? "this model is too large to be unrolled"
                                                   : "it does not go with a library's LU");
    if (p->layout != LAYOUT_WARPS && can_unroll_for_lanes(p)) {
        const problem in_lanes = problem_in_lanes(memory, p, shared_bytes);
        if (p->layout == LAYOUT_LANES || suits_lanes(&in_lanes)) return in_lanes;
    }
    return problem_in_warps(memory, p, shared_bytes);
}

/* With fewer states, most of a team would idle, and a lone thread's arrays stay in the caches. */
static bool suits_one_thread(const problem *p) {
    enum { FEWEST_TEAM_STATES = 4 };
    if (p->sizes.linear != LINEAR_SPARSE) return p->sizes.linear == LINEAR_DENSE;
    return fits_in_registers(p) ||
           (p->sizes.states < FEWEST_TEAM_STATES && is_all_compiled(p, TARGET_GPU));
}

/* A team's threads wait for each other inside branches, which needs the independent thread
 * scheduling that came with sm_70. */
static bool takes_one_thread(const problem *p, int capability) {
    enum { OLDEST_FOR_TEAMS = 70 };
    if (capability >= OLDEST_FOR_TEAMS)
        return p->layout == LAYOUT_AUTO ? suits_one_thread(p) : p->layout == LAYOUT_THREAD;
    if (p->layout == LAYOUT_LANES || p->layout == LAYOUT_WARPS)
        fail(BIRK_ERROR_SYSTEM, "--layout %s needs sm_%d or later, not sm_%d; use --layout thread",
             LAYOUT_NAMES[p->layout], OLDEST_FOR_TEAMS, capability);
    return true;
}

problem lay_out_for_gpu(arena *memory, const problem *p, int capability, int shared_bytes) {
    problem chosen = *p;
    const bool is_lone = takes_one_thread(p, capability);
    chosen.sizes.mixed = suits_single_precision(p) && (!is_lone || fits_in_registers(p));
    chosen.sizes.matrices =
        GREATER(matrices_of(&p->first), p->sizes.guided ? matrices_of(&p->second) : 0);
    return is_lone ? chosen : in_team(memory, &chosen, shared_bytes);
}

const char *layout_name(const problem *laid_out) {
    return LAYOUT_NAMES[laid_out->sizes.crew ? LAYOUT_WARPS
                        : laid_out->team     ? LAYOUT_LANES
                                             : LAYOUT_THREAD];
}
