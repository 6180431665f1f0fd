/* A back end together with its fallback, which runs again the systems that the first gives up on.
 */
#ifndef BIRK_SOLVER_RETRIER_H
#define BIRK_SOLVER_RETRIER_H

#include "backend/stream.h"
#include "solver/setup.h"

typedef struct retrier retrier;

/* `first` came from the factory, for this problem. The fallback is made when it is first needed. */
retrier *retrier_create(arena *memory, setup *s, backend *first, backend_factory *factory,
                        const problem *p, placement where);

/* Solves the request's columns, which must include the status. */
void retrier_run(retrier *self, request *r);
/* This stream takes its settings from its own setup, and only its systems from a request. */
block_stream *retrier_stream(retrier *self);
/* How many systems the last run retried. */
int64_t retrier_count(const retrier *self);

#endif
