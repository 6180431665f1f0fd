/* XPPAUT's `global` statements, and `stop when`, as the stepper's events. */
#ifndef BIRK_READ_ODE_EVENTS_H
#define BIRK_READ_ODE_EVENTS_H

#include "read/ode/formula.h"

/* The events' guards and actions. */
void events_build(resolver *r);
/* How they start; for a resolver that is at the start. */
void events_start(resolver *r);

#endif
