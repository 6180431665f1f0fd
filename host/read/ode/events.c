#include "read/ode/events.h"

#include <math.h>

#include "expr/bounds.h"
#include "model/switches.h"

static bool needs_crossing(const event *one) {
    return one->kind == EVENT_UP || one->kind == EVENT_DOWN;
}

static void add_event(resolver *r, const event *one, int root_function, bool may_start) {
    graph *g = r->g;
    PUSH(g->memory, r->model->events,
         (model_event){root_function, may_start ? g->zero : g_number(g, NAN),
                       needs_crossing(one)
                           ? source_place(r->d->in, skip_blanks(one->condition.start))
                           : NULL});
    PUSH(g->memory, r->events, one);
}

/* Direction 0 fires at an exact zero. A function of time alone is known to pass through one when it
 * changes sign; a state's path meets one only by chance, so it counts at the start alone. */
static void add_root_functions(resolver *r, const event *one) {
    graph *g = r->g;
    if (one->kind == EVENT_STOP) {
        add_event(r, one, g_sub(g, condition_node(r, one->condition), g_number(g, 0.5)), true);
        return;
    }
    const int root_function = formula_node(r, one->condition);
    if (needs_crossing(one)) {
        add_event(r, one, one->kind == EVENT_UP ? root_function : g_neg(g, root_function), false);
    } else if (depends(g, root_function) & ON_STATE) {
        source_caution(
            r->d->in, one->condition.start,
            "direction 0 on a state fires only at the start; use 1 or -1 for a crossing");
        add_event(r, one, g->zero, true);
    } else {
        add_event(r, one, root_function, true);
        add_event(r, one, g_neg(g, root_function), false);
    }
}

/* Where an action's value goes; NULL for XPPAUT's own flags, which mean nothing here. */
static int *target_of(resolver *r, const assignment *action, const symbol *target) {
    const declarations *d = r->d;
    if (!target && (span_is(action->name, "out_put") || span_is(action->name, "no_interp")))
        return NULL;
    if (!target && (!action->formula.start || span_is(action->name, "arret")))
        return &r->model->verdict;
    if (!target) {
        suggestion near = suggestion_for(span_text(d->in, action->name));
        fail_unknown(d, action->name, "state or parameter", &near);
    }
    if (target->kind == SYMBOL_STATE || target->kind == SYMBOL_ALGEBRAIC)
        return &r->model->fired_states.items[target->index];
    if (target->kind != SYMBOL_PARAMETER)
        source_fail(d->in, action->name.start,
                    "an event can set only states and parameters, and '%s' is neither",
                    span_text(d->in, action->name));
    int *slot = &r->model->held.items[target->index].fired;
    if (*slot == NO_NODE) *slot = g_held(r->g, HELD_PARAMETER, target->index);
    return slot;
}

/* A state's new value is seen by the actions after it; a parameter's, and any intermediate's, only
 * after the events. */
static void apply_action(resolver *r, int fired, const assignment *action) {
    graph *g = r->g;
    symbol *target =
        action->formula.start ? symbol_find(r->d->in, &r->d->variables, action->name) : NULL;
    int value = action->formula.start ? formula_node(r, action->formula) : g->one,
        *slot = target_of(r, action, target);
    if (!slot) return;
    if (!target) {
        r->model->stops = true;
        value = g_choose(g, value, g_number(g, FIRING_STOPS), *slot);
    }
    *slot = g_choose(g, fired, value, *slot);
    if (target && target->kind != SYMBOL_PARAMETER) target->nodes[0] = *slot;
}

void events_build(resolver *r) {
    graph *g = r->g;
    FOR_EACH (one, r->d->events) add_root_functions(r, one);
    for (int i = 0; i < r->d->states.count; i++)
        PUSH(g->memory, r->model->fired_states, g_state(g, i));
    for (int k = 0; k < r->events.count; k++) {
        const event *one = r->events.items[k];
        const assignment stop = {one->condition, {NULL, NULL}};
        if (one->kind == EVENT_STOP) apply_action(r, g_held(g, HELD_FIRING, k), &stop);
        FOR_EACH (action, one->actions) apply_action(r, g_held(g, HELD_FIRING, k), action);
    }
    FOR_EACH (s, r->d->states) (*s)->nodes[0] = g_state(g, (*s)->index);
}

/* Warns of events that can never fire. It uses only the signs of the parameters' defaults, since a
 * sweep changes their sizes. */
static void warn_of_idle_events(resolver *r) {
    const interval *bounds = graph_bounds(r->g, r->model->defaults.items, r->d->parameters.count);
    for (int k = 0; k < r->events.count; k++) {
        const event *one = r->events.items[k];
        const interval range = bounds[r->model->events.items[k].root_function];
        if (range.high >= 0 && (!needs_crossing(one) || range.low < 0)) continue;
        r->model->events.items[k].place = NULL;
        source_caution(r->d->in, skip_blanks(one->condition.start),
                       range.low == 0 ? "this event can never fire, as its guard touches 0 but "
                                        "does not cross it; use direction 0"
                                      : "this event can never fire, as its guard never reaches 0");
    }
}

void events_start(resolver *r) {
    graph *g = r->g;
    for (int k = 0; k < r->events.count; k++) {
        int *mode = &r->model->events.items[k].first_mode;
        if (r->events.items[k]->kind == EVENT_AT_ZERO && *mode == g->zero)
            *mode = g_choose(
                g, root_function_snapped(g, formula_node(r, r->events.items[k]->condition)),
                g_number(g, NAN), g->zero);
    }
    if (r->events.count) warn_of_idle_events(r);
}
