/* SBML's events, in terms of the stepper's.
 *
 * The stepper fires when a root function rises to 0, and again for as long as the verdict asks it
 * to. Each firing queues the events whose triggers became true, drops those that do not persist,
 * and executes one that is due. */
#ifndef BIRK_READ_SBML_EVENTS_H
#define BIRK_READ_SBML_EVENTS_H

#include "model/scale.h"
#include "read/sbml/pending.h"
#include "read/sbml/values.h"

typedef struct {
    quantity *target;
    int value;
    int column; /* where an instance keeps the value; 0 if it is taken at the execution */
} action;

typedef struct {
    const element *is;
    int trigger, root_function;
    int delay, priority; /* NO_NODE if it has none */
    LIST(action) actions;
    pending queue;
    int due, chosen; /* in this firing */
} sbml_event;
typedef LIST(sbml_event) event_list;

/* events.c: returns what the events assign. */
effect_list add_events(symbols *s);

/* triggers.c: all of an event but what the firing decides. */
sbml_event read_event(symbols *s, const element *is, bool is_alone);

/* order.c: sets each event's `chosen` from their `due`. Returns whether chance would have to
 * decide. */
int choose_event(symbols *s, event_list events);

#endif
