/* The maxima of formulas over the run, and their times. Like guards, the formulas are sampled along
 * each step and held to the tolerance. A summit between samples is then searched for. */
#ifndef BIRK_KERNELS_DRIVER_PEAKS_H
#define BIRK_KERNELS_DRIVER_PEAKS_H

#include "events/events.h"

#define PEAK(k) s->held[HELD_PEAKS + 2 * (k)]
#define PEAK_TIME(k) s->held[HELD_PEAKS + 2 * (k) + 1]

/* A value that is no number stays. Of equal ones the first counts. */
KERNEL void offer_peak(state *s, mask who, int k, real value, real t) {
    who &= unless(value <= PEAK(k)) & (PEAK(k) <= 1.0 / ZERO);
    set(who, &PEAK(k), value);
    set(who, &PEAK_TIME(k), t);
}

/* From the values in s->result. */
KERNEL void offer_peaks(state *s, mask who, real t) {
    EACH (k, PEAKS) offer_peak(s, who, k, s->result[k], t);
}

SHARED void probe_peaks(state *s, real theta) {
    model_peaks(s, go_to(s, theta), s->point, s->result);
}

/* Up to `end`. May raise the attempt's error. */
KERNEL void sample_peaks(state *s, mask who, real end) {
    EACH (k, PEAKS * (ROOT_SAMPLES + 1)) s->samples[k] = ZERO;
    ROLLED for (int at = 0; at < ROOT_SAMPLES; at++) {
        probe_peaks(s, end * (at * SAMPLE_SPACING));
        keep_samples(s, PEAKS, at);
    }
    if (ADAPTIVE) set(who, &s->step.error, larger(sampling_error(s, PEAKS), s->step.error));
}

/* The sample around which a parabola has a summit that may be a new height, or 0. */
KERNEL real find_summit(state *s, int k) {
    real middle = ZERO, highest = PEAK(k);
    ALONG (start, ROOT_SAMPLES - 2) {
        const real before = SAMPLE(k, start), here = SAMPLE(k, start + 1),
                   after = SAMPLE(k, start + 2);
        const real bend = 2.0 * here - before - after, slope = 0.5 * (after - before),
                   reach = madd(slope, slope / (2.0 * bend), here + 0.25 * bend);
        const mask inside = (start == 0 ? slope > -1.25 * bend : here >= before) &
                            (start == ROOT_SAMPLES - 3 ? slope < 1.25 * bend : here >= after);
        const mask best = inside & (bend > ROUNDING_NOISE * GUARD_SIZE(k)) & (reach > highest);
        set(best, &middle, splat(start + 1));
        set(best, &highest, reach);
    }
    return middle;
}

/* Golden-section search, until the values no longer tell the places apart. */
KERNEL void climb(state *s, mask who, int k, real near, real far) {
    const double share = 0.3819660112501051;
    real best = near + (far - near) * share, highest = splat(-LARGEST), trial = best;
    ROLLED for (int round = 0; round < 36; round++) {
        probe_peaks(s, trial);
        offer_peaks(s, who, time_at(s, trial));
        const real value = item_of(s->result, PEAKS, k), kept = near;
        const mask better = value > highest;
        if (round > 0) near = pick(better, best, trial);
        if (round > 0) set(~better, &far, kept);
        set(better, &best, trial);
        set(better, &highest, value);
        trial = best + (far - best) * share;
    }
}

/* Of an accepted attempt that was sampled up to `end`. */
KERNEL void track_peaks(state *s, mask who, real end) {
    const real spacing = end * SAMPLE_SPACING;
    EACH (k, PEAKS) {
        ALONG (at, ROOT_SAMPLES)
            offer_peak(s, who, k, SAMPLE(k, at), time_at(s, spacing * (double)at));
        s->dips[k] = find_summit(s, k);
    }
    ROLLED for (int k = 0; k < PEAKS; k++) {
        const real middle = item_of(s->dips, PEAKS, k);
        if (any(who & (middle > 0.0)))
            climb(s, who & (middle > 0.0), k, spacing * (middle - 1.0), spacing * (middle + 1.0));
    }
}

#endif
