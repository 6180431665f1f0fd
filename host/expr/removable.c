/* A product is searched for a factor E(u) that vanishes with u, and for u's own factors on the
 * other side of the fraction. Those are cancelled, and u / E(u) comes from its series near 0. */
#include "expr/removable.h"

#include <float.h>
#include <math.h>

#include "expr/logic.h"

/* Nodes that one search may visit. */
enum { SEARCH_BUDGET = 200, MOST_FACTORS = 16, TERMS = 7 };
enum { ABOVE = 1, BELOW = -1 };

/* Within the radius the series is good to 1e-14, and outside it so is 1 - exp(u). */
static const double RADIUS = 0.02;
static const struct {
    int op;
    double series[TERMS]; /* of u / op(u) */
} FUNCTIONS[] = {
    {OP_expm1, {1, -1. / 2, 1. / 12, 0, -1. / 720}},
    {OP_sinh, {1, 0, -1. / 6, 0, 7. / 360, 0, -31. / 15120}},
    {OP_sin, {1, 0, 1. / 6, 0, 7. / 360, 0, 31. / 15120}},
    {OP_tanh, {1, 0, 1. / 3, 0, -1. / 45, 0, 2. / 945}},
    {OP_log1p, {1, 1. / 2, -1. / 12, 1. / 24, -19. / 720, 3. / 160, -863. / 60480}},
};

/* A node that is scale * op(u); `plain` is op(u) as it is best computed away from 0. */
typedef struct {
    int op, u, scale, plain;
} vanishing;

/* slope * atom + offset */
typedef struct {
    int atom, slope, offset;
} affine;

typedef struct {
    graph *g;
    int budget;
    bool tentative; /* also cancel factors that agree only for some values of the parameters */
} search;

/* Ranks a node: 0 for a number, 1 for a function of parameters, 2 if it depends on the time or a
 * state. */
static int rank(const graph *g, int id) {
    return depends(g, id) & ON_PATH ? 2 : depends(g, id) != 0;
}

static int scaled(graph *g, int op, int a, int by) {
    return a == g->zero ? a : g_binary(g, op, a, by);
}

static affine affine_times(graph *g, affine a, int op, int by) {
    return (affine){a.atom, g_binary(g, op, a.slope, by), scaled(g, op, a.offset, by)};
}

static affine affine_form(search *w, int id) {
    graph *g = w->g;
    const node n = *node_at(g, id);
    const int minus = g_number(g, -1);
    if (w->budget-- <= 0) return (affine){id, g->one, g->zero};
    if (n.op == OP_neg) return affine_times(g, affine_form(w, n.in[0]), OP_mul, minus);
    if (n.op != OP_add && n.op != OP_sub && n.op != OP_mul && n.op != OP_div)
        return (affine){id, g->one, g->zero};
    if (rank(g, n.in[0]) == rank(g, n.in[1]))
        return n.op == OP_sub && n.in[0] > n.in[1]
                   ? (affine){g_sub(g, n.in[1], n.in[0]), minus, g->zero}
                   : (affine){id, g->one, g->zero};
    const int main = rank(g, n.in[1]) > rank(g, n.in[0]), other = n.in[!main];
    if (n.op == OP_div && main == 1) return (affine){id, g->one, g->zero};
    affine a = affine_form(w, n.in[main]);
    if (n.op == OP_mul || n.op == OP_div) return affine_times(g, a, n.op, other);
    if (n.op == OP_sub && main == 1) a = affine_times(g, a, OP_mul, minus);
    a.offset = g_binary(g, main == 0 ? n.op : OP_add, a.offset, other);
    return a;
}

/* Returns a / b as a node that depends on neither time nor states, or NO_NODE if they are not
 * proportional. */
static int ratio(search *w, int a, int b) {
    graph *g = w->g;
    if (a == b) return g->one;
    const affine top = affine_form(w, a), bottom = affine_form(w, b);
    if (top.atom != bottom.atom) return NO_NODE;
    const int slope = g_div(g, top.slope, bottom.slope),
              wanted = scaled(g, OP_mul, bottom.offset, slope);
    const int agree =
        top.offset == wanted
            ? g->one
            : g_within(g, g_sub(g, top.offset, wanted),
                       g_mul(g, g_number(g, 8 * DBL_EPSILON), g_unary(g, OP_abs, top.offset)));
    if (agree == g->one) return slope;
    return w->tentative && !is_number(g, agree) ? g_choose(g, agree, slope, g_div(g, a, b))
                                                : NO_NODE;
}

