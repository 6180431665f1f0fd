#ifndef BIRK_CLI_BENCH_BENCH_H
#define BIRK_CLI_BENCH_BENCH_H

#include "files.h"

/* Does what a call of birk bench asks for, on this model. Returns the exit status. */
int bench_model(const invocation *call, const birk_model *model, destinations to);

#endif
