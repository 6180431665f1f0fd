#include "backend/code_size.h"

enum {
    MOST_UNROLLED_UNKNOWNS = 16, /* states times stages, for loops over states to be unrolled */
    MOST_REGISTER_UNKNOWNS = 40, /* the same, for a GPU thread to do without a workspace */
    MOST_REGISTER_ROOTS = 6,     /* each takes ten numbers while it is sampled */
    MOST_UNROLLED_VALUES = 48,   /* inputs, hoisted values, auxiliaries and root functions */
    MOST_UNROLLED_LU = 500,      /* operations times stages */
    MOST_INLINED = 64,           /* instructions of a program that is copied to each of its calls */
    MOST_COMPILED_RHS = 25000,   /* instructions of f on the CPU: it is run some 15 times a step */
    MOST_COMPILED = 4000,        /* instructions of any other program */
    MOST_COMPILED_IN_CREW = 120, /* the same where one thread runs it while a warp waits */
    MOST_LANE_LU = 1200,         /* operations, which a team of lanes always unrolls */
    MOST_LANE_STATES = 40        /* whose complex unknowns such a lane holds in registers */
};

bool is_compiled(const problem *p, int program, target where) {
    const int length = program_length(&p->model->code, program);
    if (p->sizes.crew)
        return program != PROGRAM_rhs && program != PROGRAM_jacobian &&
               length <= MOST_COMPILED_IN_CREW;
    return length <=
           (program == PROGRAM_rhs && where == TARGET_CPU ? MOST_COMPILED_RHS : MOST_COMPILED);
}

bool is_all_compiled(const problem *p, target where) {
    for (int program = 0; program < PROGRAM_COUNT; program++)
        if (!is_compiled(p, program, where)) return false;
    return true;
}

bool is_inlined(const problem *p, int program, target where) {
    return program_length(&p->model->code, program) <= MOST_INLINED ||
           (where == TARGET_GPU && fits_in_registers(p));
}

bool can_unroll_for_lanes(const problem *p) {
    return p->sizes.linear == LINEAR_SPARSE && p->model->lu.ops.count <= MOST_LANE_LU &&
           p->sizes.states <= MOST_LANE_STATES && is_compiled(p, PROGRAM_rhs, TARGET_GPU) &&
           is_compiled(p, PROGRAM_jacobian, TARGET_GPU);
}

bool unrolls_lu(const problem *p) {
    if (p->team) return !p->sizes.crew;
    return p->sizes.linear == LINEAR_SPARSE &&
           p->model->lu.ops.count * p->sizes.stages <= MOST_UNROLLED_LU;
}

static bool is_small(const problem *p, int most_unknowns) {
    const shape *n = &p->sizes;
    const int inputs = n->inputs > n->parameters ? n->inputs : n->parameters + n->states;
    return !p->team && unrolls_lu(p) && n->states * n->stages <= most_unknowns &&
           inputs + n->hoisted + n->aux + n->roots <= MOST_UNROLLED_VALUES;
}

bool fits_in_registers(const problem *p) {
    return !p->sizes.sensitivities && is_small(p, MOST_REGISTER_UNKNOWNS) &&
           GREATER(p->sizes.roots, p->sizes.peaks) <= MOST_REGISTER_ROOTS &&
           is_all_compiled(p, TARGET_GPU);
}

bool unrolls_state_loops(const problem *p, target where) {
    return where == TARGET_CPU ? is_small(p, MOST_UNROLLED_UNKNOWNS) : fits_in_registers(p);
}
