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

bool is_polynomial_in_states(const graph *g, int_list rhs) {
    bool *polynomial = NEW(g->memory, bool, g->nodes.count);
    for (int id = 0; id < g->nodes.count; id++)
        polynomial[id] = is_polynomial(g, node_at(g, id), polynomial);
    FOR_EACH (rate, rhs)
        if (!polynomial[*rate] || depends(g, *rate) & ON_TIME) return false;
    return true;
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

/* A sum a + b in a denominator, as in a Lorentzian, a logistic or Hill's function, turns where a
 * and b are alike. */
static int argument_of_denominator(graph *g, int denominator, const bool *polynomial) {
    for (const node *n; (n = node_at(g, denominator))->op == OP_mul || n->op == OP_sqrt;)
        denominator = n->in[!(depends(g, n->in[0]) & ON_PATH)];
    const node sum = *node_at(g, denominator);
    if (sum.op != OP_add) return NO_NODE;
    const bool first_moves = depends(g, sum.in[0]) & ON_PATH;
    const int ratio = g_div(g, sum.in[!first_moves], sum.in[first_moves]);
    return polynomial[denominator] ? ratio : g_unary(g, OP_log, g_unary(g, OP_abs, ratio));
}

/* exp(c / x) is as broad as x is. */
static bool is_reciprocal(const graph *g, int id) {
    while (node_at(g, id)->op == OP_neg) id = node_at(g, id)->in[0];
    return node_at(g, id)->op == OP_div && !(depends(g, node_at(g, id)->in[0]) & ON_PATH);
}

static int argument_of_power(graph *g, node n, const bool *polynomial, const interval *bounds) {
    const int base = n.in[0], exponent = n.in[1];
    if (!(depends(g, base) & ON_PATH)) return g_mul(g, exponent, g_unary(g, OP_log, base));
    if (bounds[base].low < -1 || bounds[base].high > 1)
        return argument_of_denominator(g, base, polynomial);
    return g_mul(g, exponent, g_sub(g, g->one, g_mul(g, base, base))); /* as in sin(t)^100 */
}

static int argument_of(graph *g, node n, const bool *polynomial, const interval *bounds) {
    switch (n.op) {
    case OP_exp: return is_reciprocal(g, n.in[0]) ? NO_NODE : n.in[0];
    case OP_expm1:
    case OP_cosh:
    case OP_atan:
    case OP_tanh:
    case OP_erf:
    case OP_erfc: return n.in[0];
    case OP_pow: return argument_of_power(g, n, polynomial, bounds);
    case OP_div: return argument_of_denominator(g, n.in[1], polynomial);
    default: return NO_NODE;
    }
}

int_list pulse_arguments_of(graph *g, int_list formulas, int_list rhs, int differential) {
    const int count = g->nodes.count;
    const bool *needed = graph_reach(g, g->memory, formulas);
    const interval *bounds = graph_bounds(g, NULL, 0);
    bool *polynomial = NEW(g->memory, bool, count), *by_states = NEW(g->memory, bool, count);
    int_list arguments = {0};
    for (int id = 0; id < count; id++) {
        const node n = *node_at(g, id);
        polynomial[id] = is_polynomial(g, &n, polynomial);
        by_states[id] = n.op == OP_state &&
                        (n.index >= differential || depends(g, rhs.items[n.index]) & ON_PATH);
        for (int k = 0; k < 3 && n.in[k] != NO_NODE; k++) by_states[id] |= by_states[n.in[k]];
        const int shaped = n.op == OP_div ? n.in[1] : id;
        if (!needed[id] || by_states[shaped] || !(depends(g, shaped) & ON_PATH)) continue;
        const int argument = argument_of(g, n, polynomial, bounds);
        if (argument != NO_NODE) PUSH(g->memory, arguments, argument);
    }
    return arguments;
}
