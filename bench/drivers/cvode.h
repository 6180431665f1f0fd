/* CVODE's BDF with one reused solver, whatever its linear solver is. */
#ifndef BIRK_BENCH_DRIVERS_CVODE_H
#define BIRK_BENCH_DRIVERS_CVODE_H

#include "events.h"
#include "sundials.h"

typedef struct {
    handle context, solver, y;
} integrator;

static int rhs(double t, handle y, handle f, void *user) {
    model_rhs(held, t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
    return 0;
}

static int crossings(double t, handle y, double *g, void *user) {
    evaluate_crossings(t, N_VGetArrayPointer(y), g);
    return 0;
}

static integrator create_integrator(void) {
    integrator c = {0};
    SUNContext_Create(0, &c.context);
    c.y = N_VNew_Serial(STATES, c.context);
    c.solver = CVodeCreate(CV_BDF, c.context);
    CVodeInit(c.solver, rhs, 0, c.y);
    CVodeSetMaxNumSteps(c.solver, MOST_STEPS);
    if (ROOTS) CVodeRootInit(c.solver, CROSSINGS, crossings);
    return c;
}

static int restart(integrator c, double t) {
    const int outcome = cross_roots(t, N_VGetArrayPointer(c.y));
    CVodeReInit(c.solver, t, c.y);
    return outcome;
}

static bool solve_system(integrator c, const batch *b, int k) {
    double *y = N_VGetArrayPointer(c.y);
    const interval span = begin_system(b, k, y);
    double t = span.t0;
    int outcome = restart(c, t), restarts = 0;
    for (int row = 0; row < b->times; row++) {
        const double goal = b->at ? b->at[row] : span.t1;
        /* CVODE refuses to start towards a time that is within rounding of the present. */
        while (outcome == FIRING_DONE && goal - t > 1e-15 * fabs(goal)) {
            const int flag = CVode(c.solver, goal, c.y, &t, CV_NORMAL);
            if (flag < 0 || restarts > MOST_STEPS) return false;
            if (flag != CV_ROOT_RETURN) continue;
            outcome = restart(c, t);
            restarts++;
        }
        write_row(b, k * b->times + row, t, y);
    }
    return outcome == FIRING_DONE || outcome == FIRING_STOPS;
}

static int solve_batch(integrator c, const batch *b) {
    CVodeSStolerances(c.solver, b->rtol, b->atol);
    for (int k = 0; k < b->count; k++)
        if (!solve_system(c, b, k)) return 1;
    return 0;
}

#endif
