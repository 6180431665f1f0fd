#include "model/dosing.h"

#include <string.h>

#include "codegen/compile.h"
#include "expr/jacobian.h"

/* The host evaluates bioavailabilities, lags and sizes before the run, so they may depend neither
 * on states nor on values that events change. */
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
    const char *name = arena_printf(d->memory, "%s%s", prefix, all->targets.names.items[i]);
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

static const char AMOUNT[] = "amount(";

/* The state amount(S) takes the doses into S. */
static const char *target_name(arena *memory, const char *state) {
    const size_t skipped = starts_with(state, AMOUNT) ? strlen(AMOUNT) : 0;
    return arena_copy(memory, state + skipped, strlen(state) - skipped - (skipped > 0));
}

/* A state x is a concentration if the model names amount(x), as the product of x and a size. */
static int size_of(const description *d, int i) {
    const char *name = arena_printf(d->memory, "%s%s)", AMOUNT, d->states.items[i].name);
    const int found = names_find_exact(&d->names, name, strlen(name)), state = g_state(d->g, i);
    const node *n = found < 0 ? NULL : node_at(d->g, d->values.items[found].node);
    return n && n->op == OP_mul ? n->in[n->in[0] == state] : d->g->one;
}

/* Notes what the size depends on, and returns it if the host can evaluate it. */
static int take_size(arena *memory, const description *d, dosing *all, int i, int size, int lag) {
    if (size == d->g->one) return size;
    const bool is_known = is_known_ahead(d, size);
    arena *scratch = arena_child(d->memory);
    const bool *needed = graph_reach(d->g, scratch, (int_list){&size, 1, 1});
    const char *why = arena_printf(memory,
                                   "'%s' is a concentration with a rate rule, in a compartment "
                                   "whose rule depends on the run; give the species as an amount",
                                   d->states.items[i].name);
    for (int id = 0; id <= size; id++) {
        const node *n = node_at(d->g, id);
        if (!needed[id] || n->op != OP_held || n->kind != HELD_PARAMETER) continue;
        all->diluted[n->index]++;
        if (!is_known) all->why_fixed[n->index] = why;
    }
    arena_reset(scratch);
    if (!is_known || (depends(d->g, size) & ON_TIME && lag != d->g->zero)) all->why_not[i] = why;
    all->has_sizes = true;
    return is_known ? size : d->g->one;
}

/* A size of 0 must not spoil a state that takes no infusion. */
static void add_infusion(description *d, int i, int size) {
    graph *g = d->g;
    const int rate = description_add_held(d, g->zero);
    d->states.items[i].rate =
        g_add(g, d->states.items[i].rate,
              size == g->one ? rate : g_div(g, rate, g_choose(g, size, size, g->one)));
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
    all->diluted = NEW(memory, int, d->held.count);
    all->why_fixed = NEW(memory, const char *, d->held.count);
    FOR_EACH (one, d->states) names_add(memory, &all->targets, target_name(memory, one->name));
    find_held(memory, d, all);
    for (int i = 0; i < all->states; i++) {
        if ((all->why_not[i] = d->why_no_doses)) continue;
        const int size = size_of(d, i), lag = scale_of(memory, d, all, i, "ALAG_", g->zero),
                  known = take_size(memory, d, all, i, size, lag);
        add_infusion(d, i, known);
        PUSH(d->memory, outputs[PROGRAM_observe], scale_of(memory, d, all, i, "F_", g->one));
        PUSH(d->memory, outputs[PROGRAM_observe], lag);
        PUSH(d->memory, outputs[PROGRAM_observe], known);
    }
    outputs[PROGRAM_row_sensitivity] =
        derivatives_of(g, outputs[PROGRAM_observe], seed_held, g, THROUGH_FROZEN);
    all->scales = programs_compile(memory, g, outputs, &(shape){0});
    return all;
}
