#include "expr/rates.h"

#include <math.h>

#include "expr/jacobian.h"

/* Solves the derivative of a constraint for the one rate that it lacks. `drift` is its change while
 * the algebraic states stand still. */
static bool solve_for_rate(graph *g, jacobian_list row, int drift, int *rates, int unknown) {
    const jacobian_entry *open = NULL;
    FOR_EACH (e, row) {
        if (rates[e->at.column] != unknown) continue;
        if (open) return false;
        open = e;
    }
    if (!open) return false;
    FOR_EACH (e, row)
        if (e != open) drift = g_add(g, drift, g_mul(g, e->node, rates[e->at.column]));
    rates[open->at.column] = g_div(g, g_neg(g, drift), open->node);
    return rates[open->at.column] != unknown;
}

static void find_algebraic_rates(graph *g, int_list rates, int_list constraints) {
    const int first = rates.count - constraints.count, unknown = g_number(g, NAN);
    const int *drift = derivatives_along(g, constraints, rates, g->one).items;
    const jacobian_list entries = jacobian_of(g, constraints);
    jacobian_list *rows = NEW(g->memory, jacobian_list, constraints.count);
    FOR_EACH (e, entries)
        if (e->at.column >= first) PUSH(g->memory, rows[e->at.row], *e);
    for (int i = first; i < rates.count; i++) rates.items[i] = unknown;
    for (bool solved = true; solved;) {
        solved = false;
        for (int k = 0; k < constraints.count; k++)
            solved |= solve_for_rate(g, rows[k], drift[k], rates.items, unknown);
    }
}

int_list rates_of(graph *g, int_list formulas, int_list rhs, int algebraic) {
    const int first = rhs.count - algebraic;
    const int_list rates = {NEW(g->memory, int, rhs.count), rhs.count, rhs.count};
    for (int i = 0; i < rhs.count; i++) rates.items[i] = i < first ? rhs.items[i] : g->zero;
    if (algebraic && formulas.count)
        find_algebraic_rates(g, rates, (int_list){rhs.items + first, algebraic, algebraic});
    return derivatives_along(g, formulas, rates, g->one);
}
