/* A model and a command that several suites of this folder use. */
#ifndef BIRK_TESTS_SWEEP_FIXTURES_H
#define BIRK_TESTS_SWEEP_FIXTURES_H

#include "support.h"

/* y ends as a, with no error. */
#define COPY "par a=0,b=0\ny'=0*sqrt(a+100)\ninit y=a\n@ total=1"

/* A sweep of 40 chunks. */
#define RUN                                                                                     \
    "birk sweep $EXAMPLES/rober.ode --backend cpu --vary k1=loguniform:0.01:1 --samples 20000 " \
    "--chunk 500 "

/* The number of ranks follows. */
#define MPIRUN "ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --oversubscribe -n "

#endif
