/* Forward differentiation, one state at a time and only through the nodes that depend on it. Going
 * forward keeps a branch that is not taken out of the derivative, even where it is not a number. */
#include "expr/jacobian.h"

#include <math.h>
#include <stdlib.h>

/* A product in which a derivative that is zero by structure stays so. */
static int times(graph *g, int factor, int derivative) {
    return derivative == g->zero || factor == g->zero ? g->zero : g_mul(g, factor, derivative);
}

static int inverse(graph *g, int a) { return g_div(g, g->one, a); }
static int square(graph *g, int a) { return g_mul(g, a, a); }

/* The slope of a function of one argument, whose value at a is `self`. */
static int slope(graph *g, int op, int self, int a) {
    const int one = g->one;
    switch (op) {
    case OP_abs: return g_choose(g, g_binary(g, OP_up_to, g->zero, a), one, g_neg(g, one));
    case OP_sqrt: return g_div(g, g_number(g, 0.5), self);
    case OP_exp: return self;
    case OP_expm1: return g_add(g, self, one);
    case OP_log: return inverse(g, a);
    case OP_log1p: return inverse(g, g_add(g, one, a));
    case OP_log10: return g_div(g, g_number(g, M_LOG10E), a);
    case OP_sin: return g_unary(g, OP_cos, a);
    case OP_cos: return g_neg(g, g_unary(g, OP_sin, a));
    case OP_tan: return g_add(g, one, square(g, self));
    case OP_asin: return inverse(g, g_unary(g, OP_sqrt, g_sub(g, one, square(g, a))));
    case OP_acos: return g_neg(g, slope(g, OP_asin, self, a));
    case OP_atan: return inverse(g, g_add(g, one, square(g, a)));
    case OP_sinh: return g_unary(g, OP_cosh, a);
    case OP_cosh: return g_unary(g, OP_sinh, a);
    case OP_tanh: return g_sub(g, one, square(g, self));
    case OP_erf:
        return g_mul(g, g_number(g, M_2_SQRTPI), g_unary(g, OP_exp, g_neg(g, square(g, a))));
    case OP_erfc: return g_neg(g, slope(g, OP_erf, self, a));
    case OP_lgamma: return g_unary(g, OP_digamma, a);
    case OP_omega: return g_div(g, self, g_add(g, one, self));
    default: return g->zero; /* what is piecewise constant */
    }
}

static int derive_power(graph *g, int self, int a, int b, const int d[3]) {
    int by_base =
        d[0] == g->zero ? g->zero : g_mul(g, b, g_binary(g, OP_pow, a, g_sub(g, b, g->one)));
    int by_exponent = d[1] == g->zero
                          ? g->zero
                          : g_choose(g, self, g_mul(g, self, g_unary(g, OP_log, a)), g->zero);
    return g_add(g, times(g, by_base, d[0]), times(g, by_exponent, d[1]));
}

static int derive_bessel(graph *g, int op, int order, int x) {
    int below = g_binary(g, op, g_sub(g, order, g->one), x),
        above = g_binary(g, op, g_add(g, order, g->one), x);
    return g_mul(g, g_number(g, 0.5), g_sub(g, below, above));
}

/* A node's derivative from those of its operands. */
static int derive(graph *g, int op, int self, const int in[3], const int d[3], freezing how) {
    const int a = in[0], b = in[1];
    switch (op) {
    case OP_add:
    case OP_sub: return g_binary(g, op, d[0], d[1]);
    case OP_frozen: return how == THROUGH_FROZEN ? d[0] : g->zero;
    case OP_neg: return g_neg(g, d[0]);
    case OP_mul: return g_add(g, times(g, b, d[0]), times(g, a, d[1]));
    case OP_div: return times(g, inverse(g, b), g_sub(g, d[0], times(g, self, d[1])));
    case OP_choose: return g_choose(g, a, d[1], d[2]);
    case OP_pow: return derive_power(g, self, a, b, d);
    case OP_atan2:
        return times(g, inverse(g, g_add(g, square(g, a), square(g, b))),
                     g_sub(g, times(g, b, d[0]), times(g, a, d[1])));
    case OP_besselj:
    case OP_bessely: return times(g, derive_bessel(g, op, a, b), d[1]);
    default: return times(g, slope(g, op, self, a), d[0]);
    }
}

typedef struct {
    graph *g;
    arena *memory;
    int_list *users, *rows; /* for each node: those that use it, and the equations that it is */
    int *derivative;        /* zero outside the column in hand */
    int_list heap; /* nodes to derive, smallest first, so that operands come before users */
    bool *waiting;
    freezing how;
} sweep;

static void enqueue(sweep *w, int id) {
    if (w->waiting[id]) return;
    w->waiting[id] = true;
    PUSH(w->memory, w->heap, id);
    int *heap = w->heap.items, at = w->heap.count - 1;
    for (; at > 0 && heap[(at - 1) / 2] > id; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
    heap[at] = id;
}

static int dequeue(sweep *w) {
    int *heap = w->heap.items, first = heap[0], count = --w->heap.count, at = 0;
    for (int child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] < heap[child];
        if (heap[child] > heap[count]) break;
        heap[at] = heap[child];
    }
    heap[at] = heap[count];
    w->waiting[first] = false;
    return first;
}

