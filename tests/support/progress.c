/* Says how far the run is, as Criterion is silent until the last one. */
#include <criterion/criterion.h>
#include <criterion/hooks.h>
#include <stdio.h>

ReportHook(POST_SUITE)(struct criterion_suite_stats *stats) {
    if (stats->tests_passed + stats->tests_failed) fprintf(stderr, "   %s\n", stats->suite->name);
}
