#include "model/dosing.h"

#include <string.h>

#include "codegen/compile.h"
#include "expr/jacobian.h"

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

/* A faulty F_x or ALAG_x bars all doses. NONMEM's names may mean something else in this model. */
static void take_terms(arena *memory, const description *d, dosing *all, const bool *in_equations,
                       int i, int *scales) {
    for (int scale = 0; scale < SCALE_SIZE; scale++) {
        const dose_term term = all->terms[i][scale] =
            dose_term_find(memory, d, in_equations, scale, i, all->targets.names.items[i]);
        const bool shapes_all = scale == SCALE_BIOAVAILABILITY || scale == SCALE_LAG;
        scales[scale] = term.node != NO_NODE             ? term.node
                        : scale == SCALE_BIOAVAILABILITY ? d->g->one
                                                         : d->g->zero;
        all->is_scaled |= term.node != NO_NODE && (shapes_all || all->needs & NEEDS_MODELLED_RATES);
        if (shapes_all && term.why_not && !term.is_numbered) all->why_not[i] = term.why_not;
    }
}

static void add_off_switches(description *d, dosing *all) {
    all->first_switch = d->held.count;
    for (int i = 0; i < all->states; i++)
        d->states.items[i].rate = g_choose(d->g, description_add_held(d, d->g->zero), d->g->zero,
                                           d->states.items[i].rate);
}

const dosing *dosing_add(arena *memory, description *d, dosing_needs needs) {
    dosing *all = NEW(memory, dosing, 1);
    int_list outputs[PROGRAM_COUNT] = {{0}};
    all->needs = needs;
    all->states = d->states.count - d->algebraic;
    all->events = d->events.count;
    all->why_not = NEW(memory, const char *, all->states);
    all->terms = NEW(memory, state_terms, all->states);
    all->first_rate = d->held.count;
    all->diluted = NEW(memory, int, d->held.count);
    all->why_fixed = NEW(memory, const char *, d->held.count);
    all->cycles = cycling_of(memory, d);
    FOR_EACH (one, d->states) names_add(memory, &all->targets, target_name(memory, one->name));
    find_held(memory, d, all);
    const bool *in_equations = names_in_equations(d);
    for (int i = 0; i < all->states; i++) {
        if ((all->why_not[i] = d->why_no_doses)) continue;
        int scales[SCALE_COUNT];
        take_terms(memory, d, all, in_equations, i, scales);
        scales[SCALE_SIZE] = take_size(memory, d, all, i, size_of(d, i), scales[SCALE_LAG]);
        add_infusion(d, i, scales[SCALE_SIZE]);
        d->held.items[all->first_rate + i].is_dosed =
            needs & NEEDS_MODELLED_RATES &&
            (scales[SCALE_RATE] != d->g->zero || scales[SCALE_DURATION] != d->g->zero);
        for (int k = 0; k < SCALE_COUNT; k++) PUSH(d->memory, outputs[PROGRAM_observe], scales[k]);
    }
    if (needs & NEEDS_OFF_SWITCHES) add_off_switches(d, all);
    outputs[PROGRAM_row_sensitivity] =
        derivatives_of(d->g, outputs[PROGRAM_observe], seed_held, d->g, THROUGH_FROZEN);
    all->scales = programs_compile(memory, d->g, outputs, &(shape){0});
    return all;
}