static void derive_column(sweep *w, int seed, int column, int_list *touched,
                          jacobian_list *entries) {
    graph *g = w->g;
    for (enqueue(w, seed); w->heap.count;) {
        int id = dequeue(w), d[3];
        const node n = *node_at(g, id);
        for (int k = 0; k < 3; k++) d[k] = n.in[k] == NO_NODE ? g->zero : w->derivative[n.in[k]];
        w->derivative[id] = id == seed ? g->one : derive(g, n.op, id, n.in, d, w->how);
        if (w->derivative[id] == g->zero) continue;
        PUSH(w->memory, *touched, id);
        for (int k = 0; k < w->users[id].count; k++) enqueue(w, w->users[id].items[k]);
        for (int k = 0; k < w->rows[id].count; k++)
            PUSH(g->memory, *entries,
                 (jacobian_entry){{w->rows[id].items[k], column}, w->derivative[id]});
    }
    if (entries->count > MOST_NODES)
        bad_input("%s: the Jacobian passes the limit of %d entries that are not zero", g->name,
                  MOST_NODES);
    while (touched->count) w->derivative[touched->items[--touched->count]] = g->zero;
}

jacobian_list partials_of(graph *g, int_list equations, int_list seeds, freezing how) {
    const int count = g->nodes.count;
    arena *scratch = arena_child(g->memory);
    const bool *needed = graph_reach(g, scratch, equations);
    sweep w = {g,
               scratch,
               NEW(scratch, int_list, count),
               NEW(scratch, int_list, count),
               NEW(scratch, int, count),
               {0},
               NEW(scratch, bool, count),
               how};
    for (int row = 0; row < equations.count; row++)
        PUSH(scratch, w.rows[equations.items[row]], row);
    for (int id = 0; id < count; id++) {
        w.derivative[id] = g->zero;
        for (int k = 0; needed[id] && k < 3 && node_at(g, id)->in[k] != NO_NODE; k++)
            if (depends(g, node_at(g, id)->in[k]))
                PUSH(scratch, w.users[node_at(g, id)->in[k]], id);
    }
    jacobian_list entries = {0};
    int_list touched = {0};
    for (int k = 0; k < seeds.count; k++)
        if (seeds.items[k] != NO_NODE && needed[seeds.items[k]])
            derive_column(&w, seeds.items[k], k, &touched, &entries);
    arena_reset(scratch);
    return entries;
}

jacobian_list jacobian_of(graph *g, int_list equations) {
    int_list states = {NEW(g->memory, int, 1), 0, 1};
    for (int id = 0; id < g->nodes.count; id++)
        if (node_at(g, id)->op == OP_state) PUSH(g->memory, states, id);
    const jacobian_list entries = partials_of(g, equations, states, KEEP_FROZEN);
    FOR_EACH (e, entries) e->at.column = node_at(g, states.items[e->at.column])->index;
    return entries;
}

/* Makes a derivative 0 where those of the operands are 0. Otherwise the infinite slope of sqrt at 0
 * would give NaN even for a parameter that does not affect its argument. */
static int unless_unmoved(graph *g, int op, int derivative, const int d[3]) {
    if (op == OP_add || op == OP_sub || op == OP_neg || op == OP_mul || op == OP_choose)
        return derivative;
    return g_choose(g, d[0], derivative, g_choose(g, d[1], derivative, g->zero));
}

int derivative_from(graph *g, int op, int self, const int in[3], const int d[3]) {
    if (d[0] == g->zero && d[1] == g->zero && d[2] == g->zero) return g->zero;
    return unless_unmoved(g, op, derive(g, op, self, in, d, THROUGH_FROZEN), d);
}

int_list derivatives_of(graph *g, int_list roots, seeding *seed, void *context, freezing how) {
    const int count = g->nodes.count;
    const bool *needed = graph_reach(g, g->memory, roots);
    int *derivative = NEW(g->memory, int, count);
    int_list found = {0};
    for (int id = 0; id < count; id++) {
        const node n = *node_at(g, id);
        int d[3], usual = g->zero;
        if (!needed[id]) continue;
        for (int k = 0; k < 3; k++) d[k] = n.in[k] == NO_NODE ? g->zero : derivative[n.in[k]];
        if (d[0] != g->zero || d[1] != g->zero || d[2] != g->zero)
            usual = derive(g, n.op, id, n.in, d, how);
        derivative[id] =
            seed(context, &n, how == THROUGH_FROZEN ? unless_unmoved(g, n.op, usual, d) : usual);
    }
    FOR_EACH (root, roots) PUSH(g->memory, found, derivative[*root]);
    return found;
}

typedef struct {
    int_list rates;
    int time_rate;
} motion;

static int seed_motion(void *context, const node *n, int usual) {
    const motion *m = context;
    return n->op == OP_time ? m->time_rate : n->op == OP_state ? m->rates.items[n->index] : usual;
}

int_list derivatives_along(graph *g, int_list roots, int_list rates, int time_rate) {
    return derivatives_of(g, roots, seed_motion, &(motion){rates, time_rate}, KEEP_FROZEN);
}
