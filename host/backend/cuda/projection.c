/* The formula is that of bench/projection.py: a multiprocessor's resident systems are bound by the
 * latency of their instructions, or by its FP64 rate. That script counts the instructions of a
 * compiled kernel. Here they are multiples of problem_cost(), fitted to those counts for each
 * layout; docs/gpu.md has the fit. */
#include "backend/cuda/projection.h"

#include <math.h>

#include "backend/code_size.h"
#include "backend/teams/team.h"

enum { MOST_RESIDENT_WARPS = 8 }; /* with 255 registers a thread */
static const double INSTRUCTION_CYCLES = 7.8, WATCHDOG_SECONDS = 2;
static const double DOUBLE_FOR_MIXED = 1.8; /* FP64 instructions */

typedef struct {
    double path;     /* warp instructions on the critical path of an attempt */
    double fp64;     /* warp instructions in FP64, for each system's attempt */
    double resident; /* systems on a multiprocessor */
} attempt_counts;

/* Only the first three rows are fitted. The others are reasoned: a thread whose arrays lie in
 * device memory waits some 200 cycles for each operation, and a library reaches a tenth of the
 * peak. */
static attempt_counts counts_of(const problem *p) {
    enum { CREW_OVERHEAD = 10000, MOST_RESIDENT_CREWS = 3, LONE = WARP * MOST_RESIDENT_WARPS };
    const team_plan *team = p->team;
    const double cost = problem_cost(p), fp64 = cost * (p->sizes.mixed ? 1 : DOUBLE_FOR_MIXED);
    const bool is_fused = p->sizes.linear != LINEAR_LIBRARY;
    if (is_fused && p->sizes.crew)
        return (attempt_counts){CREW_OVERHEAD + 0.07 * cost, 0.04 * fp64,
                                fmin(team->resident, MOST_RESIDENT_CREWS)};
    if (is_fused && team)
        return (attempt_counts){0.9 * cost, 0.27 * fp64 / team->per_block,
                                team->per_block * team->resident};
    if (is_fused && fits_in_registers(p)) return (attempt_counts){2.9 * cost, fp64 / WARP, LONE};
    if (is_fused) return (attempt_counts){25 * cost, fp64 / WARP, LONE};
    return (attempt_counts){CREW_OVERHEAD, 10 * cost / WARP, MOST_RESIDENT_CREWS};
}

/* Cycles of a multiprocessor for a warp's FP64 instruction: 1 on an A100, and 16 on a GeForce. */
static double fp64_cycles(const device *d) {
    const int capability = d->capability;
    const double fp32_lanes = capability == 60 || (capability >= 70 && capability <= 80) ? 64 : 128;
    return WARP / fp32_lanes *
           device_attribute(d, CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO);
}

static double hertz(const device *d) {
    return 1e3 * device_attribute(d, CU_DEVICE_ATTRIBUTE_CLOCK_RATE);
}

static double attempt_seconds(const device *d, const problem *p) {
    return INSTRUCTION_CYCLES * counts_of(p).path / hertz(d);
}

static double attempts_a_second(const device *d, const problem *p, int64_t systems) {
    const attempt_counts c = counts_of(p);
    const double room = c.resident * d->multiprocessors,
                 at_once = systems ? fmin((double)systems, room) : room;
    return fmin(at_once / attempt_seconds(d, p),
                d->multiprocessors * hertz(d) / (c.fp64 * fp64_cycles(d)));
}

void require_worthwhile(const device *d, const problem *laid_out, rival cpu) {
    const double cores = cpu.cores ? attempts_a_second(d, laid_out, cpu.systems) / cpu.attempts : 0;
    if (cores < cpu.cores)
        fail(BIRK_ERROR_SYSTEM,
             "%s is projected at %.*f cores for this work, against %d at hand; 'birk bench' "
             "measures both",
             d->name, cores < 10, cores, cpu.cores);
    if (laid_out->sizes.linear != LINEAR_LIBRARY &&
        attempt_seconds(d, laid_out) > WATCHDOG_SECONDS / 2 &&
        device_attribute(d, CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT))
        fail(BIRK_ERROR_SYSTEM,
             "%s drives a display, whose watchdog would end a step this long; try --linear cublas, "
             "or the CPU",
             d->name);
}
