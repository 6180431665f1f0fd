/* Sensitivities beside what they should be. */
#ifndef BIRK_TESTS_DIFFERENCES_H
#define BIRK_TESTS_DIFFERENCES_H

#include "support.h"

#define TIGHT "--rtol 1e-8 --atol 1e-12 "
/* Within 100 times those. */
#define MATCHES(rows, row, column, wanted) \
    NEAR(csv_number(rows, row, column), wanted, 1e-6 * fabs((double)(wanted)) + 1e-10)

/* Each row against the central difference at rtol 1e-13, within 100 times the default tolerance. */
void expect_differences(const char *run, const char *column, const char *input, double value);

#endif
