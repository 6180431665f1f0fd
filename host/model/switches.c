#include "model/switches.h"

#include <math.h>

#include "expr/levels.h"
#include "expr/rates.h"
#include "expr/term_sizes.h"

typedef struct {
    graph *g;
    int count; /* nodes before the rewriting */
    const bool *needed;
    int *mode;  /* for each switch, the node of its mode */
    int floors; /* how many of the switches are floors */
    bool has_offsets;
} rewriting;

/* The last is for switches that read their modes even when they are let loose. */
typedef enum { FOR_RHS, FOR_ROOTS, AS_HELD } purpose;

/* See kernels/events/root_offsets.h. */
static int offset_of(const rewriting *w, int id) {
    const node mode = *node_at(w->g, w->mode[id]);
    return g_held(w->g, HELD_OFFSET, mode.index + (mode.kind == HELD_SWITCH ? w->floors : 0));
}

/* Makes each switch read its mode, and returns the new node for each old one. In f, a
 * division by a constant becomes a product with its reciprocal. Root functions keep their
 * divisions, since floor(t/49) must reach 1 exactly at t = 49. A loose switch in f takes no offset,
 * so that it always agrees with its branches. */
static int *rewrite(const rewriting *w, purpose use) {
    graph *g = w->g;
    const bool in_rhs = use == FOR_RHS;
    int *image = NEW(g->memory, int, w->count);
    for (int id = 0; id < w->count; id++) {
        if (!w->needed[id]) continue;
        if (use == AS_HELD && is_switch(g, id)) {
            image[id] = w->mode[id];
            continue;
        }
        int in[3];
        for (int k = 0; k < 3; k++)
            in[k] = node_at(g, id)->in[k] == NO_NODE ? NO_NODE : image[node_at(g, id)->in[k]];
        if (w->has_offsets && !in_rhs && is_switch(g, id))
            in[0] = g_add(g, in[0], offset_of(w, id));
        bool by_constant = node_at(g, id)->op == OP_div && depends(g, in[0]) & ON_PATH &&
                           !(depends(g, in[1]) & ON_PATH);
        image[id] =
            in_rhs && by_constant ? g_mul(g, in[0], g_div(g, g->one, in[1])) : g_rebuild(g, id, in);
        if (is_switch(g, id))
            image[id] = g_choose(g, g_held(g, HELD_LOOSENESS, 0), image[id], w->mode[id]);
    }
    return image;
}

/* With loose switches, this is 0 if their new modes change no level that `formulas` feel. */
static int felt_change(const rewriting *w, int_list formulas, const int *loose) {
    graph *g = w->g;
    const int_list levels = felt_levels(g, formulas, w->needed, w->count);
    const int *held = rewrite(w, AS_HELD);
    int_list changes = {0};
    FOR_EACH (level, levels)
        PUSH(g->memory, changes, g_unary(g, OP_abs, g_sub(g, loose[*level], held[*level])));
    return g_sum(g, changes);
}

static bool has_floor(const graph *g, int root) {
    const bool *needed = graph_reach(g, g->memory, (int_list){&root, 1, 1});
    for (int id = 0; id <= root; id++)
        if (needed[id] && node_at(g, id)->op == OP_floor && depends(g, id) & ON_PATH) return true;
    return false;
}

int root_function_snapped(graph *g, int root_function) {
    return has_floor(g, root_function)
               ? g_choose(g, g_within(g, root_function, rounding_noise(g, root_function)), g->zero,
                          root_function)
               : root_function;
}

/* Whether an event's root function, or a value that it assigns, reads an algebraic state. */
static bool events_read_algebraic(const graph *g, int_list events, int differential) {
    bool *reads = NEW(g->memory, bool, g->nodes.count), found = false;
    for (int id = 0; id < g->nodes.count; id++) {
        const node *n = node_at(g, id), *flag = n->op == OP_choose ? node_at(g, n->in[0]) : NULL;
        reads[id] = n->op == OP_state && n->index >= differential;
        for (int k = 0; k < 3 && n->in[k] != NO_NODE; k++) reads[id] |= reads[n->in[k]];
        found |= flag && flag->op == OP_held && flag->kind == HELD_FIRING && reads[n->in[1]];
    }
    FOR_EACH (root_function, events) found |= reads[*root_function];
    return found;
}

