/* A system's f and dense Jacobian, for a solver that is driven from Python. */
#include "batch.h"

void select_system(const double *inputs, double *y) {
    begin_system(&(batch){.inputs = inputs}, 0, y);
}
void rhs(double t, const double *y, double *f) { model_rhs(held, t, y, f); }
void jacobian(double t, const double *y, double *matrix) {
    scatter_jacobian(t, y, matrix, STATES, -1);
}
