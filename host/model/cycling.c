#include "model/cycling.h"

#include "job.h"

/* What the events assign, without the values that they leave as they are. */
static int_list assignments_of(const description *d) {
    int_list roots = {0};
    for (int i = 0; i < d->fired_states.count; i++)
        if (node_at(d->g, d->fired_states.items[i])->op != OP_state)
            PUSH(d->memory, roots, d->fired_states.items[i]);
    FOR_EACH (one, d->held)
        if (one->fired != NO_NODE) PUSH(d->memory, roots, one->fired);
    return roots;
}

/* Adds the root functions of the events that act to `roots`. */
static void sort_events(arena *memory, const description *d, cycling *found, int_list *roots) {
    const bool *needed = graph_reach(d->g, d->memory, *roots);
    bool *acts = NEW(d->memory, bool, d->events.count);
    for (int id = 0; id < d->g->nodes.count; id++) {
        const node *n = node_at(d->g, id);
        if (needed[id] && n->op == OP_held && n->kind == HELD_FIRING) acts[n->index] = true;
    }
    for (int k = 0; k < d->events.count; k++) {
        const model_event *event = &d->events.items[k];
        if (!acts[k] && event->first_mode == d->g->zero) PUSH(memory, found->stops, k);
        if (!acts[k]) continue;
        found->has_timed_events |= depends(d->g, event->root_function) & ON_TIME;
        PUSH(d->memory, *roots, event->root_function);
    }
}

/* Takes away the states that nothing reads, and their rates, until none is left. */
static void find_accumulators(const description *d, int_list of_events, bool *accumulates) {
    arena *scratch = arena_child(d->memory);
    for (bool has_grown = true; has_grown; arena_reset(scratch)) {
        int_list roots = {0};
        FOR_EACH (one, of_events) PUSH(scratch, roots, *one);
        for (int i = 0; i < d->states.count; i++)
            if (!accumulates[i]) PUSH(scratch, roots, d->states.items[i].rate);
        const bool *needed = graph_reach(d->g, scratch, roots);
        bool *is_read = NEW(scratch, bool, d->states.count);
        for (int id = 0; id < d->g->nodes.count; id++)
            if (needed[id] && node_at(d->g, id)->op == OP_state)
                is_read[node_at(d->g, id)->index] = true;
        has_grown = false;
        for (int i = 0; i < d->states.count - d->algebraic; i++) {
            has_grown |= !is_read[i] && !accumulates[i];
            accumulates[i] = !is_read[i];
        }
    }
}

static bool rates_read_assigned_values(const description *d) {
    int_list rates = {0};
    FOR_EACH (one, d->states) PUSH(d->memory, rates, one->rate);
    const bool *needed = graph_reach(d->g, d->memory, rates);
    for (int id = 0; id < d->g->nodes.count; id++) {
        const node *n = node_at(d->g, id);
        if (needed[id] && n->op == OP_held && n->kind == HELD_PARAMETER &&
            d->held.items[n->index].fired != NO_NODE)
            return true;
    }
    return false;
}

cycling cycling_of(arena *memory, const description *d) {
    cycling found = {.accumulates = NEW(memory, bool, d->states.count)};
    int_list of_events = assignments_of(d);
    sort_events(memory, d, &found, &of_events);
    find_accumulators(d, of_events, found.accumulates);
    FOR_EACH (one, d->states) found.has_timed_rates |= depends(d->g, one->rate) & ON_TIME;
    found.has_discrete_states = rates_read_assigned_values(d);
    return found;
}
