#include "expr/hazards.h"

#include "expr/bounds.h"

enum { ALWAYS_USED = 1, DIVIDES = 2 };

static bool is_polynomial(const graph *g, const node *n, const bool *polynomial) {
    switch (n->depends & ON_PATH ? n->op : OP_number) {
    case OP_number:
    case OP_time:
    case OP_state: return true;
    case OP_neg: return polynomial[n->in[0]];
    case OP_add:
    case OP_sub:
    case OP_mul: return polynomial[n->in[0]] && polynomial[n->in[1]];
    case OP_div: return polynomial[n->in[0]] && !(depends(g, n->in[1]) & ON_PATH);
    default: return false;
    }
}

/* Passes a node's role on to its operands, and returns whether the node is itself a factor of a
 * denominator. The factors of a product inherit its role. The branches of a choice get none, as its
 * condition may be there to avoid the pole. */
static bool pass_on_role(const node *n, unsigned char role, unsigned char *roles) {
    const bool product = n->op == OP_mul || n->op == OP_neg || n->op == OP_div;
    for (int k = 0; n->op != OP_choose && k < 3 && n->in[k] != NO_NODE; k++)
        roles[n->in[k]] |= n->op == OP_div && k == 1 ? ALWAYS_USED | DIVIDES
                           : product                 ? role
                                                     : ALWAYS_USED;
    return role & DIVIDES && !product;
}

int_list poles_of(const graph *g, int_list rhs) {
    const interval *bounds = graph_bounds(g, NULL, 0);
    bool *polynomial = NEW(g->memory, bool, g->nodes.count);
    unsigned char *roles = NEW(g->memory, unsigned char, g->nodes.count);
    int_list poles = {0};
    for (int id = 0; id < g->nodes.count; id++)
        polynomial[id] = is_polynomial(g, node_at(g, id), polynomial);
    FOR_EACH (root, rhs) roles[*root] = ALWAYS_USED;
    for (int id = g->nodes.count - 1; id >= 0; id--)
        if (roles[id] && pass_on_role(node_at(g, id), roles[id], roles) && polynomial[id] &&
            depends(g, id) & ON_STATE && bounds[id].low < 0 && bounds[id].high > 0)
            PUSH(g->memory, poles, id);
    return poles;
}

/* If the node is a function that can level off or fall back, returns what its argument depends on;
 * else 0. */
static int shaped_by(const graph *g, const node *n) {
    switch (n->op) {
    case OP_div: return depends(g, n->in[1]);
    case OP_exp:
    case OP_expm1:
    case OP_pow:
    case OP_atan:
    case OP_atan2:
    case OP_tanh:
    case OP_erf:
    case OP_erfc:
    case OP_omega: return n->depends;
    default: return 0;
    }
}

int pulses_of(const graph *g, int_list rhs) {
    const bool *needed = graph_reach(g, g->memory, rhs);
    int along = 0;
    for (int id = 0; id < g->nodes.count; id++)
        if (needed[id]) along |= shaped_by(g, node_at(g, id));
    return along & ON_TIME ? PULSES_BY_TIME : along & ON_STATE ? PULSES_BY_STATE : PULSES_NONE;
}
