/* XPPAUT's `global` statements, and `stop when`, as the stepper's events. */
#ifndef BIRK_READ_ODE_EVENTS_H
#define BIRK_READ_ODE_EVENTS_H

#include "read/ode/formula.h"

/* Adds the events' root functions and actions to the description. */
void events_build(resolver *r);
/* Sets each event's mode before the start. The resolver must have `at_start` set. */
void events_start(resolver *r);

#endif
