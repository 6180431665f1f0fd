/* --verify: solves each system a second time, with Radau IIA at a much tighter tolerance, and
 * reports the difference. That shows what no step control can see, such as chaos. */
#ifndef BIRK_SOLVER_VERIFIER_H
#define BIRK_SOLVER_VERIFIER_H

#include "solver/solver.h"

verifier *verifier_create(birk_solver *solver);
/* Once the solver has its back end. */
void verifier_prepare(verifier *v);
/* In place of solver_solve(). */
void verifier_run(verifier *v, const request *whole);

#endif
