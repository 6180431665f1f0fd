/* NASA's polynomials (McBride, Zehe and Gordon, NASA/TP-2002-211556). */
#include <math.h>

#include "expr/logic.h"
#include "read/cantera/gas.h"

/* A property is a sum of 1, T^-2, T^-1, ln T / T, ln T, and T to T^4, each with its factor. */
enum {
    BY_ONE,
    BY_INVERSE_SQUARE,
    BY_INVERSE,
    BY_LOG_OVER_T,
    BY_LOG,
    BY_POWER,
    TERMS = BY_POWER + 4
};
typedef struct {
    double of[TERMS];
} series;
typedef series property(const species *s, const double *a);

static series capacity(const species *s, const double *a) {
    (void)s;
    return (series){{a[2], a[0], a[1], 0, 0, a[3], a[4], a[5], a[6]}};
}

static series enthalpy(const species *s, const double *a) {
    (void)s;
    return (series){{a[2], -a[0], a[7], a[1], 0, a[3] / 2, a[4] / 3, a[5] / 4, a[6] / 5}};
}

static series potential(const species *s, const double *a) {
    const double standard = log(GAS_CONSTANT / (s->reference_pressure * s->weight));
    series whole = {{a[2] - a[8] + standard, -a[0] / 2, a[7] + a[1], a[1], 1 - a[2], -a[3] / 2,
                     -a[4] / 6, -a[5] / 12, -a[6] / 20}};
    for (int k = 0; k < TERMS; k++) whole.of[k] /= 2;
    return whole;
}

static int series_at(graph *g, series factors, int temperature) {
    const int inverse = g_div(g, g->one, temperature), logarithm = g_unary(g, OP_log, temperature);
    int terms[TERMS] = {g->one,    g_mul(g, inverse, inverse),
                        inverse,   g_mul(g, logarithm, inverse),
                        logarithm, temperature},
        sum = g->zero;
    for (int k = BY_POWER + 1; k < TERMS; k++) terms[k] = g_mul(g, terms[k - 1], temperature);
    for (int k = 0; k < TERMS; k++) sum = g_add(g, sum, g_scaled(g, factors.of[k], terms[k]));
    return sum;
}

/* The outer ranges go on beyond their ends. */
static int property_at(const gas *state, property *of, const species *s, int temperature) {
    graph *g = state->g;
    int value = series_at(g, of(s, s->ranges.items[s->ranges.count - 1].a), temperature);
    for (int k = s->ranges.count - 2; k >= 0; k--) {
        const int joint = g_number(g, s->ranges.items[k].up_to),
                  below = state->joints ? g_at_most(g, temperature, joint)
                                        : g_binary(g, OP_up_to, temperature, joint);
        if (state->joints && depends(g, below) & ON_PATH) PUSH(g->memory, *state->joints, below);
        value = g_choose(g, below, series_at(g, of(s, s->ranges.items[k].a), temperature), value);
    }
    return value;
}

void gas_add_thermo(gas *state) {
    graph *g = state->g;
    const int count = state->m->species.count, temperature = state->temperature;
    state->log_temperature = g_unary(g, OP_log, temperature);
    state->inverse_temperature = g_div(g, g->one, temperature);
    state->capacity = NEW(g->memory, int, count);
    state->enthalpy = NEW(g->memory, int, count);
    state->potential = NEW(g->memory, int, count);
    state->cold_potential = NEW(g->memory, double, count);
    for (int k = 0; k < count; k++) {
        const species *s = &state->m->species.items[k];
        const int cold = property_at(state, potential, s, g_number(g, COLDEST));
        state->capacity[k] = property_at(state, capacity, s, temperature);
        state->enthalpy[k] = property_at(state, enthalpy, s, temperature);
        state->potential[k] = property_at(state, potential, s, temperature);
        state->cold_potential[k] = node_at(g, cold)->value;
    }
}
