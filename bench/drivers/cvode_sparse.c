/* CVODE with a sparse Jacobian and an LU that is planned once, as in AMICI, pyJac and Zero-RK. */
#include "cvode.h"
#include "sparse_lu.h"

static double jacobian[ENTRIES], factors[FACTOR_ENTRIES];

/* Makes and factors I - gamma J. CVODE decides when an old Jacobian will do. */
static int linear_system(double t, handle y, handle f, handle matrix, int may_reuse, int *is_fresh,
                         double gamma, void *user, handle spare1, handle spare2, handle spare3) {
    if (!may_reuse) model_jacobian(held, t, N_VGetArrayPointer(y), jacobian);
    *is_fresh = !may_reuse;
    factor(factors, 1, gamma, jacobian);
    return 0;
}

static int set_up(linear_solver self, handle matrix) { return 0; }

static int solve(linear_solver self, handle matrix, handle x, handle b, double tolerance) {
    double *unknowns = N_VGetArrayPointer(x);
    memcpy(unknowns, N_VGetArrayPointer(b), STATES * sizeof(double));
    substitute(factors, unknowns);
    return 0;
}

/* The order of a linear solver's operations differs between releases, so ours take the places of a
 * band solver's. */
static void replace(linear_solver in, operation theirs, operation ours) {
    operation *place = in->operations;
    while (*place != theirs) place++;
    *place = ours;
}

int cvode_sparse(const batch *b) {
    static integrator c;
    if (!c.solver) {
        c = create_integrator();
        handle unused = SUNBandMatrix(STATES, 0, 0, c.context);
        linear_solver linear = SUNLinSol_Band(c.y, unused, c.context);
        replace(linear, (operation)SUNLinSolSetup_Band, (operation)set_up);
        replace(linear, (operation)SUNLinSolSolve_Band, (operation)solve);
        CVodeSetLinearSolver(c.solver, linear, unused);
        CVodeSetLinSysFn(c.solver, linear_system);
    }
    return solve_batch(c, b);
}
