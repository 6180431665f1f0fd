/* NASA's polynomials (McBride, Zehe and Gordon, NASA/TP-2002-211556). */
#include <math.h>

#include "model/logic.h"
#include "read/cantera/gas.h"

/* What each coefficient multiplies. */
typedef struct {
    int of[NASA_TERMS];
} basis;

static int combine(graph *g, const thermo_range *range, const basis *terms) {
    int sum = g->zero;
    for (int k = 0; k < NASA_TERMS; k++)
        if (terms->of[k] != g->zero) sum = g_add(g, sum, g_scaled(g, range->a[k], terms->of[k]));
    return sum;
}

/* The outer ranges go on beyond their ends. */
static int property(const gas *state, const species *s, const basis *terms) {
    graph *g = state->g;
    int value = combine(g, &s->ranges.items[s->ranges.count - 1], terms);
    for (int k = s->ranges.count - 2; k >= 0; k--)
        value = g_select(g, state->temperature, g_number(g, s->ranges.items[k].up_to),
                         combine(g, &s->ranges.items[k], terms), value);
    return value;
}

static void make_bases(const gas *state, basis *capacity, basis *enthalpy, basis *gibbs) {
    graph *g = state->g;
    const int cold = state->coldness, colder = g_mul(g, cold, cold),
              logarithm = state->log_temperature;
    basis entropy = {{g_scaled(g, -0.5, colder), g_neg(g, cold), logarithm, [7] = g->zero, g->one}};
    *capacity = (basis){{colder, cold, g->one, [7] = g->zero, g->zero}};
    *enthalpy = (basis){{g_neg(g, colder), g_mul(g, logarithm, cold), g->one, [7] = cold, g->zero}};
    for (int power = 1; power <= 4; power++) {
        const int term = capacity->of[2 + power] =
            g_mul(g, capacity->of[1 + power], state->temperature);
        enthalpy->of[2 + power] = g_scaled(g, 1.0 / (power + 1), term);
        entropy.of[2 + power] = g_scaled(g, 1.0 / power, term);
    }
    for (int k = 0; k < NASA_TERMS; k++) gibbs->of[k] = g_sub(g, enthalpy->of[k], entropy.of[k]);
}

void gas_add_thermo(gas *state) {
    graph *g = state->g;
    const int count = state->m->species.count;
    basis capacity, enthalpy, gibbs;
    state->log_temperature = g_unary(g, OP_log, state->temperature);
    state->coldness = g_div(g, g->one, state->temperature);
    state->capacity = NEW(g->memory, int, count);
    state->enthalpy = NEW(g->memory, int, count);
    state->potential = NEW(g->memory, int, count);
    make_bases(state, &capacity, &enthalpy, &gibbs);
    for (int k = 0; k < count; k++) {
        const species *s = &state->m->species.items[k];
        state->capacity[k] = property(state, s, &capacity);
        state->enthalpy[k] = property(state, s, &enthalpy);
        state->potential[k] =
            g_add(g, property(state, s, &gibbs),
                  g_shifted(g, log(GAS_CONSTANT / s->reference_pressure), state->log_temperature));
    }
}