/* Operand k's side of the fraction, or 0 if the node is no product. */
static int side_of(const node *n, int k, int side) {
    if (n->op != OP_mul && n->op != OP_div && (n->op != OP_neg || k == 1)) return 0;
    return n->op == OP_div && k == 1 ? -side : side;
}

static int with_operand(graph *g, int id, int k, int operand) {
    node n = *node_at(g, id);
    n.in[k] = operand;
    return g_rebuild(g, id, n.in);
}

/* The node with `factor` taken out from above (or below) its fraction bar, or NO_NODE. */
static int cancel(search *w, int id, int factor, int side) {
    const node n = *node_at(w->g, id);
    if (w->budget-- <= 0 || rank(w->g, id) < rank(w->g, factor)) return NO_NODE;
    if (side == ABOVE && id == factor) return w->g->one;
    for (int k = 0; k < 2 && side_of(&n, k, side); k++) {
        int rest = cancel(w, n.in[k], factor, side_of(&n, k, side));
        if (rest != NO_NODE) return with_operand(w->g, id, k, rest);
    }
    int rest = side == ABOVE && !side_of(&n, 0, side) ? ratio(w, id, factor) : NO_NODE;
    if (rest != NO_NODE || side == BELOW || (n.op != OP_add && n.op != OP_sub)) return rest;
    rest = cancel(w, n.in[0], factor, ABOVE);
    int second = rest == NO_NODE ? NO_NODE : cancel(w, n.in[1], factor, ABOVE);
    return second == NO_NODE ? NO_NODE : g_binary(w->g, n.op, rest, second);
}

/* Reads a term as scale * exp(u), with u = 0 where it has no exponential. */
static vanishing as_exponential(graph *g, int id) {
    const node n = *node_at(g, id);
    if (n.op == OP_exp) return (vanishing){OP_expm1, n.in[0], g->one, id};
    if (n.op == OP_div && n.in[0] == g->one && node_at(g, n.in[1])->op == OP_exp)
        return (vanishing){OP_expm1, g_neg(g, node_at(g, n.in[1])->in[0]), g->one, id};
    for (int k = 0; n.op == OP_mul && k < 2; k++)
        if (node_at(g, n.in[k])->op == OP_exp)
            return (vanishing){OP_expm1, node_at(g, n.in[k])->in[0], n.in[1 - k], n.in[k]};
    return (vanishing){OP_expm1, g->zero, id, g->one};
}

/* c exp(a) - c exp(b) is c exp(b) expm1(a - b). */
static bool is_exponential_gap(graph *g, node n, vanishing *found) {
    if (n.op != OP_add && n.op != OP_sub) return false;
    vanishing a = as_exponential(g, n.in[0]), b = as_exponential(g, n.in[1]);
    if (a.u == b.u || a.scale != (n.op == OP_sub ? b.scale : g_neg(g, b.scale))) return false;
    if (a.u == g->zero) {
        *found = (vanishing){OP_expm1, b.u, g_neg(g, a.scale), g_sub(g, b.plain, g->one)};
    } else if (b.u == g->zero) {
        *found = (vanishing){OP_expm1, a.u, a.scale, g_sub(g, a.plain, g->one)};
    } else {
        search w = {g, SEARCH_BUDGET, false};
        const int share = ratio(&w, b.u, a.u);
        if (share == NO_NODE || !is_number(g, share) || node_at(g, share)->value != -1)
            return false;
        *found = (vanishing){OP_sinh, a.u, g_add(g, a.scale, a.scale), g_unary(g, OP_sinh, a.u)};
    }
    return true;
}

static bool is_vanishing(graph *g, int id, vanishing *found) {
    const node n = *node_at(g, id);
    *found = (vanishing){n.op, n.in[0], g->one, id};
    for (int k = 0; k < COUNT(FUNCTIONS); k++)
        if (n.op == FUNCTIONS[k].op) return true;
    const node inner = n.op == OP_log || n.op == OP_sqrt ? *node_at(g, n.in[0]) : n;
    if (n.op == OP_log && inner.op == OP_add && inner.in[0] == g->one)
        *found = (vanishing){OP_log1p, inner.in[1], g->one, id};
    else if (n.op == OP_sqrt && inner.op == OP_mul && inner.in[0] == inner.in[1])
        *found = (vanishing){OP_abs, inner.in[0], g->one, id};
    else if (abs_operand(g, &n) != NO_NODE)
        *found = (vanishing){OP_abs, n.in[1], g->one, id};
    else
        return is_exponential_gap(g, n, found);
    return true;
}

