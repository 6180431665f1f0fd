/* Which of the events that are due goes first: that of the highest priority, else the first in the
 * file. SBML leaves equal priorities to chance, which birk does only where the order makes no
 * difference. */
#include <math.h>

#include "expr/logic.h"
#include "read/sbml/events.h"

/* The nodes that an event looks at while it waits. */
static const bool *reads_of(symbols *s, const sbml_event *e) {
    int_list roots = {0};
    PUSH(s->memory, roots, e->priority);
    if (!e->is->persistent) PUSH(s->memory, roots, e->trigger);
    FOR_EACH (one, e->actions)
        if (!one->column) PUSH(s->memory, roots, one->value);
    return graph_reach(s->g, s->memory, roots);
}

static bool disturbs(symbols *s, const sbml_event *e, const sbml_event *other,
                     const bool *other_reads) {
    FOR_EACH (one, e->actions) {
        if (other_reads[stored_value(s, one->target, ALONG_PATH)]) return true;
        FOR_EACH (another, other->actions)
            if (another->target == one->target && (another->value != one->value || one->column))
                return true;
    }
    return false;
}

static int is_tie(symbols *s, const sbml_event *a, const sbml_event *b) {
    graph *g = s->g;
    if (a->priority == b->priority && a->trigger == b->trigger && a->delay == b->delay &&
        a->is->starts_true == b->is->starts_true)
        sbml_fail(s, b->is,
                  "this event has the trigger and the priority of that on line %d, so chance "
                  "decides their order; random event order is not supported",
                  a->is->line);
    const int equal = g_and(g, g_binary(g, OP_up_to, a->priority, b->priority),
                            g_binary(g, OP_up_to, b->priority, a->priority));
    return g_and(g, equal, g_and(g, a->chosen, b->due));
}

static int any_tie(symbols *s, event_list events) {
    const bool **reads = NEW(s->memory, const bool *, events.count);
    int tie = s->g->zero;
    for (int k = 0; k < events.count; k++) {
        const sbml_event *b = &events.items[k];
        if (b->priority != NO_NODE) reads[k] = reads_of(s, b);
        for (int j = 0; reads[k] && j < k; j++) {
            const sbml_event *a = &events.items[j];
            if (reads[j] && (disturbs(s, a, b, reads[k]) || disturbs(s, b, a, reads[j])))
                tie = g_or(s->g, tie, is_tie(s, a, b));
        }
    }
    return tie;
}

int choose_event(symbols *s, event_list events) {
    graph *g = s->g;
    int found = g->zero, best = g_number(g, -INFINITY), later = g->zero;
    FOR_EACH (e, events) {
        const int priority = e->priority == NO_NODE ? g_number(g, -INFINITY) : e->priority;
        e->chosen =
            g_and(g, e->due, g_not(g, g_and(g, found, g_binary(g, OP_up_to, priority, best))));
        best = g_choose(g, e->chosen, priority, best);
        found = g_or(g, found, e->due);
    }
    for (int k = events.count - 1; k >= 0; k--) {
        const int leads = events.items[k].chosen;
        events.items[k].chosen = g_and(g, leads, g_not(g, later));
        later = g_or(g, later, leads);
    }
    return any_tie(s, events);
}
