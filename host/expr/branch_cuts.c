#include "expr/branch_cuts.h"

#include <math.h>

#include "expr/bounds.h"
#include "expr/logic.h"

/* A value as top / bottom, where bottom has the factors that may pass through 0 along the path. */
typedef struct {
    int top, bottom;
} fraction;

static fraction sum_of(graph *g, int op, fraction a, fraction b) {
    if (a.bottom == b.bottom) return (fraction){g_binary(g, op, a.top, b.top), a.bottom};
    return (fraction){g_binary(g, op, g_mul(g, a.top, b.bottom), g_mul(g, b.top, a.bottom)),
                      g_mul(g, a.bottom, b.bottom)};
}

static fraction as_fraction(graph *g, int id, const fraction in[2], bool divisor_vanishes) {
    const node n = *node_at(g, id);
    const fraction a = in[0], b = in[1];
    switch (n.depends & ON_PATH ? n.op : OP_number) {
    case OP_tan: return (fraction){g_unary(g, OP_sin, n.in[0]), g_unary(g, OP_cos, n.in[0])};
    case OP_neg: return (fraction){g_neg(g, a.top), a.bottom};
    case OP_add:
    case OP_sub: return sum_of(g, n.op, a, b);
    case OP_mul: return (fraction){g_mul(g, a.top, b.top), g_mul(g, a.bottom, b.bottom)};
    case OP_div:
        return divisor_vanishes ? (fraction){g_mul(g, a.top, b.bottom), g_mul(g, a.bottom, b.top)}
                                : (fraction){g_div(g, a.top, n.in[1]), a.bottom};
    default: return (fraction){id, g->one};
    }
}

static bool levels_off(int op) {
    return op == OP_atan || op == OP_tanh || op == OP_erf || op == OP_erfc;
}

/* atan2 continues atan smoothly past the pole. The others are flat there. */
static int switched_at_pole(graph *g, int op, int self, fraction f) {
    if (f.bottom == g->one) return self;
    const int sign = g_choose(g, g_at_least(g, f.bottom, g->zero), g->one, g_neg(g, g->one));
    const int top = g_mul(g, sign, f.top);
    return op == OP_atan ? g_binary(g, OP_atan2, top, g_mul(g, sign, f.bottom))
                         : g_unary(g, op, g_div(g, top, g_unary(g, OP_abs, f.bottom)));
}

/* Left of the origin, a turn is added or taken away while y's switch disagrees with the angle. A y
 * that is a constant 0 leaves the jump to x. */
static int switched_atan2(graph *g, int self, int y, int x) {
    if (!(depends(g, y) & ON_PATH))
        return g_choose(g, y, self,
                        g_choose(g, g_at_least(g, x, g->zero), g->zero, g_number(g, M_PI)));
    const int turns = g_sub(g, g_at_least(g, y, g->zero), g_binary(g, OP_up_to, g->zero, self));
    return g_add(g, self, g_select(g, g->zero, x, g->zero, g_mul(g, g_number(g, 2 * M_PI), turns)));
}

void expose_branch_cuts(graph *g, int_list *roots) {
    const int count = g->nodes.count;
    const bool *needed = graph_reach(g, g->memory, *roots);
    int_list arguments = {0};
    for (int id = 0; id < count; id++)
        if (needed[id] && levels_off(node_at(g, id)->op))
            PUSH(g->memory, arguments, node_at(g, id)->in[0]);
    const bool *in_argument = graph_reach(g, g->memory, arguments);
    const interval *bounds = graph_bounds(g, NULL, 0);
    int *image = NEW(g->memory, int, count);
    fraction *parts = NEW(g->memory, fraction, count);
    for (int id = 0; id < count; id++) {
        if (!needed[id]) continue;
        node n = *node_at(g, id);
        const bool vanishes = n.op == OP_div && depends(g, n.in[1]) & ON_PATH &&
                              bounds[n.in[1]].low < 0 && bounds[n.in[1]].high > 0;
        fraction in[3] = {{0}};
        for (int k = 0; k < 3 && n.in[k] != NO_NODE; k++) {
            in[k] = parts[n.in[k]];
            n.in[k] = image[n.in[k]];
        }
        const int self = image[id] = g_rebuild(g, id, n.in);
        if (n.depends & ON_PATH && levels_off(n.op))
            image[id] = switched_at_pole(g, n.op, self, in[0]);
        if (n.depends & ON_PATH && n.op == OP_atan2)
            image[id] = switched_atan2(g, self, n.in[0], n.in[1]);
        if (in_argument[id])
            parts[id] = node_at(g, self)->op == n.op && image[id] == self
                            ? as_fraction(g, self, in, vanishes)
                            : (fraction){image[id], g->one};
    }
    FOR_EACH (root, *roots) *root = image[*root];
}
