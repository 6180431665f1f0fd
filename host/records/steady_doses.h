/* A steady-state dose is the last of an endless train. The schedule has one interval of that train,
 * which the stepper repeats; see kernels/events/cycles.h. */
#ifndef BIRK_RECORDS_STEADY_DOSES_H
#define BIRK_RECORDS_STEADY_DOSES_H

#include "records/planner.h"

/* For a record with an SS. `is_first` says that it is the subject's first. */
void give_steady_dose(planner *p, const cell *row, bool is_first);

#endif
