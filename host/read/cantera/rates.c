/* Rate constants, as Cantera's documentation defines them. */
#include <math.h>

#include "expr/logic.h"
#include "read/cantera/gas.h"

static const double TINY = 1e-300;

static int at_least(graph *g, int a, double least) {
    return g_select(g, a, g_number(g, least), g_number(g, least), a);
}
static int safe_log(graph *g, int a) { return g_unary(g, OP_log, at_least(g, a, TINY)); }
static int square(graph *g, int a) { return g_mul(g, a, a); }
static int value_of(graph *g, constant k) {
    return g_mul(g, g_scaled(g, k.number, k.factor), g_unary(g, OP_exp, k.exponent));
}

static constant arrhenius_rate(const gas *state, arrhenius rate) {
    graph *g = state->g;
    return (constant){rate.factor, g->one,
                      g_sub(g, g_scaled(g, rate.power, state->log_temperature),
                            g_scaled(g, rate.activation, state->inverse_temperature))};
}

/* The concentration of colliders. Where the whole gas collides, no single species changes it much,
 * so it is frozen in the Jacobian. */
static int third_bodies(const gas *state, const reaction *r) {
    graph *g = state->g;
    int sum = g->zero;
    FOR_EACH (one, r->efficiencies)
        sum = g_add(g, sum,
                    g_scaled(g,
                             (one->amount - r->usual_efficiency) /
                                 state->m->species.items[one->index].weight,
                             state->fractions[one->index]));
    const int all =
        g_mul(g, state->density, g_add(g, sum, g_scaled(g, r->usual_efficiency, state->moles)));
    return r->usual_efficiency > 0 ? g_frozen(g, all) : all;
}

/* factor * exp(-T / scale), which a scale of 0 turns off. */
static int exp_of_temperature(const gas *state, double factor, double scale) {
    graph *g = state->g;
    return fabs(scale) < TINY
               ? g->zero
               : g_scaled(g, factor,
                          g_unary(g, OP_exp, g_scaled(g, -1 / scale, state->temperature)));
}

/* exp(-activation / T) */
static int exp_of_inverse(const gas *state, double activation) {
    return g_unary(state->g, OP_exp, g_scaled(state->g, -activation, state->inverse_temperature));
}

/* Troe's F_cent = (1 - A) exp(-T / T3) + A exp(-T / T1) + exp(-T2 / T), or Tsang's A + B T. */
static int centre_of(const gas *state, const reaction *r) {
    graph *g = state->g;
    const double *p = r->blending;
    if (r->blend == BLEND_TSANG) return g_shifted(g, p[0], g_scaled(g, p[1], state->temperature));
    const double A = p[0], T3 = p[1], T1 = p[2], T2 = p[3];
    return g_add(g,
                 g_add(g, exp_of_temperature(state, 1 - A, T3), exp_of_temperature(state, A, T1)),
                 T2 == 0 ? g->zero : exp_of_inverse(state, T2));
}

/* Troe's and the SRI blending function both give ln F, from log10 of the reduced pressure. */
static int troe_blend(const gas *state, const reaction *r, int reduced) {
    graph *g = state->g;
    const int centre = safe_log(g, centre_of(state, r)), decades = g_scaled(g, M_LOG10E, centre);
    const int offset = g_add(g, reduced, g_shifted(g, -0.4, g_scaled(g, -0.67, decades)));
    const int width = square(
        g, g_sub(g, g_shifted(g, 0.75, g_scaled(g, -1.27, decades)), g_scaled(g, 0.14, offset)));
    return g_div(g, g_mul(g, centre, width), g_add(g, width, square(g, offset)));
}

static int sri_blend(const gas *state, const reaction *r, int reduced) {
    graph *g = state->g;
    const double *p = r->blending;
    const int base = g_unary(g, OP_log,
                             g_add(g, g_scaled(g, p[0], exp_of_inverse(state, p[1])),
                                   exp_of_temperature(state, 1, p[2])));
    return g_add(g, g_div(g, base, g_shifted(g, 1, square(g, reduced))),
                 g_shifted(g, log(p[3]), g_scaled(g, p[4], state->log_temperature)));
}

