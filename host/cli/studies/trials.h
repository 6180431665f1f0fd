/* The trials of birk selftest. Each runs on one path, and prints its errors and whether it passed.
 */
#ifndef BIRK_CLI_STUDIES_TRIALS_H
#define BIRK_CLI_STUDIES_TRIALS_H

#include "../cli.h"

typedef struct {
    const char *backend, *linear;
    const char *layout, *precision; /* on a GPU alone */
} path;

typedef struct trial trial;
struct trial {
    const char *name, *model;
    argument settings[4]; /* up to one without a name */
    double low, high;     /* of the model's parameter p */
    double accuracy, agreement;
    bool sparse_only, too_large_for_lanes, in_both_precisions, retries, summarises, on_device;
    /* Sets *passed, unless it returns a failure. */
    birk_code (*run)(const invocation *call, const trial *t, const path *on, bool *passed);
};

/* Compares a solver's state y with the model's exact solution, and with portable's results. */
birk_code try_solver(const invocation *call, const trial *t, const path *on, bool *passed);
/* Compares every number that a sweep writes with the one that portable writes. */
birk_code try_sweep(const invocation *call, const trial *t, const path *on, bool *passed);

#endif
