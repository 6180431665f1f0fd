#include "model/equations.h"

#include <math.h>

#include "model/bounds.h"

static const double DEFAULT_TOTAL = 20;

static void resolve_all(resolver *r, const symbol_table *from) {
    for (int k = 0; k < from->symbols.count; k++)
        symbol_node(r, from->symbols.items[k], from->symbols.items[k]->name.start);
}

static void build_rhs(resolver *r, equations *e) {
    const declarations *d = r->d;
    int algebraic = 0;
    for (int k = 0; k < d->states.count; k++) {
        const symbol *s = d->states.items[k];
        if (s->kind == SYMBOL_STATE)
            PUSH(r->g->memory, e->rhs, formula_node(r, s->formula));
        else if (++algebraic > d->constraints.count)
            source_fail(d->in, s->name.start, "'%s' needs an equation 0=...; each 'solv' takes one",
                        span_text(d->in, s->name));
    }
    if (d->constraints.count > algebraic)
        source_fail(d->in, d->constraints.items[algebraic].start,
                    "this equation needs an unknown; declare one with 'solv NAME=GUESS'");
    for (int k = 0; k < algebraic; k++)
        PUSH(r->g->memory, e->rhs, formula_node(r, d->constraints.items[k]));
}

static void build_observed(resolver *r, equations *e) {
    const declarations *d = r->d;
    for (int k = 0; k < d->aux.symbols.count; k++)
        PUSH(r->g->memory, e->observe,
             symbol_node(r, d->aux.symbols.items[k], d->aux.symbols.items[k]->name.start));
    for (int k = 0; k < d->states.count; k++) e->exact |= d->states.items[k]->exact.start != NULL;
    for (int k = 0; e->exact && k < d->states.count; k++) {
        const symbol *s = d->states.items[k];
        if (!s->exact.start)
            source_fail(d->in, s->name.start,
                        "'%s' has no exact solution; give one for every state or for none",
                        span_text(d->in, s->name));
        PUSH(r->g->memory, e->observe, formula_node(r, s->exact));
        if (depends(r->g, e->observe.items[e->observe.count - 1]) & ON_STATE)
            source_fail(d->in, s->exact.start, "an exact solution cannot depend on the states");
    }
}

/* One of the stepper's events. `at_start` says when it fires at t0. */
typedef enum { START_NEVER, START_IF_ZERO, START_IF_TRUE } start_rule;
typedef struct {
    const event *declared;
    start_rule at_start;
} trigger;
typedef LIST(trigger) trigger_list;

static void add_trigger(graph *g, equations *e, trigger_list *triggers, int guard, trigger one) {
    PUSH(g->memory, e->events, guard);
    PUSH(g->memory, *triggers, one);
}

/* Direction 0 fires at an exact zero. A function of time alone is known to pass through one when it
 * changes sign; a state's path meets one only by chance, so it counts at the start alone. */
static trigger_list build_guards(resolver *r, equations *e) {
    graph *g = r->g;
    trigger_list triggers = {0};
    FOR_EACH (one, r->d->events) {
        if (one->kind == EVENT_STOP) {
            add_trigger(g, e, &triggers,
                        g_sub(g, condition_node(r, one->condition), g_number(g, 0.5)),
                        (trigger){one, START_IF_TRUE});
            continue;
        }
        int guard = formula_node(r, one->condition);
        if (one->kind != EVENT_AT_ZERO) {
            add_trigger(g, e, &triggers, one->kind == EVENT_UP ? guard : g_neg(g, guard),
                        (trigger){one, START_NEVER});
        } else if (depends(g, guard) & ON_STATE) {
            source_caution(
                r->d->in, one->condition.start,
                "direction 0 on a state fires only at the start; use 1 or -1 for a crossing");
            add_trigger(g, e, &triggers, g->zero, (trigger){one, START_IF_ZERO});
        } else {
            add_trigger(g, e, &triggers, guard, (trigger){one, START_IF_ZERO});
            add_trigger(g, e, &triggers, g_neg(g, guard), (trigger){one, START_NEVER});
        }
    }
    return triggers;
}

static bool needs_crossing(const event *one) {
    return one->kind == EVENT_UP || one->kind == EVENT_DOWN;
}

/* By the signs of the parameters' defaults alone, as a sweep changes their sizes. */
static void warn_of_idle_events(resolver *r, equations *e, trigger_list triggers) {
    const interval *bounds = graph_bounds(r->g, r->defaults.items);
    e->places = NEW(r->g->memory, const char *, triggers.count);
    for (int k = 0; k < triggers.count; k++) {
        const event *one = triggers.items[k].declared;
        const interval range = bounds[e->events.items[k]];
        if (range.high < 0 || (needs_crossing(one) && range.low >= 0))
            source_caution(r->d->in, skip_blanks(one->condition.start),
                           range.low == 0
                               ? "this event can never fire, as its guard touches 0 but does not "
                                 "cross it; use direction 0"
                               : "this event can never fire, as its guard never reaches 0");
        else if (needs_crossing(one))
            e->places[k] = source_place(r->d->in, skip_blanks(one->condition.start));
    }
}

