/* What a system reports: its rows, its extrema, its error measures and how it ended. */
#ifndef BIRK_KERNELS_DRIVER_OUTPUT_H
#define BIRK_KERNELS_DRIVER_OUTPUT_H

#include "sensitivity/vectors.h"

#define OUTPUT_AUX (OUTPUT_STATES + STATES)
#define OUTPUT_LOWEST (OUTPUT_AUX + AUX)
#define OUTPUT_HIGHEST (OUTPUT_LOWEST + STATES)
#define OUTPUT_ROW_SENSITIVITIES (OUTPUT_HIGHEST + STATES)
#define OUTPUT_RUN_SUMMARIES (OUTPUT_ROW_SENSITIVITIES + ROW_SENSITIVITIES * SENSITIVITIES)
#define OUTPUT_END_SENSITIVITIES (OUTPUT_RUN_SUMMARIES + RUN_SUMMARIES)
#define SEVERAL_ROWS (TIMED || RECORDS)

KERNEL const double *attached_to(const state *s, int lane) {
    (void)lane;
    return s->work->attached + (long long)LANE(s->now.system, lane) * s->work->attached_pitch;
}

KERNEL long long row_index(const state *s, int lane, double row) {
    (void)lane; /* unused where there is only one */
    return (long long)LANE(s->now.system, lane) * (SEVERAL_ROWS ? s->work->times : 1) +
           (long long)row;
}

KERNEL void put(const state *s, int output, long long row, double value) {
    column to = s->work->outputs[output];
    if (!to.base) return;
    if (output < OUTPUT_FIRST_REAL)
        *(long long *)(to.base + row * to.stride) = (long long)value;
    else
        *(double *)(to.base + row * to.stride) = value;
}

KERNEL void put_once(const state *s, int output, long long row, double value) {
    if (is_leader()) put(s, output, row, value);
}

/* The squared distance of y from the exact solution, which is in s->result after the aux values. */
KERNEL real squared_error(state *s, vec y) {
    real sum = ZERO;
    ALONG (i, STATES) sum = madd(y[i] - s->result[AUX + i], y[i] - s->result[AUX + i], sum);
    return sum;
}

KERNEL void write_row_sensitivities(state *s, mask who, real t, int is_passed) {
    EACH_SENSITIVITY (d) {
        if (is_passed)
            load_passed_sensitivity(s, d, (t - s->now.t) / s->step.h);
        else
            load_sensitivity(s, d);
        model_row_sensitivity(s, t, s->point, s->result);
        EACH_LANE (lane, who) {
            const long long row = row_index(s, lane, LANE(s->now.row, lane));
            EACH (k, ROW_SENSITIVITIES)
                put(s, OUTPUT_ROW_SENSITIVITIES + k * SENSITIVITIES + (int)d, row,
                    LANE(s->result[k], lane));
        }
    }
}

/* Writes the lanes' next row from the state in s->point: the present one, or one that the attempt
 * has passed. */
KERNEL void write_row(state *s, mask who, real t, int is_passed) {
    if (ROW_SENSITIVITIES) write_row_sensitivities(s, who, t, is_passed);
    if (AUX || EXACT) model_observe(s, t, s->point, s->result);
    real error = EXACT ? op_sqrt(squared_error(s, s->point)) : ZERO;
    EACH_LANE (lane, who) {
        long long row = row_index(s, lane, LANE(s->now.row, lane));
        put_once(s, OUTPUT_TIME, row, LANE(t, lane));
        EACH (i, STATES) put(s, OUTPUT_STATES + i, row, LANE(s->point[i], lane));
        EACH (i, AUX) put(s, OUTPUT_AUX + i, row, LANE(s->result[i], lane));
        if (EXACT) put_once(s, OUTPUT_ERROR, row, LANE(error, lane));
    }
    if (SEVERAL_ROWS) s->now.row += one_if(who);
}

