/* Checks records against the options, and finds how much room their schedules take. */
#ifndef BIRK_RECORDS_TIMETABLE_H
#define BIRK_RECORDS_TIMETABLE_H

#include "records/records.h"
#include "solver/setup.h"

/* Records with the options that add to them. */
typedef struct {
    const record_book *book;
    const setup *setup;
    double end;       /* of --t1, or NaN */
    bool at_end;      /* the only observation is at each system's end */
    bool looks_ahead; /* between records a parameter has the next one's value */
    int64_t times;    /* the most rows that a system has */
    int64_t length;   /* the most cells that a schedule has */
} timetable;

/* Also tells the setup what the records need of the model, and what to warn of. */
timetable *timetable_create(arena *memory, const record_book *book, setup *s);
/* Whether all systems have the same number of rows. */
static inline bool timetable_is_regular(const timetable *t) {
    return t->at_end || t->setup->work.at;
}

/* The last time of a subject's run. */
double timetable_end(const timetable *t, subject of);
/* Where a subject's run starts, and an end that lies as far from it as the run, or a steady-state
 * dose's cycle, is long. */
void timetable_interval(const timetable *t, subject of, double *t0, double *t1);

#endif
