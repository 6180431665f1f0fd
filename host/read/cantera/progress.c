/* Rates of progress, by the law of mass action.
 *
 * They are written in mass fractions, with the weights and the density in the rate constant, so
 * that a derivative by a species is one product. */
#include <math.h>

#include "read/cantera/gas.h"

static const double LARGEST_EXPONENT = 600, TRACE = 1e-13, BURNOUT_RATIO = 1e-4, MOST_PIECES = 16;

/* An order below 1 has no finite slope at 0, where a fuel that burns out ends up. So below a trace
 * the power gives way to a line through 0. */
static int to_the_order(graph *g, int amount, double order) {
    const int power = g_binary(g, OP_pow, amount, g_number(g, order));
    if (order >= 0 && order == floor(order)) return power;
    if (order > 1) return g_select(g, amount, g->zero, g->zero, power);
    return g_select(g, amount, g_number(g, TRACE), g_scaled(g, pow(TRACE, order - 1), amount),
                    power);
}

/* A fuel of order n < 0 burns ever faster, and has a time in proportion to Y^(1 - n) left. That
 * falls below the resolution of t long before Y is a trace. So the power is written in pieces, with
 * a switch wherever the time left has shrunk by BURNOUT_RATIO; the stepper counts its time afresh
 * from each. The pieces are one function, but for rounding. */
static int to_negative_order(graph *g, int amount, double order) {
    const double ratio = pow(BURNOUT_RATIO, 1 / (1 - order));
    const int pieces = (int)fmin(log(TRACE) / log(ratio), MOST_PIECES);
    const int above_trace = g_select(g, amount, g_number(g, TRACE), g_number(g, TRACE), amount);
    int power = to_the_order(g, amount, order);
    for (int k = pieces; k > 0; k--) {
        const double edge = pow(ratio, k);
        const int relative =
            g_binary(g, OP_pow, g_scaled(g, 1 / edge, above_trace), g_number(g, order));
        power = g_choose(g, g_unary(g, OP_heav, g_sub(g, amount, g_number(g, edge))),
                         g_scaled(g, pow(edge, order), relative), power);
    }
    return power;
}

static int mass_action(const gas *state, int product, share_list orders) {
    FOR_EACH (one, orders)
        product = g_mul(state->g, product,
                        (one->amount < 0 ? to_negative_order : to_the_order)(
                            state->g, state->fractions[one->index], one->amount));
    return product;
}

/* Converts a rate constant to mass fractions. The density scales the forward and the reverse rate
 * alike and moves no equilibrium, so it is frozen in the Jacobian. */
static constant by_mass(const gas *state, constant k, share_list orders) {
    graph *g = state->g;
    double scale = k.number;
    FOR_EACH (one, orders) scale /= pow(state->m->species.items[one->index].weight, one->amount);
    const int density = g_binary(g, OP_pow, state->density, g_number(g, total_share(orders) - 1));
    return (constant){1, g_mul(g, g_scaled(g, scale, g_frozen(g, density)), k.factor), k.exponent};
}

static int total_potential(const gas *state, share_list all) {
    int sum = state->g->zero;
    FOR_EACH (one, all)
        sum = g_add(state->g, sum, g_scaled(state->g, one->amount, state->potential[one->index]));
    return sum;
}

/* Whether the equilibrium constant stays in range as a product over the species. */
static bool is_moderate(const gas *state, const reaction *r) {
    const share_list sides[] = {r->reactants, r->products};
    double change = 0, size = 0;
    for (int side = 0; side < COUNT(sides); side++) {
        FOR_EACH (one, sides[side]) {
            if (one->amount != floor(one->amount)) return false;
            change += (side ? 1 : -1) * one->amount * state->cold_potential[one->index];
            size += one->amount * fabs(state->cold_potential[one->index]);
        }
    }
    return size < LARGEST_EXPONENT && 2 * fabs(change) < LARGEST_EXPONENT;
}

static int times_potentials(const gas *state, int product, share_list all, bool inverted) {
    graph *g = state->g;
    FOR_EACH (one, all) {
        const int own = g_unary(g, OP_exp, state->potential[one->index]);
        product = g_mul(
            g, product,
            g_binary(g, OP_pow, inverted ? g_div(g, g->one, own) : own, g_number(g, one->amount)));
    }
    return product;
}

static int value_of(graph *g, int factor, int exponent) {
    return g_mul(g, factor, g_unary(g, OP_exp, exponent));
}

/* Most reactions form their equilibrium constant as a product of one exp for each species. Where
 * that could overflow, its logarithm is added to the rate's own exponent, which avoids 0 times
 * infinity. */
static int reverse_rate(const gas *state, const reaction *r, constant k) {
    graph *g = state->g;
    const int compression =
        g_binary(g, OP_pow, state->density,
                 g_number(g, total_share(r->products) - total_share(r->reactants)));
    if (is_moderate(state, r)) {
        const int root = times_potentials(
            state, times_potentials(state, g->one, r->products, false), r->reactants, true);
        return g_mul(g, compression,
                     g_mul(g, g_mul(g, root, root), value_of(g, k.factor, k.exponent)));
    }
    const int change =
        g_sub(g, total_potential(state, r->products), total_potential(state, r->reactants));
    return value_of(g, g_mul(g, compression, k.factor),
                    g_capped(g, g_add(g, k.exponent, g_scaled(g, 2, change)), LARGEST_EXPONENT));
}

int reaction_progress(const gas *state, const reaction *r) {
    graph *g = state->g;
    constant k = forward_rate(state, r);
    if (k.number == 0 || k.factor == g->zero) return g->zero;
    k = by_mass(state, k, r->orders);
    const int forward = mass_action(state, value_of(g, k.factor, k.exponent), r->orders);
    return r->reversible
               ? g_sub(g, forward, mass_action(state, reverse_rate(state, r, k), r->products))
               : forward;
}
