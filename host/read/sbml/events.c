#include "read/sbml/events.h"

#include <math.h>

#include "expr/logic.h"

enum { MOST_EVENTS = 1000, LONGEST_CASCADE = 1000 };

/* Adds one of the stepper's events, and returns the node that is true when it fires. */
static int add_root_function(description *d, int root_function, int first_mode) {
    PUSH(d->memory, d->events, (model_event){root_function, first_mode, NULL});
    return g_held(d->g, HELD_FIRING, d->events.count - 1);
}

static int *result_for(const symbols *s, const quantity *q) {
    return q->role == ROLE_HELD ? &s->d->held.items[q->slot].fired
                                : &s->d->fired_states.items[q->slot];
}

/* Queues the event when its trigger becomes true, and returns a node that tells whether its queue
 * overflows. A delay that is negative or NaN is an error of the model, and sets `spoilt`. */
static int queue_up(symbols *s, sbml_event *e, int *spoilt) {
    graph *g = s->g;
    const int rose =
        add_root_function(s->d, e->root_function, e->is->starts_true ? g->one : g->zero);
    int *row = NEW(s->memory, int, e->queue.width);
    row[0] = e->delay == NO_NODE ? g_time(g) : g_add(g, g_time(g), e->delay);
    if (e->delay != NO_NODE)
        *spoilt =
            g_or(g, *spoilt, g_and(g, rose, g_not(g, g_binary(g, OP_up_to, g->zero, e->delay))));
    FOR_EACH (one, e->actions)
        if (one->column) row[one->column] = one->value;
    if (!e->is->persistent) pending_clear(&e->queue, g_not(g, e->trigger));
    if (!e->is->persistent && e->delay != NO_NODE)
        add_root_function(s->d, g_neg(g, e->root_function), g->one);
    const int overflows = pending_add(&e->queue, rose, row);
    e->due = pending_has_due(&e->queue);
    return overflows;
}

static void assign(symbols *s, const sbml_event *e, const quantity *target, int value) {
    int *result = result_for(s, target);
    *result = g_choose(s->g, e->chosen, value, *result);
}

/* A change of size leaves the amounts as they are, also of species whose rule gives a
 * concentration. */
static void dilute(symbols *s, const sbml_event *e, quantity *room, int size) {
    graph *g = s->g;
    const int share = g_div(g, quantity_value(s, room, ALONG_PATH), size);
    FOR_EACH (q, s->all)
        if ((*q)->compartment == room && (*q)->role == ROLE_STATE && (*q)->rule &&
            is_concentration(*q) && !keeps_amount(*q))
            assign(s, e, *q, g_mul(g, *result_for(s, *q), share));
}

static int as_stored(symbols *s, const quantity *q, int value) {
    return keeps_amount(q) ? g_mul(s->g, value, quantity_value(s, q->compartment, ALONG_PATH))
                           : value;
}

static effect_list effects_of(symbols *s, event_list events) {
    effect_list effects = {0};
    FOR_EACH (e, events)
        FOR_EACH (one, e->actions)
            PUSH(s->memory, effects,
                 (event_effect){stored_value(s, one->target, ALONG_PATH),
                                as_stored(s, one->target, one->value)});
    return effects;
}

static void execute(symbols *s, sbml_event *e) {
    int *row = NEW(s->memory, int, e->queue.width);
    pending_take(&e->queue, e->chosen, row);
    pending_store(&e->queue);
    FOR_EACH (one, e->actions) {
        const int value = one->column ? row[one->column] : one->value;
        assign(s, e, one->target, as_stored(s, one->target, value));
    }
    FOR_EACH (one, e->actions)
        if (one->target->is->kind == IS_COMPARTMENT)
            dilute(s, e, one->target, one->column ? row[one->column] : one->value);
}

static void add_timer(symbols *s, event_list events) {
    int next = NO_NODE;
    FOR_EACH (e, events)
        if (e->delay != NO_NODE)
            next = next == NO_NODE ? pending_next_time(&e->queue)
                                   : earlier_of(s->g, next, pending_next_time(&e->queue));
    if (next != NO_NODE) add_root_function(s->d, g_sub(s->g, g_time(s->g), next), s->g->zero);
}

/* An algebraic state is not brought up to date between the firings of one instant. */
static void refuse_implicit(symbols *s, const sbml_event *e) {
    int_list roots = {0};
    PUSH(s->memory, roots, e->trigger);
    if (e->delay != NO_NODE) PUSH(s->memory, roots, e->delay);
    if (e->priority != NO_NODE) PUSH(s->memory, roots, e->priority);
    FOR_EACH (one, e->actions) PUSH(s->memory, roots, one->value);
    const bool *needed = graph_reach(s->g, s->memory, roots);
    FOR_EACH (q, s->all)
        if ((*q)->role == ROLE_IMPLICIT && needed[stored_value(s, *q, ALONG_PATH)])
            sbml_fail(s, e->is,
                      "this event needs '%s', which is not supported where its algebraic rule is "
                      "not linear in it alone",
                      (*q)->id);
}

static event_list read_events(symbols *s) {
    event_list events = {0};
    int count = 0;
    FOR_PARTS(one, s->model)
    if (one->kind == IS_EVENT && one->formula && ++count > MOST_EVENTS)
        sbml_fail(s, one, "this passes the limit of %d events", MOST_EVENTS);
    for (int i = 0; count && i < s->d->states.count; i++)
        PUSH(s->memory, s->d->fired_states, g_state(s->g, i));
    FOR_EACH (q, s->all)
        if ((*q)->has_event) *result_for(s, *q) = stored_value(s, *q, ALONG_PATH);
    FOR_PARTS(one, s->model)
    if (one->kind == IS_EVENT && one->formula)
        PUSH(s->memory, events, read_event(s, one, count == 1));
    FOR_EACH (e, events)
        if (s->d->algebraic) refuse_implicit(s, e);
    return events;
}

effect_list add_events(symbols *s) {
    description *d = s->d;
    graph *g = s->g;
    const event_list events = read_events(s);
    int overflows = g->zero, spoilt = g->zero, busy = g->zero;
    if (events.count == 0) return (effect_list){0};
    FOR_EACH (e, events) {
        overflows = g_or(g, overflows, queue_up(s, e, &spoilt));
        busy = g_or(g, busy, e->due);
    }
    const int tie = choose_event(s, events);
    FOR_EACH (e, events) execute(s, e);
    add_timer(s, events);
    d->fired_states.items[0] = g_choose(g, spoilt, g_number(g, NAN), d->fired_states.items[0]);
    d->verdict = g_choose(g, overflows, g_number(g, FIRING_OVERFLOWS),
                          g_choose(g, tie, g_number(g, FIRING_IS_AMBIGUOUS),
                                   g_choose(g, busy, g_number(g, FIRING_GOES_ON), g->zero)));
    d->cascade = LONGEST_CASCADE;
    return effects_of(s, events);
}
