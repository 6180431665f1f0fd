#include "model/description.h"

#include <math.h>
#include <string.h>

description *description_create(arena *memory, const char *name) {
    description *d = NEW(memory, description, 1);
    *d = (description){.memory = memory, .g = graph_create(memory, name), .t1 = NO_NODE};
    d->t0 = d->verdict = d->g->zero;
    return d;
}

int description_add_input(description *d, input one) {
    PUSH(d->memory, d->inputs, one);
    return d->inputs.count - 1;
}

void description_close_inputs(description *d) {
    for (int k = 0; k < d->inputs.count + INPUT_FLAGS; k++) {
        PUSH(d->memory, d->defaults, 0);
        PUSH(d->memory, d->flags, -1);
    }
}

int description_datum(description *d, double value) {
    PUSH(d->memory, d->defaults, value);
    return g_state(d->g, d->defaults.count - 1);
}

int description_any_given(description *d, int first, int count) {
    for (int k = first; k < first + count; k++) d->flags.items[k] = d->defaults.count;
    return description_datum(d, 0);
}

int description_input(description *d, int index, int fallback) {
    graph *g = d->g;
    int value = g_state(g, index);
    if (is_number(g, fallback))
        d->defaults.items[index] = node_at(g, fallback)->value;
    else
        value = g_choose(g, description_any_given(d, index, 1), value, fallback);
    if (index < d->inputs.count) d->inputs.items[index].start = value;
    return value;
}

int description_end(description *d) {
    return d->t1 != NO_NODE
               ? d->t1
               : description_input(d, description_time_input(d, INPUT_T1), g_number(d->g, NAN));
}

int description_add_held(description *d, int start) {
    PUSH(d->memory, d->held, (held_value){start, NO_NODE, NO_NODE, false});
    return g_held(d->g, HELD_PARAMETER, d->held.count - 1);
}

static bool needs_algebraic(const description *d, int path) {
    const bool *needed = graph_reach(d->g, d->memory, (int_list){&path, 1, 1});
    for (int id = 0; id <= path; id++)
        if (needed[id] && node_at(d->g, id)->op == OP_state &&
            node_at(d->g, id)->index >= d->states.count - d->algebraic)
            return true;
    return false;
}

int description_start_value(description *d, int path) {
    if (d->algebraic && needs_algebraic(d, path)) return NO_NODE;
    for (int k = 0; k < d->held.count; k++)
        if (d->held.items[k].start_of == path) return g_held(d->g, HELD_PARAMETER, k);
    const int held = description_add_held(d, NO_NODE);
    d->held.items[d->held.count - 1].start_of = path;
    return held;
}

static int leaf_at_start(void *context, const node *leaf) {
    description *d = context;
    if (leaf->op == OP_time) return d->t0;
    if (leaf->op == OP_state) return d->states.items[leaf->index].start;
    if (leaf->kind != HELD_PARAMETER) return d->g->zero;
    const held_value one = d->held.items[leaf->index];
    return one.start_of == NO_NODE ? one.start : description_at_start(d, one.start_of);
}

int description_at_start(description *d, int path) {
    return graph_substitute(d->g, path, leaf_at_start, d);
}

void description_name(description *d, const char *name, int path, const char *why_fixed) {
    const int earlier = names_find_exact(&d->names, name, strlen(name));
    if (earlier >= 0) {
        d->values.items[earlier].node = path;
        return;
    }
    names_add(d->memory, &d->names, name);
    PUSH(d->memory, d->values, (named_value){.node = path, .why_fixed = why_fixed});
}

void description_offer(description *d, const char *title, int path) {
    PUSH(d->memory, d->aux_names, title);
    PUSH(d->memory, d->aux, path);
}

void description_show(description *d, const char *title, int path) {
    const node *n = node_at(d->g, path);
    const bool is_state = n->op == OP_state && same(d->states.items[n->index].name, title);
    PUSH(d->memory, d->columns,
         (model_column){title, is_state ? SHOWS_STATE : SHOWS_AUX,
                        is_state ? n->index : d->aux.count, -1});
    if (!is_state) description_offer(d, title, path);
}

void description_stop_when(description *d, int condition) {
    graph *g = d->g;
    for (int i = d->fired_states.count; i < d->states.count; i++)
        PUSH(d->memory, d->fired_states, g_state(g, i));
    d->verdict =
        g_choose(g, g_held(g, HELD_FIRING, d->events.count), g_number(g, FIRING_STOPS), d->verdict);
    PUSH(d->memory, d->events, (model_event){g_sub(g, condition, g_number(g, 0.5)), g->zero, NULL});
    d->stops = true;
}
