/* Batch drivers for RADAU5, LSODA and CVODE. peers.py compiles this behind the output of
 * model-source, and links it to the solvers as their packages ship them.
 *
 * Every driver solves `count` systems from y0 over [0, t1], reuses its memory, and returns 1 once
 * one has failed. `band` is the half bandwidth, or STATES for a full matrix. */
#include <stddef.h>
#include <string.h>

typedef struct {
    int count, band;
    const double *parameters, *y0;
    double t1, rtol, atol, *results;
} batch;

enum { MOST_STEPS = 100000, WORK = 4 * STATES * STATES + 40 * STATES + 100 };

static state current;
static double work[WORK];
static int integers[WORK];

void peer_select(const double *parameters) {
    memcpy(current.held, parameters, PARAMETERS * sizeof(double));
    hoist_parameters(&current);
}

void peer_rhs(double t, double *y, double *f) { model_rhs(&current, t, y, f); }

/* Column-major. In banded storage the diagonal is row `diagonal_row`; else that is -1. */
void peer_jacobian(double t, double *y, double *matrix, int leading, int diagonal_row) {
    model_jacobian(&current, t, y, current.jacobian);
    for (int k = 0; k < ENTRIES; k++) {
        const position at = POSITIONS[k];
        matrix[at.column * leading + at.row + (diagonal_row < 0 ? 0 : diagonal_row - at.column)] =
            current.jacobian[k];
    }
}

static double *begin_system(const batch *b, int k) {
    peer_select(b->parameters + (ptrdiff_t)k * PARAMETERS);
    return memcpy(b->results + (ptrdiff_t)k * STATES, b->y0, STATES * sizeof(double));
}

static int band_in_use;

static void fortran_rhs(int *n, double *t, double *y, double *f) { peer_rhs(*t, y, f); }

static void fortran_jacobian(int *n, double *t, double *y, int *lower, int *upper, double *matrix,
                             int *leading) {
    peer_jacobian(*t, y, matrix, *leading, band_in_use < STATES ? band_in_use : -1);
}

/* LSODA and CVODE clear the matrix themselves. */
static void radau5_jacobian(int *n, double *t, double *y, int *lower, int *upper, double *matrix,
                            int *leading) {
    memset(matrix, 0, (size_t)*leading * STATES * sizeof(double));
    fortran_jacobian(n, t, y, lower, upper, matrix, leading);
}

void radau5_(), dlsoda_();

/* These builds complain through R, which is not running. A failure shows in the outcome. */
void Rprintf(void) {}
void rwarn_(void) {}
void dblepr_(void) {}
void intpr_(void) {}

int peer_radau5(const batch *b) {
    int failed = 0;
    band_in_use = b->band;
    for (int k = 0; k < b->count && !failed; k++) {
        int n = STATES, no = 0, yes = 1, lower = b->band, upper = b->band, mass_lower = 0,
            mass_upper = 0, size = WORK, outcome = 0;
        double t = 0, t1 = b->t1, h = 0, rtol = b->rtol, atol = b->atol;
        memset(work, 0, 20 * sizeof *work);
        memset(integers, 0, 20 * sizeof *integers);
        integers[1] = MOST_STEPS;
        radau5_(&n, fortran_rhs, &t, begin_system(b, k), &t1, &h, &rtol, &atol, &no,
                radau5_jacobian, &yes, &lower, &upper, NULL, &no, &mass_lower, &mass_upper, NULL,
                &no, work, &size, integers, &size, NULL, NULL, &outcome);
        failed += outcome != 1;
    }
    return failed;
}

int peer_lsoda(const batch *b) {
    int failed = 0;
    band_in_use = b->band;
    for (int k = 0; k < b->count && !failed; k++) {
        int n = STATES, yes = 1, progress = 1, size = WORK, kind = b->band < STATES ? 4 : 1;
        double t = 0, t1 = b->t1, rtol = b->rtol, atol = b->atol;
        memset(work, 0, 20 * sizeof *work);
        memset(integers, 0, 20 * sizeof *integers);
        integers[0] = integers[1] = b->band;
        integers[5] = MOST_STEPS;
        dlsoda_(fortran_rhs, &n, begin_system(b, k), &t, &t1, &yes, &rtol, &atol, &yes, &progress,
                &yes, work, &size, integers, &size, fortran_jacobian, &kind, NULL, NULL);
        failed += progress != 2;
    }
    return failed;
}

/* SUNDIALS 7 with 32-bit indices. The wheel has no headers. */
typedef void *handle;
int SUNContext_Create(int, handle *);
handle N_VNew_Serial(int, handle), SUNDenseMatrix(int, int, handle),
    SUNBandMatrix(int, int, int, handle), CVodeCreate(int, handle);
handle SUNLinSol_Dense(handle, handle, handle), SUNLinSol_Band(handle, handle, handle);
double *N_VGetArrayPointer(handle), *SUNDenseMatrix_Data(handle), *SUNBandMatrix_Data(handle);
int SUNBandMatrix_LDim(handle), SUNBandMatrix_StoredUpperBandwidth(handle);
int CVodeInit(handle, int (*)(double, handle, handle), double, handle),
    CVodeReInit(handle, double, handle), CVodeSStolerances(handle, double, double);
int CVodeSetLinearSolver(handle, handle, handle),
    CVodeSetJacFn(handle, int (*)(double, handle, handle, handle)),
    CVodeSetMaxNumSteps(handle, long);
int CVode(handle, double, handle, double *, int);

static int cvode_rhs(double t, handle y, handle f) {
    peer_rhs(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
    return 0;
}

static int cvode_jacobian(double t, handle y, handle f, handle matrix) {
    if (band_in_use < STATES)
        peer_jacobian(t, N_VGetArrayPointer(y), SUNBandMatrix_Data(matrix),
                      SUNBandMatrix_LDim(matrix), SUNBandMatrix_StoredUpperBandwidth(matrix));
    else
        peer_jacobian(t, N_VGetArrayPointer(y), SUNDenseMatrix_Data(matrix), STATES, -1);
    return 0;
}

static handle create_cvode(int band, handle *y) {
    enum { BDF = 2 };
    handle context = NULL;
    SUNContext_Create(0, &context);
    *y = N_VNew_Serial(STATES, context);
    handle solver = CVodeCreate(BDF, context),
           matrix = band < STATES ? SUNBandMatrix(STATES, band, band, context)
                                  : SUNDenseMatrix(STATES, STATES, context);
    CVodeInit(solver, cvode_rhs, 0, *y);
    CVodeSetLinearSolver(
        solver, (band < STATES ? SUNLinSol_Band : SUNLinSol_Dense)(*y, matrix, context), matrix);
    CVodeSetJacFn(solver, cvode_jacobian);
    CVodeSetMaxNumSteps(solver, MOST_STEPS);
    return solver;
}

int peer_cvode(const batch *b) {
    enum { TO_THE_END = 1 };
    static handle solver, y;
    if (!solver) solver = create_cvode(b->band, &y);
    int failed = 0;
    band_in_use = b->band;
    for (int k = 0; k < b->count && !failed; k++) {
        double t = 0, *result = begin_system(b, k);
        memcpy(N_VGetArrayPointer(y), result, STATES * sizeof(double));
        CVodeReInit(solver, 0, y);
        CVodeSStolerances(solver, b->rtol, b->atol);
        failed += CVode(solver, b->t1, y, &t, TO_THE_END) < 0;
        memcpy(result, N_VGetArrayPointer(y), STATES * sizeof(double));
    }
    return failed;
}