/* Whether the events assign anything that one of their root functions reads. */
static bool events_move_roots(const graph *g, int_list events, int_list fire, const shape *sizes) {
    const bool *needed = graph_reach(g, g->memory, events);
    for (int id = 0; id < g->nodes.count; id++) {
        const node *n = node_at(g, id);
        if (!needed[id]) continue;
        if (n->op == OP_state && fire.items[n->index] != id) return true;
        if (n->op == OP_held && n->kind == HELD_PARAMETER &&
            fire.items[sizes->states + n->index] != id)
            return true;
    }
    return false;
}

/* Gives each switch its mode, and returns their root functions, with those of the floors first. */
static int_list find_switches(rewriting *w, shape *sizes) {
    graph *g = w->g;
    int_list floors = {0}, others = {0};
    for (int id = 0; id < w->count; id++) {
        if (!w->needed[id] || !is_switch(g, id)) continue;
        int_list *list = node_at(g, id)->op == OP_floor ? &floors : &others;
        w->mode[id] = g_held(g, list == &floors ? HELD_FLOOR : HELD_SWITCH, list->count);
        PUSH(g->memory, *list, node_at(g, id)->in[0]);
    }
    sizes->floors = w->floors = floors.count;
    FOR_EACH (root_function, others) PUSH(g->memory, floors, *root_function);
    return floors;
}

void switches_lock(graph *g, int_list events, int_list outputs[PROGRAM_COUNT], shape *sizes) {
    int_list roots = {0}, *rhs = &outputs[PROGRAM_rhs];
    for (int k = 0; k < events.count; k++)
        PUSH(g->memory, roots, root_function_snapped(g, events.items[k]));
    FOR_EACH (rate, *rhs) PUSH(g->memory, roots, *rate);
    FOR_EACH (peak, outputs[PROGRAM_peaks]) PUSH(g->memory, roots, *peak);
    rewriting w = {g, g->nodes.count, graph_reach(g, g->memory, roots),
                   NEW(g->memory, int, g->nodes.count),
                   .has_offsets = sizes->algebraic ||
                                  events_move_roots(g, events, outputs[PROGRAM_fire], sizes)};
    int_list root_functions = find_switches(&w, sizes);
    const int *in_rhs = rewrite(&w, FOR_RHS), *plain = rewrite(&w, FOR_ROOTS);
    for (int k = 0; k < events.count; k++) PUSH(g->memory, root_functions, roots.items[k]);
    FOR_EACH (rate, *rhs) *rate = in_rhs[*rate];
    FOR_EACH (root_function, root_functions) *root_function = plain[*root_function];
    FOR_EACH (root_function, events) *root_function = plain[*root_function];
    FOR_EACH (peak, outputs[PROGRAM_peaks]) *peak = plain[*peak];
    append_term_sizes(g, &outputs[PROGRAM_peaks]);
    sizes->roots = root_functions.count;
    sizes->events = events.count;
    sizes->offsets = w.has_offsets && sizes->roots;
    append_term_sizes(g, &root_functions);
    sizes->waiting =
        sizes->algebraic && events_read_algebraic(g, events, rhs->count - sizes->algebraic);
    outputs[PROGRAM_roots] = root_functions;
    outputs[PROGRAM_rates] = rates_of(g, events, *rhs, sizes->algebraic);
    const int_list formulas = {roots.items + events.count, roots.count - events.count, 0};
    if (sizes->roots > sizes->events)
        PUSH(g->memory, outputs[PROGRAM_rates], felt_change(&w, formulas, plain));
}
