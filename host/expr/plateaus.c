#include "expr/plateaus.h"

#include <math.h>

#include "expr/logic.h"

/* Beyond the first a value's slope may overflow. A sigmoid below the second has levelled off. */
static const double VAST = 1e290, LEVEL = 1e-20;

/* Conditions, as nodes. Each is the number 0 for a value of which it can never hold. */
typedef struct {
    int clipped;   /* it is 0 by the branch that is taken, and so is 0 nearby too */
    int overflows; /* it is vast, and its reciprocal has no slope even where that is exactly 0 */
    bool is_piecewise_constant, has_quotient;
} traits;

static int either(graph *g, int a, int b) { return a == b ? a : g_choose(g, a, g->one, b); }
static int both(graph *g, int a, int b) { return g_choose(g, a, b, g->zero); }
static int exceeds(graph *g, int a, double limit) {
    return g_binary(g, OP_up_to, g_number(g, limit), g_unary(g, OP_abs, a));
}

static bool is_piecewise_constant(const node *n, const traits in[3]) {
    if (n->op == OP_number || n->op == OP_heav || n->op == OP_floor || n->op == OP_up_to)
        return true;
    if (n->in[0] == NO_NODE) return n->depends == ON_FLAG;
    bool all = true;
    for (int k = n->op == OP_choose; k < 3 && n->in[k] != NO_NODE; k++)
        all &= in[k].is_piecewise_constant;
    return all;
}

static int clipped(graph *g, const node *n, const traits in[3]) {
    switch (n->op) {
    case OP_choose: return g_choose(g, n->in[0], in[1].clipped, in[2].clipped);
    case OP_mul: return either(g, in[0].clipped, in[1].clipped);
    case OP_add:
    case OP_sub: return both(g, in[0].clipped, in[1].clipped);
    case OP_div:
    case OP_neg:
    case OP_abs:
    case OP_sqrt:
    case OP_sin:
    case OP_tanh: return in[0].clipped;
    case OP_pow: return both(g, in[0].clipped, g_select(g, n->in[1], g->zero, g->zero, g->one));
    default: return g->zero;
    }
}

/* K / c does not count, as 1 / (1 + K / c) has a slope at c = 0. Its powers above the first do. */
static int overflows(graph *g, int self, const node *n, const traits in[3]) {
    switch (n->op) {
    case OP_exp:
    case OP_expm1:
    case OP_sinh:
    case OP_cosh: return exceeds(g, self, VAST);
    case OP_pow:
        return both(g, exceeds(g, self, VAST),
                    g_choose(g, g_within(g, n->in[1], g->one), in[0].overflows, g->one));
    case OP_mul:
        if (n->in[0] == n->in[1] && (in[0].has_quotient || in[0].overflows != g->zero))
            return exceeds(g, self, VAST);
        return either(g, in[0].overflows, in[1].overflows);
    case OP_add:
    case OP_sub: return either(g, in[0].overflows, in[1].overflows);
    case OP_div:
    case OP_neg:
    case OP_sqrt: return in[0].overflows;
    case OP_choose: return g_choose(g, n->in[0], in[1].overflows, in[2].overflows);
    default: return g->zero;
    }
}

static int levelled_at_zero(graph *g, int self, int overflow) {
    return g_choose(g, both(g, overflow, g_within(g, self, g_number(g, LEVEL))), g->zero, self);
}

static int with_plateau(graph *g, int self, const node *n, const traits in[3]) {
    switch (n->op) {
    case OP_sqrt: return g_choose(g, in[0].clipped, g->zero, self);
    case OP_pow:
        return g_choose(g, in[0].clipped, g_binary(g, OP_pow, g->zero, n->in[1]),
                        levelled_at_zero(g, self, in[0].overflows));
    case OP_div: return levelled_at_zero(g, self, in[1].overflows);
    case OP_exp:
    case OP_erfc: return levelled_at_zero(g, self, in[0].overflows);
    case OP_tanh:
    case OP_erf:
    case OP_atan: {
        const int limit = g_unary(g, n->op, g_number(g, INFINITY));
        return g_choose(g, both(g, in[0].overflows, exceeds(g, n->in[0], 1 / LEVEL)),
                        g_select(g, n->in[0], g->zero, g_neg(g, limit), limit), self);
    }
    default: return self;
    }
}

int_list with_plateaus(graph *g, int_list roots) {
    const int count = g->nodes.count;
    const bool *needed = graph_reach(g, g->memory, roots);
    int *image = NEW(g->memory, int, count);
    traits *of = NEW(g->memory, traits, count);
    int_list found = {0};
    for (int id = 0; id < count; id++) {
        if (!needed[id]) continue;
        node n = *node_at(g, id);
        traits in[3] = {{0}};
        for (int k = 0; k < 3 && n.in[k] != NO_NODE; k++) {
            in[k] = of[n.in[k]];
            n.in[k] = image[n.in[k]];
        }
        const int self = g_rebuild(g, id, n.in);
        const bool constant = is_piecewise_constant(&n, in);
        image[id] = constant ? self : with_plateau(g, self, &n, in);
        of[id] = (traits){constant ? g_not(g, self) : clipped(g, &n, in),
                          constant ? g->zero : overflows(g, self, &n, in), constant,
                          n.op == OP_div || (n.op == OP_mul && in[0].has_quotient) ||
                              (n.op == OP_mul && in[1].has_quotient)};
    }
    FOR_EACH (root, roots) PUSH(g->memory, found, image[*root]);
    return found;
}
