#include "model/dosing.h"

#include <string.h>

#include "codegen/compile.h"
#include "expr/jacobian.h"

/* The host evaluates bioavailabilities and lags before the run, so they may depend neither on
 * states nor on values that events change. */
static bool is_known_ahead(const description *d, int path) {
    const bool *needed = graph_reach(d->g, d->memory, (int_list){&path, 1, 1});
    for (int id = 0; id <= path; id++) {
        const node *n = node_at(d->g, id);
        if (needed[id] &&
            (n->op == OP_state || (n->op == OP_held && (n->kind != HELD_PARAMETER ||
                                                        d->held.items[n->index].fired != NO_NODE))))
            return false;
    }
    return true;
}

static int scale_of(arena *memory, const description *d, dosing *all, int i, const char *prefix,
                    int usual) {
    const char *name = arena_printf(d->memory, "%s%s", prefix, d->states.items[i].name);
    const int found = names_find(&d->names, name, strlen(name));
    if (found < 0) return usual;
    all->is_scaled = true;
    if (is_known_ahead(d, d->values.items[found].node)) return d->values.items[found].node;
    all->why_not[i] = arena_printf(
        memory,
        "'%s' scales or delays its doses, and so may depend only on parameters and the time",
        d->names.names.items[found]);
    return usual;
}

static void find_held(arena *memory, const description *d, dosing *all) {
    all->held_of = NEW(memory, int, d->inputs.count);
    for (int k = 0; k < d->inputs.count; k++) {
        const int found =
            names_find_exact(&d->names, d->inputs.items[k].name, strlen(d->inputs.items[k].name));
        const node *n = found < 0 ? NULL : node_at(d->g, d->values.items[found].node);
        all->held_of[k] =
            n && n->op == OP_held && n->kind == HELD_PARAMETER && !d->inputs.items[k].is_start
                ? n->index
                : -1;
    }
    bool *is_input = NEW(d->memory, bool, d->held.count);
    for (int k = 0; k < d->inputs.count; k++)
        if (all->held_of[k] >= 0)
            is_input[all->held_of[k]] =
                node_at(d->g, d->held.items[all->held_of[k]].start)->in[0] == NO_NODE;
    for (int k = 0; k < d->held.count; k++)
        if (d->held.items[k].fired != NO_NODE || !is_input[k]) PUSH(memory, all->changing, k);
}

static int seed_held(void *context, const node *n, int usual) {
    return n->op == OP_held ? g_state(context, n->index) : usual;
}

const dosing *dosing_add(arena *memory, description *d) {
    graph *g = d->g;
    dosing *all = NEW(memory, dosing, 1);
    int_list outputs[PROGRAM_COUNT] = {{0}};
    all->states = d->states.count - d->algebraic;
    all->why_not = NEW(memory, const char *, all->states);
    all->first_rate = d->held.count;
    find_held(memory, d, all);
    for (int i = 0; i < all->states; i++) {
        if ((all->why_not[i] = d->why_no_doses)) continue;
        d->states.items[i].rate =
            g_add(g, d->states.items[i].rate, description_add_held(d, g->zero));
        PUSH(d->memory, outputs[PROGRAM_observe], scale_of(memory, d, all, i, "F_", g->one));
        PUSH(d->memory, outputs[PROGRAM_observe], scale_of(memory, d, all, i, "ALAG_", g->zero));
    }
    outputs[PROGRAM_row_sensitivity] =
        derivatives_of(g, outputs[PROGRAM_observe], seed_held, g, THROUGH_FROZEN);
    all->scales = programs_compile(memory, g, outputs, &(shape){0});
    return all;
}