/* u / op(u) */
static int stable_quotient(graph *g, vanishing e) {
    if (e.op == OP_abs) return g_sign(g, e.u);
    int k = 0;
    while (FUNCTIONS[k].op != e.op) k++;
    const double *terms = FUNCTIONS[k].series;
    int series = g->zero;
    for (int j = TERMS - 1; j >= 0; j--)
        series = g_add(g, scaled(g, OP_mul, series, e.u), g_number(g, terms[j]));
    return g_choose(g, g_within(g, e.u, g_number(g, RADIUS)), series, g_div(g, e.u, e.plain));
}

typedef struct {
    struct factor {
        int node, side;
    } items[MOST_FACTORS];
    int count;
} factors;

static void gather(search *w, int id, int side, factors *all) {
    const node *n = node_at(w->g, id);
    if (w->budget-- <= 0 || is_number(w->g, id)) return;
    for (int k = 0; k < 2 && side_of(n, k, side); k++)
        gather(w, n->in[k], side_of(n, k, side), all);
    if (!side_of(n, 0, side) && all->count < MOST_FACTORS)
        all->items[all->count++] = (struct factor){id, side};
}

static factors factors_of(graph *g, int id) {
    factors all = {0};
    gather(&(search){g, SEARCH_BUDGET, false}, id, ABOVE, &all);
    return all;
}

static int without(graph *g, int id, int factor, int side, bool tentative) {
    return cancel(&(search){g, SEARCH_BUDGET, tentative}, id, factor, side);
}

/* Rewrites a product that has E(u) on this side, or returns NO_NODE. */
static int remove_factor(graph *g, int product, struct factor at, vanishing e, bool tentative) {
    const factors parts = factors_of(g, e.u);
    int rest = without(g, product, at.node, at.side, false), left = e.u;
    bool removed = false;
    for (int k = 0; rest != NO_NODE && k < parts.count; k++) {
        const int part = parts.items[k].node;
        const int less = parts.items[k].side == ABOVE ? without(g, rest, part, -at.side, tentative)
                                                      : NO_NODE,
                  less_left = less == NO_NODE ? NO_NODE : without(g, left, part, ABOVE, false);
        if (less_left == NO_NODE) continue;
        removed |= rank(g, part) == rank(g, e.u);
        rest = less;
        left = less_left;
    }
    if (!removed) return NO_NODE;
    const int scale = g_mul(g, e.scale, left), quotient = stable_quotient(g, e);
    if (at.side == BELOW) return g_mul(g, g_div(g, rest, scale), quotient);
    return g_binary(g, e.op == OP_abs ? OP_mul : OP_div, g_mul(g, rest, scale), quotient);
}

static int stable_product(graph *g, int id) {
    const factors all = factors_of(g, id);
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < all.count; k++) {
            vanishing e;
            if (!is_vanishing(g, all.items[k].node, &e)) continue;
            if (pass == 1 && (all.items[k].side == ABOVE || e.op == OP_abs)) continue;
            const int stable = remove_factor(g, id, all.items[k], e, pass == 1);
            if (stable != NO_NODE) return stable;
        }
    }
    return id;
}

void remove_singularities(graph *g, int_list *const *lists, int count) {
    const int nodes = g->nodes.count;
    int *image = NEW(g->memory, int, nodes);
    bool *divides = NEW(g->memory, bool, nodes); /* a product with a denominator that can vanish */
    for (int id = 0; id < nodes; id++) {
        node n = *node_at(g, id);
        divides[id] = n.op == OP_div && !is_number(g, n.in[1]);
        for (int k = 0; k < 3 && n.in[k] != NO_NODE; k++) {
            divides[id] |= k < 2 && side_of(&n, k, ABOVE) && divides[n.in[k]];
            n.in[k] = image[n.in[k]];
        }
        image[id] = g_rebuild(g, id, n.in);
        if (divides[id]) image[id] = stable_product(g, image[id]);
    }
    for (int k = 0; k < count; k++)
        FOR_EACH (root, *lists[k]) *root = image[*root];
}
