/* From a subject's records to the schedule that the stepper follows.
 *
 * Bioavailability and lag follow the parameters, so each system has its own. */
#ifndef BIRK_RECORDS_SCHEDULE_H
#define BIRK_RECORDS_SCHEDULE_H

#include "records/records.h"
#include "solver/setup.h"

/* Records with the options that add to them. */
typedef struct {
    const record_book *book;
    const setup *setup;
    double end;     /* of --t1, or NaN */
    bool at_end;    /* the only observation is at each system's end */
    int64_t times;  /* the most rows that a system has */
    int64_t length; /* the most cells that a schedule has */
} timetable;

timetable *timetable_create(arena *memory, const record_book *book, const setup *s);
/* Whether all systems have the same number of rows. */
static inline bool timetable_is_regular(const timetable *t) {
    return t->at_end || t->setup->work.at;
}

/* Where a subject's run starts, and an end that lies as far from it as the run is long. */
void timetable_interval(const timetable *t, subject of, double *t0, double *t1);

/* `rows` are the subject's records, and `inputs` the system's inputs, which this changes. */
void timetable_schedule(arena *scratch, const timetable *t, subject of, const cell *rows,
                        double *inputs, double *schedule);

#endif
