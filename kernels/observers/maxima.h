/* Maxima over the run: of formulas, with their times (the peaks), and of each state and its
 * negative (the extrema).
 *
 * A formula is sampled along each step and held to the tolerance, like a root function, and a
 * summit between its samples is searched for. A state is a polynomial with known derivatives, for
 * which Newton's method takes far fewer evaluations. */
#ifndef BIRK_KERNELS_OBSERVERS_MAXIMA_H
#define BIRK_KERNELS_OBSERVERS_MAXIMA_H

#include "events/sampling.h"
#include "safeguards/positivity.h"

#define PEAK(k) HELD(HELD_PEAK, 2 * (k))
#define PEAK_TIME(k) HELD(HELD_PEAK, 2 * (k) + 1)

/* A value that is no number stays. Of equal ones the first counts. */
KERNEL void offer_peak(state *s, mask who, int k, real value, real t) {
    who &= unless(value <= PEAK(k)) & (PEAK(k) <= 1.0 / ZERO);
    set(who, &PEAK(k), value);
    set(who, &PEAK_TIME(k), t);
}

KERNEL void offer_peak_values(state *s, mask who, real t) {
    EACH (k, PEAKS) offer_peak(s, who, k, s->peak_values[k], t);
}

SHARED void probe_peaks(state *s, real theta) {
    model_peaks(s, go_to(s, theta), s->point, s->peak_values);
}

/* Samples the formulas up to theta = `end`, and returns the squared error of that. */
KERNEL real peaks_error(state *s, mask who, real end) {
    if (!any(who)) return ZERO;
    EACH (k, PEAKS * (ROOT_SAMPLES + 1)) s->samples[k] = ZERO;
    ROLLED for (int at = 0; at < ROOT_SAMPLES; at++) {
        probe_peaks(s, end * (at * SAMPLE_SPACING));
        keep_samples(s, s->peak_values, PEAKS, at);
    }
    return sampling_error(s, PEAKS);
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
        const mask best = inside & (bend > ROUNDING_NOISE * TERM_SIZE(k)) & (reach > highest);
        set(best, &middle, splat(start + 1));
        set(best, &highest, reach);
    }
    return middle;
}

KERNEL void climb(state *s, mask who, int k, real near, real far) {
    golden_section search = begin_search(near, far);
    ROLLED for (int round = 0; round < SUMMIT_ROUNDS; round++) {
        probe_peaks(s, search.trial);
        offer_peak_values(s, who, time_at(s, search.trial));
        narrow(&search, -item_of(s->peak_values, PEAKS, k));
    }
}

/* The value of state i on [0, end] that lies furthest towards `sign`. */
KERNEL real furthest_value(state *s, int i, double sign, real end) {
    real best = sign * s->y[i], theta = ZERO;
    ROLLED for (int at = 1; at <= 2 * DEGREE; at++) {
        const real trial = end * ((double)at / (2 * DEGREE)), value = sign * state_at(s, i, trial);
        set(value > best, &theta, trial);
        best = larger(value, best);
    }
    ROLLED for (int round = 0; round < 4; round++) {
        const derivatives d = derivatives_at(s, s->dense, i, theta);
        theta = clamp(theta - d.first / d.second, ZERO, end);
        best = larger(sign * state_at(s, i, theta), best);
    }
    return sign * best;
}

KERNEL void widen_extrema(state *s, mask who, int i, real low, real high) {
    set(who, &s->lowest[i], smaller(s->lowest[i], low));
    set(who, &s->highest[i], larger(s->highest[i], high));
}

/* For an accepted step, which peaks_error() has sampled up to `end`. */
KERNEL void track_maxima(state *s, mask who, real end) {
    const real spacing = end * SAMPLE_SPACING;
    if (!any(who)) return;
    EACH (i, EXTREMA * STATES)
        widen_extrema(s, who, i, furthest_value(s, i, -1.0, end), furthest_value(s, i, 1.0, end));
    EACH (k, PEAKS) {
        ALONG (at, ROOT_SAMPLES)
            offer_peak(s, who, k, SAMPLE(k, at), time_at(s, spacing * (double)at));
        s->summits[k] = find_summit(s, k);
    }
    ROLLED for (int k = 0; k < PEAKS; k++) {
        const real middle = item_of(s->summits, PEAKS, k);
        if (any(who & (middle > 0.0)))
            climb(s, who & (middle > 0.0), k, spacing * (middle - 1.0), spacing * (middle + 1.0));
    }
}

KERNEL void offer_present_state(state *s, mask who) {
    EACH (i, EXTREMA * STATES) widen_extrema(s, who, i, s->y[i], s->y[i]);
    if (PEAKS) model_peaks(s, s->now.t, s->y, s->peak_values);
    offer_peak_values(s, who, s->now.t);
}

KERNEL void start_maxima(state *s, mask who) {
    EACH (i, EXTREMA * STATES) {
        set(who, &s->lowest[i], NOT_A_NUMBER);
        set(who, &s->highest[i], NOT_A_NUMBER);
    }
    EACH (k, 2 * PEAKS) set(who, &HELD(HELD_PEAK, k), -1.0 / ZERO);
}

#endif
