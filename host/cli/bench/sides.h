/* The back ends that are compared, and their timings. */
#ifndef BIRK_CLI_BENCH_SIDES_H
#define BIRK_CLI_BENCH_SIDES_H

#include "reference.h"
#include "verdict.h"

/* What becomes of a timed batch's results. Nothing reaches a disk. */
typedef enum { DROPPED, AS_CSV, SUMMARISED } sink;

typedef struct {
    double copy, kernel, failed;
    check found;
} measurement;

typedef struct {
    birk_sweep *timed, *checked; /* one and the same, unless the first makes a summary */
    const birk_solver *solver;
    const char *backend, *layout; /* the second is empty on the CPU */
    bool simulated;
    curve times; /* the stand-in's only decide how far it goes, and are never shown */
    double *seconds;
    measurement *measured;
    const char *failures; /* of the largest batch that had any, or NULL */
    uint64_t causes;
} side;

enum { MOST_SIDES = 3 };

/* The CPU comes first, and then the GPU in each layout. */
typedef struct {
    const workload *workload;
    sink results;
    double *sizes;
    size_t size_count;
    bool sizes_are_given;
    double longest; /* seconds for a batch, unless the sizes are given */
    side sides[MOST_SIDES];
    int count;
} comparison;

/* What it takes to start the driver and make a context, which a process does only once. So the
 * first call must come before all other use of a GPU, and later ones repeat its answer. */
double gpu_start_seconds(const invocation *call);

/* Opens the sides that this machine has, and says why it lacks others. */
void comparison_open(comparison *c);
void comparison_measure(comparison *c);
void comparison_close(comparison *c);

/* Fills in the curves of the GPU's sides that have been timed, and returns their number. */
int comparison_gpus(const comparison *c, curve gpus[MOST_SIDES]);
/* Whether the GPU is far less accurate than the CPU, or fails on far more systems. */
bool comparison_finds_gpu_wrong(const comparison *c);

#endif
