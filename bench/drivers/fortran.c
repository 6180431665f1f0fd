/* RADAU5 and LSODA, as R's package deSolve ships them. */
#include "batch.h"

_Static_assert(!ROOTS, "these solvers find no switches or events");

enum { WORK = 4 * STATES * STATES + 40 * STATES + 100, SETTINGS = 20 };

static double work[WORK];
static int integers[WORK], band_in_use;

static void rhs(int *n, double *t, double *y, double *f) { model_rhs(held, *t, y, f); }

static void jacobian(int *n, double *t, double *y, int *lower, int *upper, double *matrix,
                     int *leading) {
    scatter_jacobian(*t, y, matrix, *leading, band_in_use < STATES ? band_in_use : -1);
}

/* LSODA clears the matrix itself. */
static void radau5_jacobian(int *n, double *t, double *y, int *lower, int *upper, double *matrix,
                            int *leading) {
    memset(matrix, 0, (size_t)*leading * STATES * sizeof(double));
    jacobian(n, t, y, lower, upper, matrix, leading);
}

void radau5_(), dlsoda_();

/* These builds complain through R, which is not running. A failure shows in the outcome. */
void Rprintf(void) {}
void rwarn_(void) {}
void dblepr_(void) {}
void intpr_(void) {}

static bool by_radau5(const batch *b, interval span, double *y) {
    int n = STATES, no = 0, yes = 1, lower = b->band, upper = b->band, mass_lower = 0,
        mass_upper = 0, size = WORK, outcome = 0;
    double h = 0, rtol = b->rtol, atol = b->atol;
    integers[1] = MOST_STEPS;
    radau5_(&n, rhs, &span.t0, y, &span.t1, &h, &rtol, &atol, &no, radau5_jacobian, &yes, &lower,
            &upper, NULL, &no, &mass_lower, &mass_upper, NULL, &no, work, &size, integers, &size,
            NULL, NULL, &outcome);
    return outcome == 1;
}

static bool by_lsoda(const batch *b, interval span, double *y) {
    int n = STATES, yes = 1, progress = 1, size = WORK, kind = b->band < STATES ? 4 : 1;
    integers[0] = integers[1] = b->band;
    integers[5] = MOST_STEPS;
    dlsoda_(rhs, &n, y, &span.t0, &span.t1, &yes, &b->rtol, &b->atol, &yes, &progress, &yes, work,
            &size, integers, &size, jacobian, &kind, NULL, NULL);
    return progress == 2;
}

static int solve_batch(bool integrate(const batch *, interval, double *), const batch *b) {
    band_in_use = b->band;
    for (int k = 0; k < b->count; k++) {
        double y[STATES];
        const interval span = begin_system(b, k, y);
        memset(work, 0, SETTINGS * sizeof *work);
        memset(integers, 0, SETTINGS * sizeof *integers);
        if (!integrate(b, span, y)) return 1;
        write_row(b, k, span.t1, y);
    }
    return 0;
}

int radau5(const batch *b) { return solve_batch(by_radau5, b); }
int lsoda(const batch *b) { return solve_batch(by_lsoda, b); }
