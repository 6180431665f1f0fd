/* --verify: solves each system a second time, with Radau IIA at a much tighter tolerance, and
 * reports the difference. That shows what no step control can see, such as chaos. A third run,
 * whose states are perturbed now and then, shows the growth of a deviation that both have lost. */
#ifndef BIRK_SOLVER_VERIFIER_H
#define BIRK_SOLVER_VERIFIER_H

#include "backend/stream.h"
#include "solver/setup.h"

typedef enum { OWN_RUN, REFERENCE_RUN, PERTURBED_RUN, VERIFIER_RUNS } verifier_run;

/* Fails if no tolerance is much tighter than the setup's. */
void verifier_check(const setup *own);
/* The options for one of the further runs, and what its setup needs besides. */
birk_options *verifier_options(arena *memory, const setup *own, const char *backend_name,
                               verifier_run run);
void verifier_tighten(setup *further, const setup *own, verifier_run run);

/* A stream that runs these side by side. It gives the blocks of the first, with the error estimate
 * as the output after the kernel's. */
block_stream *verifier_create(arena *memory, const setup *s,
                              block_stream *const runs[VERIFIER_RUNS]);

#endif
