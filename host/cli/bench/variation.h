/* What birk bench varies where its command line varies nothing. */
#ifndef BIRK_CLI_BENCH_VARIATION_H
#define BIRK_CLI_BENCH_VARIATION_H

#include "../cli.h"

/* Returns an input, and sets its range. It is the first start value that is not 0, which for a
 * mechanism is the temperature, or else the end time. It is never a parameter, as nothing tells a
 * rate from a physical constant or a switch. */
const char *choose_variation(const invocation *call, const birk_model *model, double *least,
                             double *most);

#endif
