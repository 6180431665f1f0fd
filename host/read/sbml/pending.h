/* The instances of one event that have been triggered and wait for their turn, oldest first. They
 * live in held values, so the stepper knows nothing of them. */
#ifndef BIRK_READ_SBML_PENDING_H
#define BIRK_READ_SBML_PENDING_H

#include "model/description.h"

/* An instance is a row: when it is due, then the values that it keeps. */
typedef struct {
    description *d;
    int rows, width;
    int first;  /* among the held values */
    int *cells; /* as the firing has left them so far */
} pending;

pending pending_create(description *d, int rows, int width);
/* When the next is due, before the firing. */
int pending_next_time(const pending *p);

/* Each acts where its condition is not 0. The first returns whether there was no room. */
int pending_add(pending *p, int condition, const int *row);
void pending_clear(pending *p, int condition);
/* Removes the oldest that is due, whose row it fills in. */
void pending_take(pending *p, int condition, int *row);

int pending_has_due(const pending *p);
/* Makes the cells the held values after the firing. */
void pending_store(const pending *p);

/* The lesser of two values that only events change. */
int earlier_of(graph *g, int a, int b);

#endif
