/* Follows functions of the state along a step: the root functions, and the formulas whose maxima
 * are kept. Each is sampled at nine even points of the dense output, and searched between them. */
#ifndef BIRK_KERNELS_EVENTS_SAMPLING_H
#define BIRK_KERNELS_EVENTS_SAMPLING_H

#include "events/modes.h"

#define SAMPLE(k, at) s->samples[(k) * (ROOT_SAMPLES + 1) + (at)]
#define TERM_SIZE(k) SAMPLE(k, ROOT_SAMPLES) /* the largest of the samples' */
#define SAMPLE_SPACING (1.0 / (ROOT_SAMPLES - 1))

/* `values` has `count` of them, and then the sizes of their terms. */
KERNEL void keep_samples(state *s, vec values, int count, int at) {
    EACH (k, count) {
        set_item(s->samples + k * (ROOT_SAMPLES + 1), ROOT_SAMPLES, at, values[k]);
        TERM_SIZE(k) = larger(values[count + k], TERM_SIZE(k));
    }
}

/* Holds the functions to the tolerance like states, so that they are resolved even while the states
 * are at rest. The samples' eighth difference is what a polynomial through them cannot follow. */
KERNEL real sampling_error(state *s, int count) {
    const double rtol = GREATER(s->work->rtol, 1e-10); /* the difference amplifies rounding */
    real worst = ZERO;
    EACH (k, ADAPTIVE * count) {
        real difference = SAMPLE(k, 0) + SAMPLE(k, 8) - 8.0 * (SAMPLE(k, 1) + SAMPLE(k, 7)) +
                          28.0 * (SAMPLE(k, 2) + SAMPLE(k, 6)) -
                          56.0 * (SAMPLE(k, 3) + SAMPLE(k, 5)) + 70.0 * SAMPLE(k, 4);
        worst = larger(squared(difference / root_tolerance(s, rtol, TERM_SIZE(k))), worst);
    }
    return pick(magnitude(s->step.h) > span(s) * SHORTEST_SAMPLED_STEP, team_largest(worst), ZERO);
}

/* A golden-section search for the least value between `near` and `far`. The caller evaluates at
 * `trial`, and narrows the search by that value. */
typedef struct {
    real near, far, best, least, trial;
} golden_section;
#define GOLDEN_SHARE 0.3819660112501051

KERNEL golden_section begin_search(real near, real far) {
    const real first = near + (far - near) * GOLDEN_SHARE;
    golden_section search = {near, far, near, splat(LARGEST), first};
    return search;
}

KERNEL void narrow(golden_section *search, real value) {
    const mask better = value < search->least;
    set(~better, &search->far, search->near);
    search->near = pick(better, search->best, search->trial);
    set(better, &search->best, search->trial);
    set(better, &search->least, value);
    search->trial = search->best + (search->far - search->best) * GOLDEN_SHARE;
}

#endif
