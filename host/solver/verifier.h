/* --verify: solves each system a second time, with Radau IIA at a much tighter tolerance, and
 * reports the difference. That shows what no step control can see, such as chaos. */
#ifndef BIRK_SOLVER_VERIFIER_H
#define BIRK_SOLVER_VERIFIER_H

#include "backend/stream.h"
#include "solver/setup.h"

/* Fails if no tolerance is much tighter than the setup's. */
void verifier_check(const setup *own);
/* The options for the reference run, and what its setup needs besides. */
birk_options *verifier_options(arena *memory, const setup *own, const char *backend_name);
void verifier_tighten(setup *reference, const setup *own);

/* A stream that runs both of these side by side. It gives the blocks of the first, with the error
 * estimate as the output after the kernel's. */
block_stream *verifier_create(arena *memory, const setup *s, block_stream *own,
                              block_stream *reference);

#endif
