/* A system's rows: one at its end, or one for each output time or observation. */
#ifndef BIRK_KERNELS_OBSERVERS_ROWS_H
#define BIRK_KERNELS_OBSERVERS_ROWS_H

#include "safeguards/positivity.h"
#include "sensitivity/vectors.h"

#define SEVERAL_ROWS (TIMED || RECORDS)

KERNEL const double *attached_to(const state *s, int lane) {
    (void)lane; /* unused where there is only one */
    return s->work->attached + (long long)LANE(s->now.system, lane) * s->work->attached_pitch;
}

KERNEL long long row_index(const state *s, int lane, long long row) {
    (void)lane;
    return (long long)LANE(s->now.system, lane) * (SEVERAL_ROWS ? s->work->times : 1) + row;
}

KERNEL long long next_row(const state *s, int lane) {
    return row_index(s, lane, (long long)LANE(s->now.row, lane));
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

/* The squared distance of y from the exact solution, which follows the aux values in s->observed.
 */
KERNEL real squared_error(state *s, vec y) {
    real sum = ZERO;
    ALONG (i, STATES) sum = madd(y[i] - s->observed[AUX + i], y[i] - s->observed[AUX + i], sum);
    return sum;
}

KERNEL void write_row_sensitivities(state *s, mask who, real t, int is_passed) {
    EACH_PARAMETER (p) {
        if (is_passed)
            load_sensitivity_at(s, p, (t - s->now.t) / s->step.h);
        else
            load_present_sensitivity(s, p);
        model_row_sensitivity(s, t, s->point, s->derivatives);
        EACH_LANE (lane, who) {
            const int first = ROW_START(ROW_SENSITIVITY) + parameter_of(s, p, lane);
            const long long row = next_row(s, lane);
            EACH (k, ROW_SENSITIVITIES)
                put(s, first + k * SENSITIVITIES, row, LANE(s->derivatives[k], lane));
        }
    }
}

/* Writes the lanes' next row from the state in s->point: the present one, or one that the attempt
 * has passed. */
KERNEL void write_row(state *s, mask who, real t, int is_passed) {
    if (ROW_SENSITIVITIES) write_row_sensitivities(s, who, t, is_passed);
    if (AUX || EXACT) model_observe(s, t, s->point, s->observed);
    const real error = EXACT ? op_sqrt(squared_error(s, s->point)) : ZERO;
    EACH_LANE (lane, first_replica_in(s, who)) {
        const long long row = next_row(s, lane);
        put_once(s, OUTPUT_TIME, row, LANE(t, lane));
        EACH (i, STATES) put(s, ROW_START(ROW_STATE) + i, row, LANE(s->point[i], lane));
        EACH (i, AUX) put(s, ROW_START(ROW_AUX) + i, row, LANE(s->observed[i], lane));
        if (EXACT) put_once(s, OUTPUT_ERROR, row, LANE(error, lane));
    }
    if (SEVERAL_ROWS) count_if(who, &s->now.row);
}

KERNEL void write_present_row(state *s, mask who, real t) {
    load_state(s);
    write_row(s, who, t, 0);
}

/* Writes the next row of lanes that were never at its time. */
KERNEL void write_unreached_row(state *s, mask who, real t) {
    EACH_LANE (lane, first_replica_in(s, who)) {
        const long long row = next_row(s, lane);
        put_once(s, OUTPUT_TIME, row, LANE(t, lane));
        put_once(s, OUTPUT_ERROR, row, LANE(NOT_A_NUMBER, lane));
        EACH (i, STATES + AUX) put(s, ROW_START(ROW_STATE) + i, row, LANE(NOT_A_NUMBER, lane));
        EACH (k, ROW_SENSITIVITIES * SENSITIVITIES)
            put(s, ROW_START(ROW_SENSITIVITY) + k, row, LANE(NOT_A_NUMBER, lane));
    }
    count_if(who, &s->now.row);
}

/* Each lane's next output time; not a number once it has none. */
KERNEL real next_output_time(const state *s, mask who) {
    real t = NOT_A_NUMBER;
    EACH_LANE (lane, who & (s->now.row < (double)s->work->times))
        LANE(t, lane) = (s->work->own_times ? attached_to(s, lane)
                                            : s->work->at)[(long long)LANE(s->now.row, lane)];
    return t;
}

/* An output time this near to a system's start or end is taken to be it: they come from
 * different formulas. */
KERNEL real time_slack(const state *s) {
    return larger(magnitude(s->now.t0), magnitude(s->now.t1)) * (4 * EPSILON);
}

/* Writes the rows of an accepted attempt that lie before the time `end`. */
KERNEL void write_passed_rows(state *s, mask who, real end) {
    while (TIMED) {
        const real t = next_output_time(s, who);
        if (!any(who &= (end - t) * direction(s) > 0.0)) return;
        go_to(s, (t - s->now.t) / s->step.h);
        write_row(s, who, t, 1);
    }
}

/* Writes the rows at the present time, from y itself, and passes over any before it. */
KERNEL void write_present_rows(state *s, mask who) {
    const real slack = pick(s->now.t == s->now.t1, time_slack(s), ZERO);
    while (TIMED) {
        const real t = next_output_time(s, who), ahead = (t - s->now.t) * direction(s);
        if (!any(who &= ahead <= slack)) return;
        const mask missed = who & (ahead < -time_slack(s));
        write_unreached_row(s, missed, t);
        write_present_row(s, who & ~missed, t);
    }
}

#endif
