/* Files of cases, one JSON object a line: a model, its options, and what its rows must show. */
#ifndef BIRK_TESTS_CASES_H
#define BIRK_TESTS_CASES_H

#include "support.h"

#define TIGHT "--rtol 1e-9 --atol 1e-12 "

/* Each value must be within these bounds, with the status ok; with "may_fail" a failure will do.
 * A case may have its own "rtol" and "atol". Returns how many cases there were. */
int check_cases(const char *file, const char *backend, const char *options, double relative,
                double absolute);

#endif
