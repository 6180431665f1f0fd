#include "read/sbml/values.h"

#include <math.h>

/* A size or a stoichiometry that is left out is taken as 1, as other simulators do. */
static int missing_value(symbols *s, const element *is, const char *id) {
    const bool is_one = is->kind != IS_SPECIES && is->kind != IS_PARAMETER;
    const char *outcome =
        is_one ? "so 1 is taken" : "so all that uses it is no number until it is given one";
    if (!is->has_no_size)
        sbml_warn(s, is, !is_one, arena_printf(s->memory, "'%s' has no value, %s", id, outcome));
    return g_number(s->g, is_one ? 1 : NAN);
}

static int value_in_file(symbols *s, quantity *q) {
    const int value = g_number(s->g, q->is->value);
    if (q->initial) return formula_at(s, q->initial, q->initial->formula, AT_START);
    if (!q->is->has_value)
        return q->role == ROLE_IMPLICIT ? s->g->one : missing_value(s, q->is, q->id);
    if (!is_species(q) || q->is->value == 0 || q->is->is_amount != is_concentration(q))
        return value;
    return g_binary(s->g, q->is->is_amount ? OP_div : OP_mul, value,
                    quantity_value(s, q->compartment, AT_START));
}

int stored_value(symbols *s, quantity *q, moment when) {
    if (when == ALONG_PATH && q->constant != NO_NODE) return q->constant;
    if (when == ALONG_PATH)
        return q->role == ROLE_HELD ? g_held(s->g, HELD_PARAMETER, q->slot)
                                    : g_state(s->g, q->slot);
    if (q->role == ROLE_IMPLICIT) return description_input(s->d, q->input, value_in_file(s, q));
    const int value = quantity_value(s, q, AT_START);
    return keeps_amount(q) ? g_mul(s->g, value, quantity_value(s, q->compartment, AT_START))
                           : value;
}

static int make_value(symbols *s, quantity *q, moment when) {
    if (q->role == ROLE_SOLVED) return solve_linear_rule(s, q, when);
    if (q->role == ROLE_ASSIGNED)
        return q->rule->formula ? formula_at(s, q->rule, q->rule->formula, when) : s->g->zero;
    if (when == AT_START && q->role == ROLE_IMPLICIT)
        sbml_fail(s, q->rule,
                  "a start value needs '%s', which is not supported where its algebraic rule is "
                  "not linear in it alone",
                  q->id);
    if (when == AT_START) return description_input(s->d, q->input, value_in_file(s, q));
    const int stored = stored_value(s, q, when);
    return keeps_amount(q) ? g_div(s->g, stored, quantity_value(s, q->compartment, when)) : stored;
}

static int once(symbols *s, quantity *q, moment when, bool is_rate,
                int (*make)(symbols *, quantity *, moment)) {
    int *made = &(is_rate ? q->rate : q->value)[when];
    if (*made != NO_NODE) return *made;
    if (q->busy[is_rate][when])
        sbml_fail(s,
                  q->rule      ? q->rule
                  : q->initial ? q->initial
                               : q->is,
                  "%s'%s' is defined in terms of itself", is_rate ? "the rate of " : "", q->id);
    q->busy[is_rate][when] = true;
    return *made = make(s, q, when);
}

int quantity_value(symbols *s, quantity *q, moment when) {
    return once(s, q, when, false, make_value);
}

static int stoichiometry(symbols *s, const element *reference, moment when) {
    if (*reference->id) return quantity_value(s, need_quantity(s, reference, reference->id), when);
    if (reference->formula) return formula_at(s, reference, reference->formula, when);
    if (reference->has_value) return g_number(s->g, reference->value);
    return when == AT_START ? s->g->one
                            : missing_value(s, reference,
                                            arena_printf(s->memory, "the stoichiometry of %s",
                                                         reference->target));
}

/* A rule gives the rate of what the id means. The amount c V changes by c' V + c V'. */
static int rate_by_rule(symbols *s, quantity *q, moment when) {
    graph *g = s->g;
    const int rate = formula_at(s, q->rule, q->rule->formula, when);
    if (!keeps_amount(q)) return rate;
    return g_add(g, g_mul(g, rate, quantity_value(s, q->compartment, when)),
                 g_mul(g, quantity_value(s, q, when), stored_rate(s, q->compartment, when)));
}

static int make_rate(symbols *s, quantity *q, moment when) {
    graph *g = s->g;
    int_list terms = {0};
    if (q->role == ROLE_HELD) return g->zero;
    if (q->role != ROLE_STATE)
        sbml_fail(s, q->rule, "rateOf needs the rate of '%s', which this rule does not give",
                  q->id);
    if (q->rule) return rate_by_rule(s, q, when);
    FOR_EACH (one, q->reactions) {
        const int term = g_mul(g, stoichiometry(s, one->reference, when),
                               quantity_value(s, one->reaction, when));
        PUSH(s->memory, terms, one->reference->kind == IS_PRODUCT ? term : g_neg(g, term));
    }
    int rate = g_sum(g, terms);
    if (*q->is->conversion)
        rate = g_mul(g, rate, quantity_value(s, need_quantity(s, q->is, q->is->conversion), when));
    return is_concentration(q) && !keeps_amount(q)
               ? g_div(g, rate, quantity_value(s, q->compartment, when))
               : rate;
}

int stored_rate(symbols *s, quantity *q, moment when) { return once(s, q, when, true, make_rate); }

int quantity_rate(symbols *s, quantity *q, moment when) {
    const int rate = stored_rate(s, q, when);
    if (!keeps_amount(q)) return rate;
    const int dilution =
        g_mul(s->g, quantity_value(s, q, when), stored_rate(s, q->compartment, when));
    return g_div(s->g, g_sub(s->g, rate, dilution), quantity_value(s, q->compartment, when));
}
