/* Turns doses, with their lags, repeats and infusions, into plain changes. */
#ifndef BIRK_RECORDS_DOSES_H
#define BIRK_RECORDS_DOSES_H

#include "records/planner.h"

/* Each state's scales with the present parameters; see model/dose_terms.h. */
const double *find_scales(const planner *p, double time);
static inline double size_in(const double *scales, int state) {
    return scales[SCALE_COUNT * state + SCALE_SIZE];
}

/* A record's own dose, yet to be given. Terms that make no sense give it an amount of NaN, which
 * ends the system. */
pending dose_of(planner *p, const cell *row);
void give(planner *p, pending dose);
/* A model that scales its default atol follows the subject's smallest dose from the first on. */
void limit_atol(planner *p, double time);

void turn_on(planner *p, double time, int state);
/* Sets a state's infusion rate to the sum of those that are running. */
void write_rate(planner *p, double time, int state);
/* Ends a state's running infusions, or with -1 drops all that is still to come. */
void drop_pending(planner *p, double time, int state);

/* Does the earliest of what is pending, at `limit` at the latest. */
void do_earliest(planner *p, double limit);
/* Does what is due before `limit`, and lets lagged doses arrive at it. `inclusive` does all. */
void do_pending(planner *p, double limit, bool inclusive);

#endif