KERNEL void write_present_row(state *s, mask who, real t) {
    load_state(s);
    write_row(s, who, t, 0);
}

/* Each lane's next output time; not a number once it has none. */
KERNEL real next_output_time(const state *s, mask who) {
    real t = NOT_A_NUMBER;
    EACH_LANE (lane, who & (s->now.row < (double)s->work->times))
        LANE(t, lane) = (s->work->own_times ? attached_to(s, lane)
                                            : s->work->at)[(long long)LANE(s->now.row, lane)];
    return t;
}

/* Writes the next row of lanes that were never at its time. */
KERNEL void write_unreached_row(state *s, mask who, real t) {
    EACH_LANE (lane, who) {
        long long row = row_index(s, lane, LANE(s->now.row, lane));
        put_once(s, OUTPUT_TIME, row, LANE(t, lane));
        put_once(s, OUTPUT_ERROR, row, LANE(NOT_A_NUMBER, lane));
        EACH (i, STATES + AUX) put(s, OUTPUT_STATES + i, row, LANE(NOT_A_NUMBER, lane));
        EACH (k, ROW_SENSITIVITIES * SENSITIVITIES)
            put(s, OUTPUT_ROW_SENSITIVITIES + k, row, LANE(NOT_A_NUMBER, lane));
    }
    s->now.row += one_if(who);
}

/* An output time this near to a system's start or end is taken to be it: they come from
 * different formulas. */
KERNEL real time_slack(const state *s) {
    return larger(magnitude(s->now.t0), magnitude(s->now.t1)) * (4 * EPSILON);
}

/* Writes the rows of an accepted attempt that lie before the time `end`. */
KERNEL void write_passed_rows(state *s, mask who, real end) {
    for (;;) {
        real t = next_output_time(s, who);
        who &= (end - t) * direction(s) > 0.0;
        if (!any(who)) return;
        go_to(s, (t - s->now.t) / s->step.h);
        write_row(s, who, t, 1);
    }
}

/* Writes the rows at the present time, from y itself, and passes over any before it. */
KERNEL void write_present_rows(state *s, mask who) {
    real slack = pick(s->now.t == s->now.t1, time_slack(s), ZERO);
    for (;;) {
        real t = next_output_time(s, who), ahead = (t - s->now.t) * direction(s);
        who &= ahead <= slack;
        if (!any(who)) return;
        mask missed = who & (ahead < -time_slack(s));
        write_unreached_row(s, missed, t);
        write_present_row(s, who & ~missed, t);
    }
}

/* The value on [0, end] that lies furthest towards `sign`: the best of some samples, polished by
 * Newton. */
KERNEL real furthest_value(state *s, int i, double sign, real end) {
    real best = sign * s->y[i], theta = ZERO;
    ROLLED for (int at = 1; at <= 2 * DEGREE; at++) {
        real trial = end * ((double)at / (2 * DEGREE)), value = sign * value_at(s, i, trial);
        set(value > best, &theta, trial);
        best = larger(value, best);
    }
    ROLLED for (int round = 0; round < 4; round++) {
        derivatives d = derivatives_at(s, s->fit, i, theta);
        theta = clamp(theta - d.first / d.second, ZERO, end);
        best = larger(sign * value_at(s, i, theta), best);
    }
    return sign * best;
}

KERNEL void widen_extrema(state *s, mask who, int i, real low, real high) {
    set(who, &s->lowest[i], smaller(s->lowest[i], low));
    set(who, &s->highest[i], larger(s->highest[i], high));
}

KERNEL void track_extrema(state *s, mask who, real end) {
    EACH (i, STATES)
        widen_extrema(s, who, i, furthest_value(s, i, -1.0, end), furthest_value(s, i, 1.0, end));
}

