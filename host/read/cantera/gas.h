/* A mechanism's formulas, as nodes of a graph. */
#ifndef BIRK_READ_CANTERA_GAS_H
#define BIRK_READ_CANTERA_GAS_H

#include "model/description.h"
#include "read/cantera/mechanism.h"

/* The state of the gas along the path. */
typedef struct {
    const mechanism *m;
    graph *g;
    int temperature, pressure, density;
    int moles;     /* in a kilogram */
    int *specific; /* the same for each species */
    /* thermo.c fills in the rest. */
    int log_temperature, coldness; /* ln T and 1 / T */
    int *capacity, *enthalpy;      /* cp / R and h / RT */
    int *potential;                /* mu / RT at a concentration of 1 */
} gas;

void gas_add_thermo(gas *state);

/* rates.c: the net rate of progress, in kmol/m^3/s. */
int reaction_progress(const gas *state, const reaction *r);

static inline int g_scaled(graph *g, double factor, int a) {
    return factor == 0 ? g->zero : g_mul(g, g_number(g, factor), a);
}
static inline int g_shifted(graph *g, double by, int a) { return g_add(g, g_number(g, by), a); }

#endif
