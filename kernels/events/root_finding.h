/* Finds the first instant of a step at which a root function leaves its mode; see "Event location"
 * in docs/mathematics.md. Samples bracket it, a search finds a grazing root between two samples,
 * and bisection narrows the bracket to neighbouring numbers. */
#ifndef BIRK_KERNELS_EVENTS_ROOT_FINDING_H
#define BIRK_KERNELS_EVENTS_ROOT_FINDING_H

#include "events/sampling.h"
#include "safeguards/positivity.h"

#define NO_ROOT 2.0 /* a theta beyond the step */

/* Evaluates the root functions at theta, and returns the lanes in which any has left its mode. */
SHARED mask probe_roots(state *s, real theta) {
    model_roots(s, go_to_with(s, theta, ROOT_STATES), s->point, s->root_values);
    mask left = NONE;
    EACH (k, ROOTS) left |= has_left(s, k, s->root_values[k]);
    return team_any(left);
}

/* Returns the first sampled theta at which one has left its mode. */
KERNEL real sample_roots(state *s) {
    real first = splat(NO_ROOT);
    EACH (k, ROOTS * (ROOT_SAMPLES + 1)) s->samples[k] = ZERO;
    ALONG (at, ROOT_SAMPLES) {
        const real theta = splat(at * SAMPLE_SPACING);
        const mask left = probe_roots(s, theta);
        if (at > 0) set(left, &first, smaller(theta, first));
        keep_samples(s, s->root_values, ROOTS, at);
    }
    return first;
}

/* How far root function k is from leaving its mode. */
KERNEL real margin(state *s, int k, real g) {
    const real mode = item_of(s->held + HELD_START(HELD_FLOOR), ROOTS, k);
    return k < FLOORS ? smaller(g - mode, mode + 1.0 - g) : pick(mode > 0.0, g, -g);
}

/* A grazing root leaves the mode and returns between two samples. It is suspected wherever the
 * parabola through three margins has its lowest point among them and comes near to 0. Sets a bit in
 * s->grazes for each such middle sample, the earliest highest. */
KERNEL mask suspect_grazes(state *s, mask who) {
    mask some = NONE;
    EACH (k, ROOTS) {
        real found = ZERO;
        ALONG (start, ROOT_SAMPLES - 2) {
            const int at = start + 1;
            const real before = margin(s, k, SAMPLE(k, at - 1)), here = margin(s, k, SAMPLE(k, at)),
                       after = margin(s, k, SAMPLE(k, at + 1));
            const real bend = before - 2.0 * here + after,
                       least = smaller(smaller(before, after), here);
            found += pick((magnitude(after - before) < 2.5 * bend) & (least < bend),
                          splat(1 << (ROOT_SAMPLES - at)), ZERO);
        }
        s->grazes[k] = found;
        some |= found > 0.0;
    }
    return who & team_any(some);
}

/* Seeks the least margin of root function k around sample `at`. Lowers `first` to any theta that it
 * meets at which one has left its mode. */
SHARED real search_graze(state *s, int k, int at, mask who, real first) {
    golden_section search =
        begin_search(splat((at - 1) * SAMPLE_SPACING), splat((at + 1) * SAMPLE_SPACING));
    ROLLED for (int round = 0; round < GRAZE_ROUNDS; round++) {
        if (!any(who)) break;
        const mask left = who & probe_roots(s, search.trial);
        set(left, &first, smaller(search.trial, first));
        who &= ~left;
        narrow(&search, margin(s, k, item_of(s->root_values, ROOTS, k)));
    }
    return first;
}

KERNEL real search_grazes(state *s, mask who, real first) {
    if (!any(who = suspect_grazes(s, who))) return first;
    ROLLED for (int k = 0; k < ROOTS; k++) {
        real grazes = item_of(s->grazes, ROOTS, k);
        ROLLED for (int at = 1; at < ROOT_SAMPLES - 1; at++) {
            const real bit = splat(1 << (ROOT_SAMPLES - at));
            const mask suspect = who & (grazes >= bit) & (first > (at - 1) * SAMPLE_SPACING);
            set(grazes >= bit, &grazes, grazes - bit);
            if (any(suspect)) first = search_graze(s, k, at, suspect, first);
        }
    }
    return first;
}

/* Returns the bracket's far end, where the root function has its new mode. */
KERNEL real bisect(state *s, mask who, real far) {
    real near = ZERO;
    ROLLED for (int round = 0; round < BISECTION_ROUNDS; round++) {
        const real middle = 0.5 * (near + far);
        if (!any(who &= (middle > near) & (middle < far))) break;
        const mask left = probe_roots(s, middle);
        set(who & left, &far, middle);
        set(who & ~left, &near, middle);
    }
    return far;
}

/* A switch whose argument is no longer a number would keep its mode unnoticed. Returns the lanes in
 * which that happens by theta, to a switch that f or a maximum then reads. */
KERNEL mask reads_undefined_switch(state *s, mask who, real theta) {
    real earliest = splat(-NO_ROOT); /* negated */
    EACH (k, SWITCHES) {
        ALONG (at, ROOT_SAMPLES)
            set(is_nan(SAMPLE(k, at)) & is_finite(MODE(k)), &earliest,
                larger(splat(-at * SAMPLE_SPACING), earliest));
    }
    if (!SWITCHES || !any(who &= (earliest = -team_largest(earliest)) <= theta)) return NONE;
    const real t = go_to(s, smaller(earliest, ONE));
    evaluate_loose_rhs(s, who, t, s->point);
    mask undefined = ~all_finite(s->trial_f, STATES);
    if (PEAKS) model_peaks(s, t, s->point, s->peak_values);
    EACH (k, PEAKS) undefined |= is_nan(s->peak_values[k]);
    return who & team_any(undefined);
}

typedef struct {
    real error; /* of the sampling; above 1, nothing else was looked for */
    real theta; /* 1 unless one was found */
    mask found, undefined;
} crossing;

KERNEL crossing find_first_crossing(state *s, mask who) {
    crossing first = {ZERO, ONE, NONE, NONE};
    if (!ROOTS || !any(who)) return first;
    const real loose = HELD(HELD_LOOSENESS, 0);
    set_loose(s, ALL, ZERO);
    real theta = sample_roots(s);
    first.error = sampling_error(s, ROOTS);
    who &= first.error <= 1.0;
    theta = search_grazes(s, who, theta);
    first.found = who & (theta <= 1.0);
    set(first.found, &first.theta, bisect(s, first.found, theta));
    first.undefined = reads_undefined_switch(s, who, first.theta);
    set_loose(s, ALL, loose);
    return first;
}

#endif
