/* Runs the cases of tests/reference/trust-sweeps.jsonl. */
#ifndef BIRK_TESTS_SWEEPS_H
#define BIRK_TESTS_SWEEPS_H

#include "support.h"

typedef struct {
    double rtol, atol;
} tolerances;
#define DEFAULT_TOLERANCES ((tolerances){1e-6, 1e-10})

/* In place of a topic: the sample for the back ends that compile a kernel for each model. */
#define COMPILED NULL

/* Each system of each case of the topic must be right, or fail where the case
 * says. With BIRK_TEST_MARGINS set, it prints each case's largest error as a share of that bound.
 */
void check_sweeps(const char *topic, const char *options, tolerances given);

#endif
