/* A sparse LU with diagonal pivots in Markowitz order, as straight-line code, in the manner of KPP.
 * The diagonal comes first among the entries, and ends up inverted. */
#ifndef BIRK_BENCH_DRIVERS_SPARSE_LU_H
#define BIRK_BENCH_DRIVERS_SPARSE_LU_H

#include "batch.h"

_Static_assert(FACTORISATION_LENGTH > 0, "the Jacobian is too full for a sparse LU");

/* A longer factorisation would overflow the instruction cache, and runs from a table. */
#define MOST_UNROLLED 5000

/* One operation on x, which is the factors themselves or the unknowns. */
#define APPLY(kind, to, a, b)                            \
    x[to] = (kind) == LU_subtract ? x[to] - lu[a] * x[b] \
            : (kind) == LU_scale  ? x[to] * lu[a]        \
                                  : 1 / x[to];
#define TABLE_ROW(kind, to, a, b) {kind, to, a, b},

/* Factors diagonal I - scale J. */
static inline void factor(double *restrict lu, double diagonal, double scale,
                          const double *restrict jacobian) {
    double *x = lu;
    for (int k = 0; k < STATES; k++) lu[k] = diagonal - scale * jacobian[k];
    for (int k = STATES; k < ENTRIES; k++) lu[k] = -scale * jacobian[k];
    for (int k = ENTRIES; k < FACTOR_ENTRIES; k++) lu[k] = 0;
#if FACTORISATION_LENGTH <= MOST_UNROLLED
    FACTORISATION(APPLY)
#else
    static const int TABLE[][4] = {FACTORISATION(TABLE_ROW)};
    for (int k = 0; k < FACTORISATION_LENGTH; k++)
        APPLY(TABLE[k][0], TABLE[k][1], TABLE[k][2], TABLE[k][3])
#endif
}

static inline void substitute(const double *restrict lu, double *restrict x) { SUBSTITUTION(APPLY) }

#endif