/* Adds the error at the grid point that the lanes have just reached. */
KERNEL void measure_error(state *s, mask who) {
    if (EXACT)
        model_observe(s, s->now.t, s->y, s->result);
    else
        EACH_LANE (lane, who) {
            const double *reference =
                attached_to(s, lane) + ((long long)LANE(s->now.grid, lane) - 1) * STATES;
            EACH (i, STATES) LANE(s->result[AUX + i], lane) = reference[i];
        }
    real square = squared_error(s, s->y), exact = ZERO;
    ALONG (i, STATES) exact = madd(s->result[AUX + i], s->result[AUX + i], exact);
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

/* The seven measures of Mizerova and Tvrda's section 4. A run that did not finish has none. */
KERNEL void write_measures(state *s, int lane, long long row) {
    (void)lane;
    vec sums = s->sums;
    real total = op_sqrt(sums[SUM_SQUARES]), largest = op_sqrt(sums[SUM_LARGEST]);
    real h = magnitude(s->now.t1 - s->now.t0) / s->work->steps;
    real measures[7] = {largest,        largest / op_sqrt(sums[SUM_LARGEST_EXACT]),
                        h * total,      total / op_sqrt(sums[SUM_SQUARES_EXACT]),
                        sums[SUM_LAST], sums[SUM_PLAIN] / s->work->steps,
                        total};
    mask whole = (s->now.status == (double)STATUS_OK) & (total >= 0.0);
    UNROLLED for (int k = 0; k < 7; k++)
        put_once(s, OUTPUT_MEASURES + k, row, LANE(pick(whole, measures[k], NOT_A_NUMBER), lane));
}

KERNEL real unless_failed(const state *s, real value) {
    return pick(s->now.status <= (double)STATUS_STOPPED, value, NOT_A_NUMBER);
}

KERNEL long long rows_written(const state *s, int lane) {
    (void)s, (void)lane;
    return SEVERAL_ROWS ? GREATER((long long)LANE(s->now.row, lane), 1) : 1;
}

KERNEL void write_end_sensitivities(state *s, mask who) {
    load_state(s);
    EACH_SENSITIVITY (d) {
        load_sensitivity(s, d);
        model_end_sensitivity(s, s->now.t, s->point, s->result);
        EACH_LANE (lane, who) {
            for (long long row = 0; row < rows_written(s, lane); row++) {
                EACH (k, END_SENSITIVITIES)
                    put(s, OUTPUT_END_SENSITIVITIES + k * SENSITIVITIES + (int)d,
                        row_index(s, lane, (double)row),
                        LANE(unless_failed(s, s->result[k]), lane));
            }
        }
    }
}

/* The columns that describe a whole run repeat in each of its rows. The figures are in s->result.
 */
KERNEL void write_outcome(state *s, int lane, long long row) {
    const progress *now = &s->now;
    put_once(s, OUTPUT_STATUS, row, LANE(now->status, lane));
    put_once(s, OUTPUT_STEPS, row, LANE(now->steps, lane));
    put_once(s, OUTPUT_REJECTED, row, LANE(now->rejected, lane));
    put_once(s, OUTPUT_ITERATIONS, row, LANE(now->iterations, lane));
    put_once(s, OUTPUT_FACTORISATIONS, row, LANE(now->factorisations, lane));
    put_once(s, OUTPUT_END_TIME, row, LANE(now->t, lane));
    put_once(s, OUTPUT_T0, row, LANE(now->t0, lane));
    put_once(s, OUTPUT_T1, row, LANE(now->t1, lane));
    put_once(s, OUTPUT_NEXT_STEP, row, LANE(magnitude(now->h), lane));
    EACH (i, EXTREMA * STATES) {
        put(s, OUTPUT_LOWEST + i, row, LANE(s->lowest[i], lane));
        put(s, OUTPUT_HIGHEST + i, row, LANE(s->highest[i], lane));
    }
    EACH (k, RUN_SUMMARIES)
        put(s, OUTPUT_RUN_SUMMARIES + k, row, LANE(unless_failed(s, s->result[k]), lane));
    if (MEASURED) write_measures(s, lane, row);
}

#endif
