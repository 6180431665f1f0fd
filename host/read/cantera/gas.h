/* A mechanism's formulas, as nodes of a graph. */
#ifndef BIRK_READ_CANTERA_GAS_H
#define BIRK_READ_CANTERA_GAS_H

#include "expr/logic.h"
#include "model/description.h"
#include "read/cantera/mechanism.h"

/* The state of the gas along the path. */
typedef struct {
    const mechanism *m;
    graph *g;
    int temperature, pressure, density;
    int moles;      /* in a kilogram */
    int *specific;  /* the same for each species */
    int *fractions; /* by mass */
    /* If not NULL, the joints of the polynomials are switches, and are listed here. They nearly
     * agree there, but a sensitivity multiplies the gap by the delay of an ignition. */
    int_list *joints;
    /* thermo.c fills in the rest. */
    int log_temperature, inverse_temperature; /* ln T and 1 / T */
    int *capacity, *enthalpy;                 /* cp / R and h / RT */
    int *potential;                           /* mu / 2RT at 1 kg/m^3 */
    double *cold_potential;                   /* its value at COLDEST */
} gas;

/* In kelvins. Below it, a rate may overflow. */
static const double COLDEST = 100;

void gas_add_thermo(gas *state);

/* number * factor * exp(exponent) */
typedef struct {
    double number;
    int factor, exponent;
} constant;
/* rates.c: with the third bodies, in units of kmol and m^3. */
constant forward_rate(const gas *state, const reaction *r);

/* progress.c: the net rate of progress, in kmol/kg/s. */
int reaction_progress(const gas *state, const reaction *r);

static inline int g_scaled(graph *g, double factor, int a) {
    return factor == 0 ? g->zero : g_mul(g, g_number(g, factor), a);
}
static inline int g_shifted(graph *g, double by, int a) { return g_add(g, g_number(g, by), a); }
static inline int g_capped(graph *g, int a, double most) {
    return g_select(g, a, g_number(g, most), a, g_number(g, most));
}

#endif
