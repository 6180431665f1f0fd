/* A model's switches and events, for a solver that finds the roots of given functions. The modes
 * are those of kernels/events/modes.h. */
#ifndef BIRK_BENCH_DRIVERS_EVENTS_H
#define BIRK_BENCH_DRIVERS_EVENTS_H

#include "batch.h"

/* A floor can leave its mode on either side, so it has two functions. */
enum { CROSSINGS = ROOTS + FLOORS };

static double *const modes = held + HELD_START(HELD_FLOOR);

/* A solver takes 0 for neither side, but to the model it is the upper one. */
static inline double signed_value(double g) { return g == 0 ? 1e-100 : g; }

static inline void evaluate_crossings(double t, const double *y, double *out) {
    double g[2 * ROOTS + 1];
    model_roots(held, t, y, g);
    for (int k = 0; k < ROOTS; k++) out[k] = signed_value(k < FLOORS ? g[k] - modes[k] : g[k]);
    for (int k = 0; k < FLOORS; k++) out[ROOTS + k] = signed_value(g[k] - modes[k] - 1);
}

/* Takes up the modes of this state, and returns whether an event is to fire. */
static inline bool read_modes(double t, const double *y) {
    double g[2 * ROOTS + 1], *firing = held + HELD_START(HELD_FIRING);
    bool fires = false;
    held[HELD_START(HELD_LOOSENESS)] = 1;
    model_roots(held, t, y, g);
    held[HELD_START(HELD_LOOSENESS)] = 0;
    for (int k = 0; k < ROOTS; k++) {
        const double mode = k < FLOORS ? floor(g[k]) : op_heav(g[k]);
        if (k >= SWITCHES) fires |= (firing[k - SWITCHES] = mode > modes[k]) != 0;
        modes[k] = mode;
    }
    return fires;
}

/* Fires the events that are due, and those that they set off. Returns one of the FIRING_ codes. */
static inline int cross_roots(double t, double *y) {
    int outcome = FIRING_DONE;
    for (int round = 0; ROOTS && (read_modes(t, y) || outcome == FIRING_GOES_ON); round++) {
        double fired[GREATER(RESULTS, STATES + PARAMETERS + 1)] = {0};
        if (round > EVENTS + CASCADE) return FIRING_OVERFLOWS;
        model_fire(held, t, y, fired);
        memcpy(y, fired, STATES * sizeof(double));
        memcpy(held, fired + STATES, PARAMETERS * sizeof(double));
        hoist();
        outcome = (int)fired[STATES + PARAMETERS];
        if (outcome != FIRING_DONE && outcome != FIRING_GOES_ON) break;
    }
    return outcome;
}

#endif