static constant falloff_rate(const gas *state, const reaction *r) {
    graph *g = state->g;
    const arrhenius low = r->rates.items[0], high = r->rates.items[1];
    if (low.factor == 0 || high.factor == 0) return (constant){0, g->one, g->zero};
    const arrhenius ratio = {low.factor / high.factor, low.power - high.power,
                             low.activation - high.activation, 0};
    const int reduced = g_mul(g, third_bodies(state, r), value_of(g, arrhenius_rate(state, ratio)));
    constant k = arrhenius_rate(state, r->kind == RATE_FALLOFF ? high : low);
    k.factor = g_div(g, r->kind == RATE_FALLOFF ? reduced : g->one, g_shifted(g, 1, reduced));
    if (r->blend == BLEND_LINDEMANN) return k;
    const int blend = (r->blend == BLEND_SRI ? sri_blend : troe_blend)(
        state, r, g_scaled(g, M_LOG10E, safe_log(g, reduced)));
    k.exponent = g_add(g, k.exponent, g_frozen(g, blend));
    return k;
}

/* ln k at the pressure of rates[*next]. Moves past all the rates of that pressure, which add up. */
static int table_row(const gas *state, const reaction *r, int *next) {
    graph *g = state->g;
    const int start = *next;
    const arrhenius first = r->rates.items[start];
    int sum = g_number(g, TINY);
    for (; *next < r->rates.count && r->rates.items[*next].pressure == first.pressure; ++*next)
        sum = g_add(g, sum, value_of(g, arrhenius_rate(state, r->rates.items[*next])));
    if (*next > start + 1 || first.factor <= 0) return g_unary(g, OP_log, sum);
    return g_shifted(g, log(first.factor), arrhenius_rate(state, first).exponent);
}

static constant table_rate(const gas *state, const reaction *r) {
    graph *g = state->g;
    const int pressure = g_unary(g, OP_log, state->pressure);
    int next = 0, below = table_row(state, r, &next), value = below;
    while (next < r->rates.count) {
        const double from = log(r->rates.items[next - 1].pressure),
                     to = log(r->rates.items[next].pressure);
        const int above = table_row(state, r, &next),
                  along =
                      g_capped(g, g_scaled(g, 1 / (to - from), g_shifted(g, -from, pressure)), 1);
        value = g_select(g, pressure, g_number(g, from), value,
                         g_add(g, below, g_mul(g, along, g_sub(g, above, below))));
        below = above;
    }
    return (constant){1, g->one, value};
}

/* The first polynomials of x, mapped from [from, to] onto [-1, 1]. */
static const int *chebyshev_terms(graph *g, int x, double from, double to, int count) {
    int *terms = NEW(g->memory, int, count + 1);
    terms[0] = g->one;
    terms[1] = g_shifted(g, -(from + to) / (to - from), g_scaled(g, 2 / (to - from), x));
    for (int k = 2; k < count; k++)
        terms[k] = g_sub(g, g_mul(g, g_scaled(g, 2, terms[1]), terms[k - 1]), terms[k - 2]);
    return terms;
}

static constant chebyshev_rate(const gas *state, const chebyshev *fit) {
    graph *g = state->g;
    const int *by_temperature =
                  chebyshev_terms(g, state->inverse_temperature, 1 / fit->temperatures[0],
                                  1 / fit->temperatures[1], fit->rows),
              *by_pressure =
                  chebyshev_terms(g, g_unary(g, OP_log, state->pressure), log(fit->pressures[0]),
                                  log(fit->pressures[1]), fit->columns);
    int sum = g->zero;
    for (int i = 0; i < fit->rows; i++) {
        int row = g->zero;
        for (int j = 0; j < fit->columns; j++)
            row =
                g_add(g, row,
                      g_scaled(g, M_LN10 * fit->data.items[i * fit->columns + j], by_pressure[j]));
        sum = g_add(g, sum, g_mul(g, row, by_temperature[i]));
    }
    return (constant){1, g->one, sum};
}

constant forward_rate(const gas *state, const reaction *r) {
    if (r->kind == RATE_PLOG) return table_rate(state, r);
    if (r->kind == RATE_CHEBYSHEV) return chebyshev_rate(state, &r->fit);
    if (r->kind != RATE_ARRHENIUS) return falloff_rate(state, r);
    constant k = arrhenius_rate(state, r->rates.items[0]);
    if (r->collider) k.factor = third_bodies(state, r);
    return k;
}
