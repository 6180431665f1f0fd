/* Reads one event: its root function, its actions, and the room for its pending instances. */
#include <float.h>

#include "expr/logic.h"
#include "read/sbml/equality.h"
#include "read/sbml/events.h"
#include "read/sbml/mathml.h"

/* How many instances of an event can be pending: with a delay or a priority, and with neither. */
enum { MOST_WAITING = 16, MOST_AT_ONCE = 4 };

/* Whether a value can differ between two instants. */
static bool may_move(const symbols *s, int value) {
    if (depends(s->g, value) & ON_PATH) return true;
    arena *scratch = arena_child(s->memory);
    const bool *needed = graph_reach(s->g, scratch, (int_list){&value, 1, 1});
    bool moves = false;
    for (int id = 0; id <= value; id++)
        moves |= needed[id] && node_at(s->g, id)->op == OP_held &&
                 s->d->held.items[node_at(s->g, id)->index].fired != NO_NODE;
    arena_reset(scratch);
    return moves;
}

static int side_of(symbols *s, const element *event, int k) {
    return formula_at(s, event, &event->formula->operands[k], ALONG_PATH);
}

static bool fires_once(symbols *s, const element *event) {
    if (!is_inequality(event->formula)) return false;
    const int left = side_of(s, event, 0), right = side_of(s, event, 1), time = g_time(s->g);
    return (left == time && !may_move(s, right)) || (right == time && !may_move(s, left));
}

/* Whether the event may throw a body back from a stop: it sets a state, but none that it watches.
 */
static bool may_bounce(symbols *s, const sbml_event *e) {
    if (e->delay != NO_NODE || !is_inequality(e->is->formula) ||
        (depends(s->g, e->trigger) & ON_PATH) != ON_STATE)
        return false;
    int trigger = e->trigger;
    const bool *watched = graph_reach(s->g, s->memory, (int_list){&trigger, 1, 1});
    bool sets_a_state = false;
    FOR_EACH (one, e->actions) {
        if (one->target->role != ROLE_STATE) continue;
        if (watched[stored_value(s, one->target, ALONG_PATH)]) return false;
        sets_a_state = true;
    }
    return sets_a_state;
}

/* The root function is normally the trigger's truth value, whose comparisons are switches of their
 * own. For a bounce it is the distance from the stop, so that the stepper can tell if the body
 * sinks through it. */
static int root_function_of(symbols *s, const sbml_event *e) {
    graph *g = s->g;
    const math *trigger = e->is->formula;
    if (!may_bounce(s, e)) return g_sub(g, e->trigger, g_number(g, 0.5));
    const int above = *trigger->name == 'g' ? 0 : 1,
              distance = g_sub(g, side_of(s, e->is, above), side_of(s, e->is, 1 - above));
    return ends_with(trigger->name, "eq") ? distance
                                          : g_choose(g, distance, distance, g_number(g, -DBL_MIN));
}

static bool equates_a_state(symbols *s, const element *event, const math *m) {
    bool found = m->kind == MATH_OPERATOR && same(m->name, "eq") &&
                 depends(s->g, formula_at(s, event, m, ALONG_PATH)) & ON_STATE;
    for (int k = 0; k < m->count; k++) found = found || equates_a_state(s, event, &m->operands[k]);
    return found;
}

/* The time that an event's assignments see. The stepper may find time == T a rounding error late,
 * and ceiling(time/T) must be 1 all the same. */
static int time_seen(symbols *s, const element *event, const math *m, int time) {
    if (is_operator(m, "eq") && m->count == 2)
        return equality_instant(s->g,
                                g_sub(s->g, formula_at(s, event, &m->operands[0], ALONG_PATH),
                                      formula_at(s, event, &m->operands[1], ALONG_PATH)),
                                time);
    for (int k = 0; k < m->count; k++) time = time_seen(s, event, &m->operands[k], time);
    return time;
}

typedef struct {
    graph *g;
    int time;
} clock_change;

static int leaf_at_time(void *context, const node *leaf) {
    const clock_change *to = context;
    return leaf->op == OP_time    ? to->time
           : leaf->op == OP_state ? g_state(to->g, leaf->index)
                                  : g_held(to->g, (held_kind)leaf->kind, leaf->index);
}

static int assigned_value(symbols *s, const element *event, const element *assignment) {
    const int value = formula_at(s, assignment, assignment->formula, ALONG_PATH);
    if (!(depends(s->g, value) & ON_TIME)) return value;
    clock_change to = {s->g, time_seen(s, event, event->formula, g_time(s->g))};
    return to.time == g_time(s->g) ? value : graph_substitute(s->g, value, leaf_at_time, &to);
}

static int optional_formula(symbols *s, const element *owner, const math *m) {
    return m ? formula_at(s, owner, m, ALONG_PATH) : NO_NODE;
}

sbml_event read_event(symbols *s, const element *is, bool is_alone) {
    sbml_event e = {is, g_truth(s->g, formula_at(s, is, is->formula, ALONG_PATH)),
                    .delay = optional_formula(s, is, is->delay),
                    .priority = optional_formula(s, is, is->priority)};
    int width = 1;
    if (e.delay == s->g->zero) e.delay = NO_NODE;
    const bool waits = e.delay != NO_NODE || !is_alone;
    FOR_PARTS(assignment, is) {
        if (!assignment->formula) continue;
        action one = {need_quantity(s, assignment, assignment->target),
                      assigned_value(s, is, assignment), 0};
        if (waits && is->uses_trigger_values && may_move(s, one.value)) one.column = width++;
        PUSH(s->memory, e.actions, one);
    }
    if (equates_a_state(s, is, is->formula))
        sbml_warn(s, is, true,
                  "this trigger tests a state for equality, and may miss it in passing; use <geq> "
                  "or <leq>");
    e.root_function = root_function_of(s, &e);
    e.queue = pending_create(s->d,
                             !waits || fires_once(s, is)          ? 1
                             : is->priority || e.delay != NO_NODE ? MOST_WAITING
                                                                  : MOST_AT_ONCE,
                             width);
    return e;
}
