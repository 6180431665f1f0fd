/* What a system writes once it has ended: its last rows, and the columns that describe its whole
 * run, which repeat in each row. */
#ifndef BIRK_KERNELS_DRIVER_RESULTS_H
#define BIRK_KERNELS_DRIVER_RESULTS_H

#include "observers/observers.h"

KERNEL real unless_failed(const state *s, real value) {
    return pick(s->now.status <= (double)STATUS_STOPPED, value, NOT_A_NUMBER);
}

#define EACH_ROW(row, lane)                                                            \
    for (long long row = row_index(s, lane, 0),                                        \
                   end = SEVERAL_ROWS ? GREATER(next_row(s, lane), row + 1) : row + 1; \
         row < end; row++)

KERNEL void write_last_rows(state *s, mask who) {
    if (TIMED) {
        write_present_rows(s, who & (s->now.status <= (double)STATUS_STOPPED));
        while (any(who &= s->now.row < (double)s->work->times))
            write_unreached_row(s, who, next_output_time(s, who));
    } else if (RECORDS) {
        pass_over_records(s, who);
    } else {
        write_present_row(s, who, s->now.t);
    }
}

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
        put(s, ROW_START(ROW_LOWEST) + i, row, LANE(s->lowest[i], lane));
        put(s, ROW_START(ROW_HIGHEST) + i, row, LANE(s->highest[i], lane));
    }
    EACH (k, RUN_SUMMARIES)
        put(s, ROW_START(ROW_RUN_SUMMARY) + k, row,
            LANE(unless_failed(s, s->run_summaries[k]), lane));
    write_measures(s, lane, row);
}

KERNEL void write_end_sensitivities(state *s, mask who) {
    load_state(s);
    EACH_PARAMETER (p) {
        load_sensitivity(s, p);
        model_end_sensitivity(s, s->now.t, s->point, s->derivatives);
        EACH_LANE (lane, who) {
            const int first = ROW_START(ROW_END_SENSITIVITY) + parameter_of(s, p, lane);
            EACH_ROW (row, lane) {
                EACH (k, END_SENSITIVITIES)
                    put(s, first + k * SENSITIVITIES, row,
                        LANE(unless_failed(s, s->derivatives[k]), lane));
            }
        }
    }
}

/* A system that the host will run again writes only its status: an output may lie on its inputs. */
KERNEL void write_results(state *s, mask who) {
    const mask again = who & (s->now.status == (double)STATUS_RETRY);
    EACH_LANE (lane, again) put_once(s, OUTPUT_STATUS, row_index(s, lane, 0), STATUS_RETRY);
    who &= ~again;
    write_last_rows(s, who);
    if (RUN_SUMMARIES) model_run_summaries(s, s->now.t, s->y, s->run_summaries);
    EACH_LANE (lane, first_replica_in(s, who))
        EACH_ROW (row, lane) write_outcome(s, lane, row);
    if (END_SENSITIVITIES) write_end_sensitivities(s, who);
}

#endif
