/* The files that a sweep's command line names, as birk bench must treat them. */
#ifndef BIRK_CLI_BENCH_FILES_H
#define BIRK_CLI_BENCH_FILES_H

#include "sides.h"

typedef struct {
    const char *table, *plot; /* where the timings go, or NULL */
    sink results;
} destinations;

/* -o and --plot are the sweep's, and are left alone, unless the command line is plainly not a
 * sweep's and they would replace nothing but earlier timings. */
destinations choose_destinations(const invocation *call);

/* Each back end reads the tables anew, so this puts a copy in the place of each that is a pipe. */
invocation with_rereadable_tables(const invocation *call);

#endif
