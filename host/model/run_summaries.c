#include "model/run_summaries.h"

#include <float.h>
#include <math.h>

#include "expr/logic.h"
#include "model/renumbering.h"

const char *const RUN_SUMMARY_NAMES[] = {"max",  "min",      "argmax", "argmin",
                                         "mean", "integral", "count",  "period"};

/* A counter of the times that a condition has become true. All three fields are nodes; `counts` is
 * true during a firing that raises `count`. */
typedef struct {
    int condition, count, counts;
} tally;

struct run_summary_book {
    double after;
    int active; /* a node that is 1 from the time `after` on; NO_NODE until it is needed */
    int asked, own_events;
    int_list integrands;
    LIST(tally) tallies;
};

void run_summaries_open(description *d, double after) {
    d->book = NEW(d->memory, struct run_summary_book, 1);
    *d->book = (struct run_summary_book){after, isnan(after) ? d->g->one : NO_NODE,
                                         .own_events = d->events.count};
}

int run_summaries_asked(const description *d) { return d->book ? d->book->asked : 0; }

/* Returns a node that is 1 once the run has passed the time `after`, in whichever direction it
 * integrates. */
static int is_active(description *d) {
    graph *g = d->g;
    if (d->book->active != NO_NODE) return d->book->active;
    const int direction =
        description_add_held(d, g_select(g, d->t0, description_end(d), g->one, g_neg(g, g->one)));
    return d->book->active = g_unary(
               g, OP_heav, g_mul(g, direction, g_sub(g, g_time(g), g_number(g, d->book->after))));
}

static int place_in(arena *memory, int_list *all, int node) {
    for (int k = 0; k < all->count; k++)
        if (all->items[k] == node) return k;
    PUSH(memory, *all, node);
    return all->count - 1;
}

/* Returns the maximum of `value` over the run or, with `part` 1, the time of that maximum. */
static int peak_of(description *d, int value, int part) {
    graph *g = d->g;
    const int k =
        place_in(d->memory, &d->peaks, g_choose(g, is_active(d), value, g_number(g, -INFINITY)));
    const int height = g_held(g, HELD_PEAK, 2 * k);
    return g_select(g, g_number(g, -DBL_MAX), height, g_held(g, HELD_PEAK, 2 * k + part),
                    g_number(g, NAN));
}

static int integral_of(description *d, int value) {
    const int rate = g_choose(d->g, is_active(d), value, d->g->zero);
    return g_state(d->g, d->states.count + place_in(d->memory, &d->book->integrands, rate));
}

/* The time integrated so far. Unlike t, it does not go back at a reset. */
static int time_spent(description *d) { return integral_of(d, d->g->one); }

/* An event that resets x at 1 may leave no instant with x > 1, although count(x>1) is meant to
 * count it. So a strict comparison that matches an event's root function includes its border. */
static int with_its_border(const description *d, int condition) {
    graph *g = d->g;
    const node negation = *node_at(g, condition);
    if (negation.op != OP_choose || negation.in[1] != g->zero || negation.in[2] != g->one ||
        node_at(g, negation.in[0])->op != OP_heav)
        return condition;
    const int below = node_at(g, negation.in[0])->in[0];
    const node sides = *node_at(g, below);
    const int opposites[] = {g_neg(g, below),
                             sides.op == OP_sub ? g_sub(g, sides.in[1], sides.in[0]) : NO_NODE};
    for (int k = 0; k < d->book->own_events; k++)
        if (d->events.items[k].root_function == opposites[0] ||
            d->events.items[k].root_function == opposites[1])
            return g_unary(g, OP_heav, d->events.items[k].root_function);
    return condition;
}

static void on_firing(description *d, int held, int when, int value) {
    const int slot = node_at(d->g, held)->index;
    d->held.items[slot].fired = g_choose(d->g, when, value, held);
}

static tally tally_of(description *d, int condition) {
    graph *g = d->g;
    FOR_EACH (known, d->book->tallies)
        if (known->condition == condition) return *known;
    const int counts = g_and(g, g_held(g, HELD_FIRING, d->events.count), is_active(d));
    const tally t = {condition, description_add_held(d, g->zero), counts};
    on_firing(d, t.count, counts, g_add(g, t.count, g->one));
    PUSH(d->memory, d->events,
         (model_event){g_sub(g, with_its_border(d, condition), g_number(g, 0.5)), g_number(g, NAN),
                       NULL});
    PUSH(d->memory, d->book->tallies, t);
    return t;
}

static int period_of(description *d, tally t) {
    graph *g = d->g;
    const int first = description_add_held(d, g->zero), last = description_add_held(d, g->zero);
    on_firing(d, first, g_and(g, t.counts, g_not(g, t.count)), time_spent(d));
    on_firing(d, last, t.counts, time_spent(d));
    return g_select(g, t.count, g->one, g_number(g, NAN),
                    g_div(g, g_sub(g, last, first), g_sub(g, t.count, g->one)));
}

int run_summary_of(description *d, run_summary_kind kind, int argument) {
    graph *g = d->g;
    d->book->asked++;
    switch (kind) {
    case RUN_MAX: return peak_of(d, argument, 0);
    case RUN_MIN: return g_sub(g, g->zero, peak_of(d, g_neg(g, argument), 0));
    case RUN_ARGMAX: return peak_of(d, argument, 1);
    case RUN_ARGMIN: return peak_of(d, g_neg(g, argument), 1);
    case RUN_INTEGRAL: return integral_of(d, argument);
    case RUN_MEAN: {
        const int total = integral_of(d, argument);
        return g_div(g, total, time_spent(d));
    }
    case RUN_COUNT: return tally_of(d, argument).count;
    default: return period_of(d, tally_of(d, argument));
    }
}

void run_summaries_close(description *d) {
    const int own = d->states.count;
    if (d->book->integrands.count > MOST_STATES)
        bad_input("--columns: the integrals pass the limit of %d", MOST_STATES);
    FOR_EACH (rate, d->book->integrands) {
        if (d->exact.count) PUSH(d->memory, d->exact, g_state(d->g, d->states.count));
        PUSH(d->memory, d->states,
             (model_state){arena_printf(d->memory, "(integral %d)", d->states.count - own + 1),
                           *rate, d->g->zero, 0});
    }
    for (int i = d->fired_states.count; d->events.count && i < d->states.count; i++)
        PUSH(d->memory, d->fired_states, g_state(d->g, i));
    if (d->algebraic && d->states.count > own) move_algebraic_last(d, own);
    d->integrals = d->states.count - own;
    d->book = NULL;
    d->formula = NULL;
}

bool *run_summaries_are_plain(const description *d, arena *memory) {
    const graph *g = d->g;
    bool *plain = NEW(memory, bool, d->run_summaries.count);
    if (!d->run_summaries.count) return plain;
    bool *reads = NEW(d->memory, bool, g->nodes.count);
    for (int id = 0; id < g->nodes.count; id++) {
        const node *n = node_at(g, id);
        reads[id] = n->op == OP_state || (n->op == OP_held && n->kind == HELD_PEAK && n->index % 2);
        for (int k = 0; k < 3 && n->in[k] != NO_NODE; k++) reads[id] |= reads[n->in[k]];
    }
    for (int k = 0; k < d->run_summaries.count; k++) plain[k] = !reads[d->run_summaries.items[k]];
    return plain;
}
