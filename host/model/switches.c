#include "model/switches.h"

#include <float.h>
#include <math.h>

#include "expr/rates.h"

typedef struct {
    graph *g;
    int count; /* nodes before the rewriting */
    const bool *needed;
    int *mode;  /* for each switch, the node of its mode */
    int floors; /* how many of them there are */
    bool shifted;
} rewriting;

static bool is_switch(const graph *g, int id) {
    return (node_at(g, id)->op == OP_heav || node_at(g, id)->op == OP_floor) &&
           depends(g, id) & ON_PATH;
}

/* See kernels/guard_shifts.h. */
static int shift_of(const rewriting *w, int id) {
    const node mode = *node_at(w->g, w->mode[id]);
    return g_held(w->g, HELD_OFFSET, mode.index + (mode.kind == HELD_SWITCH ? w->floors : 0));
}

/* With `hasten`, a division by a constant becomes a product with its reciprocal. Guards go without:
 * floor(t/49) must reach 1 at 49. */
static int *rewrite(const rewriting *w, bool hasten) {
    graph *g = w->g;
    int *image = NEW(g->memory, int, w->count);
    for (int id = 0; id < w->count; id++) {
        if (!w->needed[id]) continue;
        int in[3];
        for (int k = 0; k < 3; k++)
            in[k] = node_at(g, id)->in[k] == NO_NODE ? NO_NODE : image[node_at(g, id)->in[k]];
        if (w->shifted && is_switch(g, id)) in[0] = g_add(g, in[0], shift_of(w, id));
        bool by_constant = node_at(g, id)->op == OP_div && depends(g, in[0]) & ON_PATH &&
                           !(depends(g, in[1]) & ON_PATH);
        image[id] =
            hasten && by_constant ? g_mul(g, in[0], g_div(g, g->one, in[1])) : g_rebuild(g, id, in);
        if (is_switch(g, id))
            image[id] = g_choose(g, g_held(g, HELD_LOOSENESS, 0), image[id], w->mode[id]);
    }
    return image;
}

/* A bound on the terms that make up each guard, which sets the scale of its tolerance: y - 1000 is
 * known no better than y, even where it is near 0. */
static void append_sizes(graph *g, int_list *guards) {
    const int count = g->nodes.count, guard_count = guards->count;
    const bool *needed = graph_reach(g, g->memory, *guards);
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
    for (int k = 0; k < guard_count; k++) PUSH(g->memory, *guards, size[guards->items[k]]);
}

static bool has_floor(const graph *g, int root) {
    const bool *needed = graph_reach(g, g->memory, (int_list){&root, 1, 1});
    for (int id = 0; id <= root; id++)
        if (needed[id] && node_at(g, id)->op == OP_floor && depends(g, id) & ON_PATH) return true;
    return false;
}

int rounding_noise(graph *g, int value) {
    int_list both = {0};
    PUSH(g->memory, both, value);
    append_sizes(g, &both);
    return g_mul(g, both.items[1], g_number(g, 8 * DBL_EPSILON));
}

int root_function_snapped(graph *g, int guard) {
    return has_floor(g, guard)
               ? g_choose(g, g_within(g, guard, rounding_noise(g, guard)), g->zero, guard)
               : guard;
}

/* Whether a guard, or a value that an event assigns, reads an algebraic state. */
static bool events_read_algebraic(const graph *g, int_list events, int differential) {
    bool *reads = NEW(g->memory, bool, g->nodes.count), found = false;
    for (int id = 0; id < g->nodes.count; id++) {
        const node *n = node_at(g, id), *flag = n->op == OP_choose ? node_at(g, n->in[0]) : NULL;
        reads[id] = n->op == OP_state && n->index >= differential;
        for (int k = 0; k < 3 && n->in[k] != NO_NODE; k++) reads[id] |= reads[n->in[k]];
        found |= flag && flag->op == OP_held && flag->kind == HELD_FIRING && reads[n->in[1]];
    }
    FOR_EACH (guard, events) found |= reads[*guard];
    return found;
}

/* Gives each switch its mode, and returns the guards: the floors', then the other switches'. */
static int_list find_switches(rewriting *w, shape *sizes) {
    graph *g = w->g;
    int_list floors = {0}, others = {0};
    for (int id = 0; id < w->count; id++) {
        if (!w->needed[id] || !is_switch(g, id)) continue;
        int_list *kin = node_at(g, id)->op == OP_floor ? &floors : &others;
        w->mode[id] = g_held(g, kin == &floors ? HELD_FLOOR : HELD_SWITCH, kin->count);
        PUSH(g->memory, *kin, node_at(g, id)->in[0]);
    }
    sizes->floors = w->floors = floors.count;
    FOR_EACH (guard, others) PUSH(g->memory, floors, *guard);
    return floors;
}

void switches_lock(graph *g, int_list events, int_list outputs[PROGRAM_COUNT], shape *sizes) {
    int_list roots = {0}, *rhs = &outputs[PROGRAM_rhs];
    for (int k = 0; k < events.count; k++)
        PUSH(g->memory, roots, root_function_snapped(g, events.items[k]));
    FOR_EACH (rate, *rhs) PUSH(g->memory, roots, *rate);
    FOR_EACH (peak, outputs[PROGRAM_peaks]) PUSH(g->memory, roots, *peak);
    rewriting w = {g, g->nodes.count, graph_reach(g, g->memory, roots),
                   NEW(g->memory, int, g->nodes.count), .shifted = sizes->algebraic > 0};
    int_list guards = find_switches(&w, sizes);
    const int *hastened = rewrite(&w, true), *plain = rewrite(&w, false);
    for (int k = 0; k < events.count; k++) PUSH(g->memory, guards, roots.items[k]);
    FOR_EACH (rate, *rhs) *rate = hastened[*rate];
    FOR_EACH (guard, guards) *guard = plain[*guard];
    FOR_EACH (guard, events) *guard = plain[*guard];
    FOR_EACH (peak, outputs[PROGRAM_peaks]) *peak = plain[*peak];
    append_sizes(g, &outputs[PROGRAM_peaks]);
    sizes->roots = guards.count;
    sizes->events = events.count;
    append_sizes(g, &guards);
    sizes->waiting =
        sizes->algebraic && events_read_algebraic(g, events, rhs->count - sizes->algebraic);
    outputs[PROGRAM_roots] = guards;
    outputs[PROGRAM_rates] = rates_of(g, events, *rhs, sizes->algebraic);
}
