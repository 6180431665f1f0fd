/* What birk bench prints and draws. */
#ifndef BIRK_CLI_BENCH_FINDINGS_H
#define BIRK_CLI_BENCH_FINDINGS_H

#include "sides.h"

/* By these, a table or a plot is known to be from birk bench. */
#define TABLE_MARK "backend,systems,systems_per_second,"
#define PLOT_MARK "systems in the batch"

/* What is timed, and on what. */
void print_setting(FILE *to, const comparison *c);
void print_table(FILE *to, const comparison *c, bool csv);
/* The failures, the break-even size and the verdict. */
void print_conclusions(FILE *to, const comparison *c);
void draw_rates(const comparison *c, const char *path);

#endif
