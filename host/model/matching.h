/* Gives each constraint an unknown of its own. */
#ifndef BIRK_MODEL_MATCHING_H
#define BIRK_MODEL_MATCHING_H

#include "base/scope.h"

/* `candidates` has each constraint's unknowns, the preferred ones first. Fills in each unknown's
 * constraint, or -1. Returns a constraint that is left without one, or -1. */
int match_unknowns(arena *memory, const int_list *candidates, int constraints, int *owner,
                   int unknowns);

#endif
