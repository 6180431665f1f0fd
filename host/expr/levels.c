#include "expr/levels.h"

/* For each node, whether it is a level or a constant. */
static const bool *find_levels(const graph *g, int count) {
    bool *is_level = NEW(g->memory, bool, count);
    for (int id = 0; id < count; id++) {
        const node *n = node_at(g, id);
        is_level[id] = n->op != OP_time && n->op != OP_state;
        for (int k = 0; k < 3 && n->in[k] != NO_NODE; k++) is_level[id] &= is_level[n->in[k]];
        is_level[id] |= is_switch(g, id);
    }
    return is_level;
}

/* In those of its operands that move during a step. */
static bool is_linear(const node *n, const bool *is_level) {
    switch (n->op) {
    case OP_add:
    case OP_sub:
    case OP_neg: return true;
    case OP_mul: return is_level[n->in[0]] || is_level[n->in[1]];
    case OP_div: return is_level[n->in[1]];
    case OP_choose: return is_level[n->in[0]];
    default: return false;
    }
}

int_list felt_levels(const graph *g, int_list formulas, const bool *needed, int count) {
    const bool *is_level = find_levels(g, count);
    bool *felt = NEW(g->memory, bool, count);
    int_list levels = {0};
    FOR_EACH (formula, formulas) felt[*formula] = true;
    for (int id = count - 1; id >= 0; id--) {
        const node *n = node_at(g, id);
        if (!needed[id] || !(n->depends & ON_PATH)) continue;
        if (is_level[id] && felt[id]) PUSH(g->memory, levels, id);
        if (is_level[id] || (!felt[id] && is_linear(n, is_level))) continue;
        for (int k = 0; k < 3 && n->in[k] != NO_NODE; k++) felt[n->in[k]] = true;
    }
    return levels;
}
