/* What is known while one system's schedule is written. schedule.c follows the subject's records,
 * doses.c gives the doses, steady_doses.c the cycles before one, and changes.c all else. */
#ifndef BIRK_RECORDS_PLANNER_H
#define BIRK_RECORDS_PLANNER_H

#include "model/dosing.h"
#include "records/sensitivities.h"
#include "records/timetable.h"

/* A dose as it arrives. A bolus has no rate and no duration. */
typedef struct {
    double amount, lag, rate, duration;
} dose_terms;

/* What a dose leaves to be done later. */
typedef enum { DOSE_IS_GIVEN, DOSE_ARRIVES, INFUSION_ENDS } stage;
typedef struct {
    double time;
    stage is;
    const cell *row;
    dose_terms terms;
    const dose_terms *moves; /* their derivatives by each parameter of --sensitivity, or NULL */
    double repeats;          /* so far */
} pending;
typedef LIST(pending) pending_list;

typedef struct {
    arena *memory;
    const timetable *of;
    const birk_model *model;
    double t0, t1;
    double *inputs, *start, *held, *scales, *registers;
    bool *is_off;       /* for each state */
    pending_list ahead; /* in the order in which they came up */
    record_sensitivities sensitivities;
    double *schedule;
    int64_t written, observed;
    double least_amount; /* of the doses; NaN once the first has been given */
} planner;

static inline double field_of(const planner *p, const cell *row, int which) {
    return record_field(p->of->book, row, which);
}

static inline int dosed_state(const planner *p, const cell *row) {
    return (int)field_of(p, row, FIELD_CMT);
}

static inline void write_record(planner *p, double time, int kind, int index, double value) {
    double *cells = p->schedule + RECORD_CELLS * p->written++;
    cells[RECORD_TIME] = time;
    cells[RECORD_ACTION] = kind + RECORD_KINDS * index;
    cells[RECORD_VALUE] = value;
    p->observed += kind == RECORD_OBSERVE;
}

#endif
