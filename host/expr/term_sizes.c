#include "expr/term_sizes.h"

#include <float.h>

void append_term_sizes(graph *g, int_list *values) {
    const int count = g->nodes.count, value_count = values->count;
    const bool *needed = graph_reach(g, g->memory, *values);
    int *size = NEW(g->memory, int, count);
    for (int id = 0; id < count; id++) {
        const node n = *node_at(g, id);
        if (!needed[id]) continue;
        if (n.op == OP_add || n.op == OP_sub)
            size[id] = g_add(g, size[n.in[0]], size[n.in[1]]);
        else if (n.op == OP_mul)
            size[id] = g_mul(g, size[n.in[0]], size[n.in[1]]);
        else if (n.op == OP_div)
            size[id] = g_div(g, size[n.in[0]], g_unary(g, OP_abs, n.in[1]));
        else if (n.op == OP_neg)
            size[id] = size[n.in[0]];
        else if (n.op == OP_choose)
            size[id] = g_choose(g, n.in[0], size[n.in[1]], size[n.in[2]]);
        else
            size[id] = n.op == OP_sin || n.op == OP_cos ? g->one : g_unary(g, OP_abs, id);
    }
    for (int k = 0; k < value_count; k++) PUSH(g->memory, *values, size[values->items[k]]);
}

int rounding_noise(graph *g, int value) {
    int_list both = {0};
    PUSH(g->memory, both, value);
    append_term_sizes(g, &both);
    return g_mul(g, both.items[1], g_number(g, 8 * DBL_EPSILON));
}
