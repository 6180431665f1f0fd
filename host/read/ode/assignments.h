/* The forms of NAME=VALUE in a statement. The values stay text. */
#ifndef BIRK_READ_ODE_ASSIGNMENTS_H
#define BIRK_READ_ODE_ASSIGNMENTS_H

#include <string.h>

#include "read/ode/source.h"

typedef struct {
    span name, formula;
} assignment;
typedef LIST(assignment) assignment_list;

static inline span rest_of(const char *at) { return (span){at, at + strlen(at)}; }

/* Returns what follows `wanted` and its blanks. */
const char *expect_mark(const source *in, const char *at, char wanted);

/* Reads one assignment, which runs to the statement's end. */
assignment read_assignment(const source *in, const char *at);
/* Reads a list of assignments, as after "par" or "init". A name without a value has no formula. */
assignment_list read_assignments(source *in, const char *at);
/* An event's "{x=0;stop}", from after the brace. */
assignment_list read_actions(source *in, const char *at);

#endif
