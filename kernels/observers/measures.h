/* The seven error measures of Mizerova and Tvrda's section 4, over the grid of fixed steps. */
#ifndef BIRK_KERNELS_OBSERVERS_MEASURES_H
#define BIRK_KERNELS_OBSERVERS_MEASURES_H

#include "observers/rows.h"

/* Adds the error of the lanes that have just reached a grid point. */
KERNEL void measure_error(state *s, mask who) {
    if (!MEASURED || !any(who &= s->now.t == s->step.t_end)) return;
    if (EXACT)
        model_observe(s, s->now.t, s->y, s->observed);
    else
        EACH_LANE (lane, who) {
            const double *reference =
                attached_to(s, lane) + ((long long)LANE(s->now.grid, lane) - 1) * STATES;
            EACH (i, STATES) LANE(s->observed[AUX + i], lane) = reference[i];
        }
    real square = squared_error(s, s->y), exact = ZERO;
    ALONG (i, STATES) exact = madd(s->observed[AUX + i], s->observed[AUX + i], exact);
    vec sums = s->sums;
    ONCE {
        set(who, &sums[SUM_LARGEST], larger(sums[SUM_LARGEST], square));
        set(who, &sums[SUM_PLAIN], sums[SUM_PLAIN] + op_sqrt(square));
        set(who, &sums[SUM_SQUARES], sums[SUM_SQUARES] + square);
        set(who, &sums[SUM_LARGEST_EXACT], larger(sums[SUM_LARGEST_EXACT], exact));
        set(who, &sums[SUM_SQUARES_EXACT], sums[SUM_SQUARES_EXACT] + exact);
        set(who, &sums[SUM_LAST], op_sqrt(square));
    }
}

/* A run that did not finish has none. */
KERNEL void write_measures(state *s, int lane, long long row) {
    (void)lane;
    if (!MEASURED) return;
    vec sums = s->sums;
    real total = op_sqrt(sums[SUM_SQUARES]), largest = op_sqrt(sums[SUM_LARGEST]);
    real h = span(s) / s->work->steps;
    real measures[7] = {largest,        largest / op_sqrt(sums[SUM_LARGEST_EXACT]),
                        h * total,      total / op_sqrt(sums[SUM_SQUARES_EXACT]),
                        sums[SUM_LAST], sums[SUM_PLAIN] / s->work->steps,
                        total};
    mask finished = (s->now.status == (double)STATUS_OK) & (total >= 0.0);
    UNROLLED for (int k = 0; k < 7; k++) put_once(
        s, OUTPUT_MEASURES + k, row, LANE(pick(finished, measures[k], NOT_A_NUMBER), lane));
}

#endif
