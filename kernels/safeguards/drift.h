/* A linear invariant of the states, such as a balance of charge, drifts in single precision.
 *
 * In double precision every Newton correction keeps it to rounding. In single precision a step's
 * last correction, of up to rtol |y|, misses it by a float's rounding, and nothing damps that
 * error. It shows once the invariant's states have fallen so far that their tolerances are below
 * it. A system with a state that has done so is run again, in double precision throughout. */
#ifndef BIRK_KERNELS_SAFEGUARDS_DRIFT_H
#define BIRK_KERNELS_SAFEGUARDS_DRIFT_H

#include "linear/linear.h"

#ifdef IN_MIXED_PRECISION
/* Whether peak * weight * rtol * 2^SINGLE_DRIFT_LOG2 > 1. The upper words of numbers add as their
 * logarithms do. */
KERNEL bool is_below_drift(state *s, int i) {
    const unsigned product = (unsigned)s->single_peak[i].upper + s->weight[i].upper;
    return product > 2U * EXPONENT(0) + EXPONENT(-SINGLE_DRIFT_LOG2) - size_bits(s->work->rtol);
}

KERNEL void rerun_if_drift_shows(state *s, mask accepted) {
    if (DIFFERENTIAL < 2 || !any(accepted)) return;
    bool shows = false;
    EACH (i, DIFFERENTIAL) {
        int &peak = s->single_peak[i].upper;
        if (is_single(s)) peak = max(size_bits(s->y[i]), peak);
        shows |= is_below_drift(s, i);
    }
    if (!any(team_any(shows))) return;
    s->now.double_attempts.value = DOUBLE_THROUGHOUT;
    end_system(s, ALL, STATUS_AGAIN);
}

KERNEL void start_without_drift(state *s, mask who, mask first_run) {
    set(first_run, &s->now.double_attempts, ZERO);
    EACH (i, DIFFERENTIAL) set(who, &s->single_peak[i], ZERO);
}
#else
#define rerun_if_drift_shows(s, accepted) (void)0
#define start_without_drift(s, who, first_run) (void)0
#endif

#endif
