/* CVODE with its own dense or banded LU. */
#include "cvode.h"

static int dense_jacobian(double t, handle y, handle f, handle matrix, void *user, handle spare1,
                          handle spare2, handle spare3) {
    scatter_jacobian(t, N_VGetArrayPointer(y), SUNDenseMatrix_Data(matrix), STATES, -1);
    return 0;
}

static int banded_jacobian(double t, handle y, handle f, handle matrix, void *user, handle spare1,
                           handle spare2, handle spare3) {
    scatter_jacobian(t, N_VGetArrayPointer(y), SUNBandMatrix_Data(matrix),
                     SUNBandMatrix_LDim(matrix), SUNBandMatrix_StoredUpperBandwidth(matrix));
    return 0;
}

int cvode_dense(const batch *b) {
    static integrator c;
    if (!c.solver) {
        c = create_integrator();
        const bool banded = b->band < STATES;
        handle matrix = banded ? SUNBandMatrix(STATES, b->band, b->band, c.context)
                               : SUNDenseMatrix(STATES, STATES, c.context);
        CVodeSetLinearSolver(
            c.solver, (banded ? SUNLinSol_Band : SUNLinSol_Dense)(c.y, matrix, c.context), matrix);
        CVodeSetJacFn(c.solver, banded ? banded_jacobian : dense_jacobian);
    }
    return solve_batch(c, b);
}
