/* What records change beside doses: parameters, compartments that are turned off, and resets. */
#ifndef BIRK_RECORDS_CHANGES_H
#define BIRK_RECORDS_CHANGES_H

#include "records/planner.h"

/* Sets p->start from the inputs as they are now. */
void find_start(const planner *p);
/* Sets a state and its sensitivities to their start values, or to 0 if it is turned off. */
void restart_state(planner *p, double time, int state, const double *start_sensitivities);

void change_parameters(planner *p, const cell *row, double time);
/* Empties a state, and keeps it so until it is turned on. */
void turn_off(planner *p, double time, int state);
/* The system starts afresh, from the parameters as they are now. What is turned off stays so. */
void reset(planner *p, double time);

#endif