/* e->fire holds the states, the parameters and the stop flag so far. A state's new value is seen
 * by the actions after it; a parameter's, and any intermediate's, only after the events. */
static void apply_action(resolver *r, equations *e, int fired, const assignment *action) {
    const declarations *d = r->d;
    graph *g = r->g;
    symbol *target = action->formula.start ? symbol_find(d->in, &d->variables, action->name) : NULL;
    int value = action->formula.start ? formula_node(r, action->formula) : g->one,
        *slot = &e->fire.items[e->fire.count - 1];
    if (!target && (span_is(action->name, "out_put") || span_is(action->name, "no_interp"))) return;
    if (!target && (!action->formula.start || span_is(action->name, "arret"))) {
        e->stops = true;
        value = g_choose(g, value, g->one, *slot);
    } else if (!target) {
        suggestion near = suggestion_for(span_text(d->in, action->name));
        fail_unknown(d, action->name, "state or parameter", &near);
    } else if (target->kind == SYMBOL_STATE || target->kind == SYMBOL_ALGEBRAIC ||
               target->kind == SYMBOL_PARAMETER) {
        slot =
            &e->fire
                 .items[target->index + (target->kind == SYMBOL_PARAMETER ? d->states.count : 0)];
    } else {
        source_fail(d->in, action->name.start,
                    "an event can set only states and parameters, and '%s' is neither",
                    span_text(d->in, action->name));
    }
    *slot = g_choose(g, fired, value, *slot);
    if (target && target->kind != SYMBOL_PARAMETER) target->nodes[0] = *slot;
}

static void build_fire(resolver *r, equations *e, trigger_list triggers) {
    graph *g = r->g;
    for (int k = 0; k < r->d->states.count; k++) PUSH(g->memory, e->fire, g_state(g, k));
    for (int k = 0; k < r->d->parameters.count; k++)
        PUSH(g->memory, e->fire, g_held(g, HELD_PARAMETER, k));
    PUSH(g->memory, e->fire, g->zero);
    for (int k = 0; k < triggers.count; k++) {
        const event *one = triggers.items[k].declared;
        const assignment stop = {one->condition, {NULL, NULL}};
        if (one->kind == EVENT_STOP) apply_action(r, e, g_held(g, HELD_FIRING, k), &stop);
        for (int j = 0; j < one->actions.count; j++)
            apply_action(r, e, g_held(g, HELD_FIRING, k), &one->actions.items[j]);
    }
}

static void build_start(resolver *r, equations *e, trigger_list triggers) {
    declarations *d = r->d;
    graph *g = r->g;
    r->at_start = true;
    for (int k = 0; k < d->parameters.count + d->states.count; k++) {
        symbol *s = k < d->parameters.count ? d->parameters.items[k]
                                            : d->states.items[k - d->parameters.count];
        PUSH(g->memory, e->start, symbol_node(r, s, s->name.start));
    }
    int t0 = symbol_node(r, &d->t0, d->t0.name.start), never = g_number(g, NAN);
    int total =
        d->total.name.start ? formula_node(r, d->total.formula) : g_number(g, DEFAULT_TOTAL);
    PUSH(g->memory, e->start, t0);
    PUSH(g->memory, e->start,
         input_node(r, d->parameters.count + d->states.count + INPUT_T1, g_add(g, t0, total)));
    FOR_EACH (one, triggers) {
        int mode = one->at_start == START_NEVER ? never : g->zero;
        PUSH(g->memory, e->start,
             one->at_start == START_IF_ZERO
                 ? g_choose(g, guard_snapped(g, formula_node(r, one->declared->condition)), never,
                            mode)
                 : mode);
    }
}

equations equations_build(resolver *r) {
    const declarations *d = r->d;
    equations e = {0};
    resolve_all(r, &d->variables);
    for (int k = 0; k < d->functions.symbols.count; k++)
        function_check(r, d->functions.symbols.items[k]);
    if (d->states.count == 0)
        bad_input("%s: the model has no equation; write one as x'=...", d->in->name);
    build_rhs(r, &e);
    build_observed(r, &e);
    trigger_list triggers = build_guards(r, &e);
    if (triggers.count) build_fire(r, &e, triggers);
    build_start(r, &e, triggers);
    if (triggers.count) warn_of_idle_events(r, &e, triggers);
    return e;
}
