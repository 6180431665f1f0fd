/* From a subject's records to the schedule that the stepper follows.
 *
 * Bioavailability and lag follow the parameters, so each system has its own. */
#ifndef BIRK_RECORDS_SCHEDULE_H
#define BIRK_RECORDS_SCHEDULE_H

#include "records/timetable.h"

/* `rows` are the subject's records, and `inputs` the system's inputs, which this changes. */
void timetable_schedule(arena *scratch, const timetable *t, subject of, const cell *rows,
                        double *inputs, double *schedule);

#endif
