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

/* The formula's value at PEAK_TIME, and its least since. */
#define TIMED_HEIGHT(k) s->peak_marks[2 * (k)]
#define VALLEY(k) s->peak_marks[2 * (k) + 1]

/* A value that is no number stays. The time follows a peak up to its summit. Once a valley has come
 * after that, it moves only to a value that is higher by more than the errors of the two. */
KERNEL void offer_peak(state *s, mask who, int k, real value, real term_size, real t) {
    const real height = TIMED_HEIGHT(k), depth = height - VALLEY(k);
    const real errors = 2.0 * (s->work->peak_rtol * larger(term_size, magnitude(height)) +
                               smaller(s->work->peak_rtol * depth, splat(s->work->atol[STATES])));
    who &= PEAK(k) <= 1.0 / ZERO;
    const mask later = who & unless(value <= height + pick(depth > errors, errors, ZERO));
    set(who & unless(value <= PEAK(k)), &PEAK(k), value);
    set(later, &PEAK_TIME(k), t);
    set(later, &TIMED_HEIGHT(k), value);
    set(later, &VALLEY(k), value);
}

/* For a value that comes after all that have been offered. */
KERNEL void offer_next(state *s, mask who, int k, real value, real term_size, real t) {
    offer_peak(s, who, k, value, term_size, t);
    set(who & (value < VALLEY(k)), &VALLEY(k), value);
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

/* The first sample after `last` around which a parabola has a summit that may be a new height, or
 * ROOT_SAMPLES. */
KERNEL real find_summit(state *s, int k, real last) {
    real middle = splat(ROOT_SAMPLES);
    ALONG (start, ROOT_SAMPLES - 2) {
        const real before = SAMPLE(k, start), here = SAMPLE(k, start + 1),
                   after = SAMPLE(k, start + 2);
        const real bend = 2.0 * here - before - after, slope = 0.5 * (after - before),
                   reach = madd(slope, slope / (2.0 * bend), here + 0.25 * bend);
        const mask inside = (start == 0 ? slope > -1.25 * bend : here >= before) &
                            (start == ROOT_SAMPLES - 3 ? slope < 1.25 * bend : here >= after);
        const mask high = inside & (bend > ROUNDING_NOISE * TERM_SIZE(k)) & (reach > PEAK(k));
        set(high & (last < start + 1.0), &middle, smaller(splat(start + 1), middle));
    }
    return middle;
}

/* Offers formula k's samples up to its next summit, which may lie before the last of them. */
KERNEL void go_to_summit(state *s, mask who, int k, real spacing) {
    const real last = s->summits[k], middle = s->summits[k] = find_summit(s, k, last);
    ALONG (at, ROOT_SAMPLES) {
        const real value = SAMPLE(k, at);
        const mask passed = who & (last < (double)at) & (middle >= (double)at);
        if (any(passed & unless(value <= TIMED_HEIGHT(k))))
            offer_peak(s, passed, k, value, TERM_SIZE(k), time_at(s, spacing * (double)at));
        set(passed & (middle > (double)at) & (value < VALLEY(k)), &VALLEY(k), value);
    }
}

KERNEL void climb(state *s, mask who, int k, real near, real far) {
    golden_section search = begin_search(near, far);
    mask undefined = NONE;
    ROLLED for (int round = 0; round < SUMMIT_ROUNDS; round++) {
        probe_peaks(s, search.trial);
        const real value = item_of(s->peak_values, PEAKS, k);
        undefined |= unless(value <= 1.0 / ZERO);
        narrow(&search, -value);
    }
    const real height = pick(undefined, NOT_A_NUMBER, -search.least);
    EACH (j, PEAKS)
        offer_peak(s, j == k ? who & (undefined | (search.least < LARGEST)) : NONE, j, height,
                   s->peak_values[PEAKS + j], time_at(s, search.best));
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
    if (!any(who &= ~is_cycling(s))) return;
    EACH (i, EXTREMA * STATES)
        widen_extrema(s, who, i, furthest_value(s, i, -1.0, end), furthest_value(s, i, 1.0, end));
    EACH (k, PEAKS) s->summits[k] = -ONE;
    while (PEAKS && any(who)) {
        mask climbed = NONE;
        EACH (k, PEAKS) go_to_summit(s, who, k, spacing);
        ROLLED for (int k = 0; k < PEAKS; k++) {
            const real middle = item_of(s->summits, PEAKS, k);
            const mask climbing = who & (middle < (double)ROOT_SAMPLES);
            if (any(climbing))
                climb(s, climbing, k, spacing * (middle - 1.0), spacing * (middle + 1.0));
            climbed |= climbing;
        }
        who = climbed;
    }
}

KERNEL void offer_present_state(state *s, mask who) {
    who &= ~is_cycling(s);
    EACH (i, EXTREMA * STATES) widen_extrema(s, who, i, s->y[i], s->y[i]);
    if (PEAKS) model_peaks(s, s->now.t, s->y, s->peak_values);
    EACH (k, PEAKS) offer_next(s, who, k, s->peak_values[k], s->peak_values[PEAKS + k], s->now.t);
}

KERNEL void start_maxima(state *s, mask who) {
    EACH (i, EXTREMA * STATES) {
        set(who, &s->lowest[i], NOT_A_NUMBER);
        set(who, &s->highest[i], NOT_A_NUMBER);
    }
    EACH (k, 2 * PEAKS) {
        set(who, &HELD(HELD_PEAK, k), -1.0 / ZERO);
        set(who, &s->peak_marks[k], -1.0 / ZERO);
    }
}

#endif
