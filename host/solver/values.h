/* A sequence of numbers: a list, or evenly spaced on a linear or a logarithmic scale. */
#ifndef BIRK_SOLVER_VALUES_H
#define BIRK_SOLVER_VALUES_H

#include "base/scope.h"

typedef struct {
    int64_t count;
    const double *list; /* or NULL */
    bool logarithmic;
    double first, last;
    long double log_first, log_last; /* base 10, so that whole decades come out exact */
} sequence;

/* "1,2,5", "lin:A:B:N" or "log:A:B:N". Messages start with `context`. */
sequence sequence_parse(arena *memory, const char *context, const char *spec);
/* Of --at: the same, or the name of a file that has one a line. */
sequence times_parse(arena *memory, const char *spec);
bool times_are_in_file(const char *spec);
double sequence_at(const sequence *values, int64_t index);

#endif
