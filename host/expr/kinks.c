#include "expr/kinks.h"

#include "expr/logic.h"

typedef struct {
    int image, slope;
    int moved; /* the value of a condition after a small move; for other nodes, the image */
    int tied;  /* not 0 where that may differ from its value */
} view;

static int either(graph *g, int a, int b) { return a == b ? a : g_choose(g, a, g->one, b); }

/* heav(a), which may be held in a mode. */
static void move_step(graph *g, view *step, view a) {
    if (a.slope == g->zero) return;
    const int falls = g_not(g, g_binary(g, OP_up_to, g->zero, a.slope)),
              rises = g_not(g, g_binary(g, OP_up_to, a.slope, g->zero));
    step->tied = g_within(g, a.image, g->zero);
    step->moved =
        g_choose(g, g_choose(g, step->tied, g_sub(g, rises, falls), g->zero), rises, step->image);
}

/* The argument of the heav that a node is, or whose mode it reads; else NO_NODE. */
static int step_argument(const graph *g, const node *n) {
    const node *condition = n->op == OP_choose ? node_at(g, n->in[0]) : n;
    if (condition->op == OP_held && condition->kind == HELD_LOOSENESS && condition != n)
        n = node_at(g, n->in[1]);
    return n->op == OP_heav ? n->in[0] : NO_NODE;
}

/* A function of conditions alone is a condition. */
static void move_condition(graph *g, int id, view *v, const view in[3], int operands) {
    int moved[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int k = 0; k < operands; k++) {
        moved[k] = in[k].moved;
        v->tied = either(g, v->tied, in[k].tied);
    }
    v->moved = g_rebuild(g, id, moved);
}

/* A condition may follow the move where that leaves the value alone: in a choice between equal
 * values, and as the factor of a 0. Elsewhere it makes a jump, and keeps its side. Returns where it
 * follows. */
static int follow_move(graph *g, int op, view in[3]) {
    const int k = op == OP_mul && in[0].tied == g->zero;
    if ((op != OP_choose && op != OP_mul) || in[k].tied == g->zero) return g->zero;
    const int gap = op == OP_mul ? in[1 - k].image : g_sub(g, in[1].image, in[2].image),
              follows = g_choose(g, in[k].tied, g_within(g, gap, g->zero), g->zero);
    in[k].image = g_choose(g, follows, in[k].moved, in[k].image);
    return follows;
}

sided take_sides(graph *g, int_list roots, seeding *seed, void *context) {
    const int count = g->nodes.count;
    const bool *needed = graph_reach(g, g->memory, roots);
    view *of = NEW(g->memory, view, count);
    sided result = {{0}, g->zero};
    for (int id = 0; id < count; id++) {
        if (!needed[id]) continue;
        const node old = *node_at(g, id);
        int images[3] = {NO_NODE, NO_NODE, NO_NODE}, d[3] = {g->zero, g->zero, g->zero}, n = 0;
        view in[3] = {{0}}, *v = &of[id];
        bool still = true;
        for (; n < 3 && old.in[n] != NO_NODE; n++) {
            in[n] = of[old.in[n]];
            d[n] = in[n].slope;
            still &= d[n] == g->zero;
        }
        if (!still) result.on_kink = either(g, result.on_kink, follow_move(g, old.op, in));
        for (int k = 0; k < n; k++) images[k] = in[k].image;
        const int self = g_rebuild(g, id, images), argument = step_argument(g, &old);
        *v = (view){self, seed(context, &old, derivative_from(g, old.op, self, images, d)), self,
                    g->zero};
        if (argument != NO_NODE)
            move_step(g, v, of[argument]);
        else if (still && n > 0)
            move_condition(g, id, v, in, n);
    }
    FOR_EACH (root, roots) PUSH(g->memory, result.roots, of[*root].image);
    return result;
}
