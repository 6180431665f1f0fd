#include "expr/graph.h"

#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "expr/arithmetic.h"

/* Whole powers up to this become products. */
enum { LARGEST_EXPANDED_POWER = 16, KEY_SIZE = offsetof(node, depends) };

static int *find_slot(const graph *g, const node *n) {
    size_t at = XXH3_64bits(n, KEY_SIZE) & (g->slot_count - 1);
    while (g->slots[at] &&
           memcmp((const char *)node_at(g, g->slots[at] - 1), (const char *)n, KEY_SIZE) != 0)
        at = (at + 1) & (g->slot_count - 1);
    return &g->slots[at];
}

static void grow_slots(graph *g) {
    g->slot_count = g->slot_count ? 4 * g->slot_count : 256;
    g->slots = NEW(g->memory, int, g->slot_count);
    for (int id = 0; id < g->nodes.count; id++) *find_slot(g, node_at(g, id)) = id + 1;
}

static int intern(graph *g, node n) {
    if (2 * (size_t)g->nodes.count >= g->slot_count) grow_slots(g);
    int *slot = find_slot(g, &n);
    if (*slot) return *slot - 1;
    if (g->nodes.count == MOST_NODES)
        bad_input("%s: the formulas and their derivatives pass the limit of %d operations", g->name,
                  MOST_NODES);
    for (int k = 0; k < 3; k++) n.depends |= n.in[k] == NO_NODE ? 0 : depends(g, n.in[k]);
    PUSH(g->memory, g->nodes, n);
    *slot = g->nodes.count;
    return *slot - 1;
}

static node leaf(int op, int index, int on) {
    return (node){.op = op, .in = {NO_NODE, NO_NODE, NO_NODE}, .index = index, .depends = on};
}

graph *graph_create(arena *memory, const char *name) {
    graph *g = NEW(memory, graph, 1);
    g->memory = memory;
    g->name = name;
    g->zero = g_number(g, 0);
    g->one = g_number(g, 1);
    return g;
}

int g_number(graph *g, double value) {
    node n = leaf(OP_number, 0, 0);
    n.value = value == 0 ? 0 : value;
    return intern(g, n);
}

int g_time(graph *g) { return intern(g, leaf(OP_time, 0, ON_TIME)); }
int g_state(graph *g, int index) { return intern(g, leaf(OP_state, index, ON_STATE)); }

int g_held(graph *g, held_kind kind, int index) {
    node n = leaf(OP_held, index, kind == HELD_PARAMETER ? ON_PARAMETER : ON_FLAG);
    n.kind = kind;
    return intern(g, n);
}

int g_table(graph *g, int place, int index) {
    node n = leaf(OP_table, place, 0);
    n.in[0] = index;
    return intern(g, n);
}

static bool has_value(const graph *g, int id, double value) {
    return is_number(g, id) && node_at(g, id)->value == value;
}
static int negated(const graph *g, int id) {
    return node_at(g, id)->op == OP_neg ? node_at(g, id)->in[0] : NO_NODE;
}

static int expand_power(graph *g, int base, double exponent) {
    if (exponent == 0.5) return g_unary(g, OP_sqrt, base);
    if (exponent != floor(exponent) || fabs(exponent) > LARGEST_EXPANDED_POWER) return NO_NODE;
    if (exponent < 0) return g_div(g, g->one, expand_power(g, base, -exponent));
    if (exponent == 0) return g->one;
    int half = expand_power(g, base, floor(exponent / 2)), square = g_mul(g, half, half);
    return fmod(exponent, 2) == 1 ? g_mul(g, square, base) : square;
}

static int simplify_sum(graph *g, int op, int a, int b) {
    if (b == g->zero) return a;
    if (a == g->zero) return op == OP_add ? b : g_neg(g, b);
    if (negated(g, b) != NO_NODE)
        return g_binary(g, op == OP_add ? OP_sub : OP_add, a, negated(g, b));
    return op == OP_add && negated(g, a) != NO_NODE ? g_sub(g, b, negated(g, a)) : NO_NODE;
}

/* Each rule gives a result that is bitwise identical to that of the formula it replaces, apart from
 * the sign of a zero. Only the expansion of powers changes the rounding. */
