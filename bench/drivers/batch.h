/* What all drivers share: the model, as model-source prints it, and a batch of its systems.
 *
 * A driver solves the systems one after another, reuses its memory, and returns nonzero once one
 * has failed. generated.py compiles each driver for each model. */
#ifndef BIRK_BENCH_DRIVERS_BATCH_H
#define BIRK_BENCH_DRIVERS_BATCH_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define ONE_LANE
#define SPECIALISED
#include "job.h"
#include "lanes/maths.h"

/* For long straight-line code that seldom runs. It compiles several times faster so, and loses
 * little. */
#define LIGHTLY_OPTIMISED __attribute__((optimize("O1", "expensive-optimizations")))

#define PROGRAM(name)                                                      \
    static inline void model_##name(const double *restrict held, double t, \
                                    const double *restrict y, double *restrict out)
#include "model.h"

_Static_assert(!ALGEBRAIC, "the drivers solve no algebraic equations");

enum { MOST_STEPS = 100000 };

typedef struct {
    int count, times;
    int band;             /* the Jacobian's half bandwidth, or STATES for a full matrix */
    const double *inputs; /* [count][VARIED] */
    const double *at;     /* [times], or NULL for one row at the end */
    double rtol, atol;
    double *results; /* [count][times][COLUMNS] */
} batch;

/* The system in hand, as the solvers' callbacks get no argument for it. */
static double held[HELD_START(HELD_END) + 1];

typedef struct {
    double t0, t1;
} interval;

static inline void hoist(void) { model_hoist(held, 0, NULL, held + HELD_START(HELD_HOIST)); }

static inline interval begin_system(const batch *b, int k, double *y) {
    double inputs[INPUTS], start[GREATER(RESULTS, PARAMETERS + STATES + 2 + EVENTS)];
    const double *times = start + PARAMETERS + STATES;
    memcpy(inputs, DEFAULT_INPUTS, sizeof inputs);
    for (int j = 0; j < VARIED; j++) inputs[VARIED_INPUTS[j]] = b->inputs[k * VARIED + j];
    model_start(held, 0, inputs, start);
    memcpy(held, start, PARAMETERS * sizeof(double));
    memcpy(y, start + PARAMETERS, STATES * sizeof(double));
    memcpy(held + HELD_START(HELD_EVENT), times + INPUT_T1 + 1, EVENTS * sizeof(double));
    hoist();
    return (interval){times[INPUT_T0], times[INPUT_T1]};
}

static inline void write_row(const batch *b, int row, double t, const double *y) {
    double aux[AUX + STATES];
    if (AUX) model_observe(held, t, y, aux);
    memcpy(b->results + (ptrdiff_t)row * COLUMNS, (double[]){COLUMN_VALUES},
           COLUMNS * sizeof(double));
}

/* Column-major, into a matrix of zeros. In banded storage the diagonal is row `diagonal_row`; else
 * that is -1. */
static inline void scatter_jacobian(double t, const double *y, double *matrix, int leading,
                                    int diagonal_row) {
    static double entries[ENTRIES];
    model_jacobian(held, t, y, entries);
    for (int k = 0; k < ENTRIES; k++) {
        const position at = POSITIONS[k];
        matrix[at.column * leading + at.row + (diagonal_row < 0 ? 0 : diagonal_row - at.column)] =
            entries[k];
    }
}

#endif