static int simplify(graph *g, int op, int a, int b, int c) {
    switch (op) {
    case OP_add:
    case OP_sub: return simplify_sum(g, op, a, b);
    case OP_mul:
        if (has_value(g, a, -1) || has_value(g, b, -1))
            return g_neg(g, has_value(g, a, -1) ? b : a);
        return a == g->one ? b : b == g->one ? a : NO_NODE;
    case OP_div: return b == g->one ? a : NO_NODE;
    case OP_neg: return negated(g, a);
    case OP_pow: return is_number(g, b) ? expand_power(g, a, node_at(g, b)->value) : NO_NODE;
    case OP_choose:
        if (b == c) return b;
        return is_number(g, a) && !isnan(node_at(g, a)->value) ? (a == g->zero ? c : b) : NO_NODE;
    default: return NO_NODE;
    }
}

int g_op(graph *g, int op, int a, int b, int c) {
    bool swap = (op == OP_add || op == OP_mul) && a > b;
    node n = {.op = op, .in = {swap ? b : a, swap ? a : b, c}};
    double values[3] = {0};
    bool constant = true;
    for (int k = 0; k < 3 && n.in[k] != NO_NODE; k++) {
        constant &= is_number(g, n.in[k]);
        values[k] = node_at(g, n.in[k])->value;
    }
    if (constant) return g_number(g, operation_value(op, values));
    int simpler = simplify(g, op, a, b, c);
    return simpler != NO_NODE ? simpler : intern(g, n);
}

int g_rebuild(graph *g, int id, const int in[3]) {
    const node *n = node_at(g, id);
    if (n->in[0] == NO_NODE) return id;
    return n->op == OP_table ? g_table(g, n->index, in[0]) : g_op(g, n->op, in[0], in[1], in[2]);
}

static int chain_of(graph *g, const int *terms, int count) {
    int sum = terms[0];
    for (int k = 1; k < count && k < MOST_TERMS; k++) sum = g_add(g, sum, terms[k]);
    return sum;
}

int g_sum(graph *g, int_list terms) {
    for (; terms.count > 1; terms.count = (terms.count + MOST_TERMS - 1) / MOST_TERMS)
        for (int k = 0; k < terms.count; k += MOST_TERMS)
            terms.items[k / MOST_TERMS] = chain_of(g, terms.items + k, terms.count - k);
    return terms.count ? terms.items[0] : g->zero;
}

int abs_operand(const graph *g, const node *n) {
    if (n->op != OP_choose) return NO_NODE;
    const node *condition = node_at(g, n->in[0]);
    const bool opposite = negated(g, n->in[2]) == n->in[1] || negated(g, n->in[1]) == n->in[2];
    return opposite && condition->op == OP_heav && condition->in[0] == n->in[1] ? n->in[1]
                                                                                : NO_NODE;
}

int graph_substitute(graph *g, int root, int (*replace)(void *context, const node *leaf),
                     void *context) {
    arena *scratch = arena_child(g->memory);
    const bool *needed = graph_reach(g, scratch, (int_list){&root, 1, 1});
    int *image = NEW(scratch, int, root + 1);
    for (int id = 0; id <= root; id++) {
        if (!needed[id]) continue;
        node n = *node_at(g, id);
        for (int k = 0; k < 3 && n.in[k] != NO_NODE; k++) n.in[k] = image[n.in[k]];
        image[id] =
            n.in[0] == NO_NODE && n.op != OP_number ? replace(context, &n) : g_rebuild(g, id, n.in);
    }
    const int copy = image[root];
    arena_reset(scratch);
    return copy;
}

bool *graph_reach(const graph *g, arena *memory, int_list roots) {
    bool *needed = NEW(memory, bool, g->nodes.count);
    for (int k = 0; k < roots.count; k++) needed[roots.items[k]] = true;
    for (int id = g->nodes.count - 1; id >= 0; id--)
        for (int k = 0; needed[id] && k < 3 && node_at(g, id)->in[k] != NO_NODE; k++)
            needed[node_at(g, id)->in[k]] = true;
    return needed;
}
