/* A summary whose rows fall into groups: by the values of --by, and by the times that they have.
 *
 * A figure over the run belongs to no time, and counts once for each system. */
#ifndef BIRK_STATS_GROUPS_H
#define BIRK_STATS_GROUPS_H

#include "stats/piles.h"
#include "sweep/sweep.h"

typedef struct groups groups;

typedef struct {
    double time; /* NaN for what a system has once */
    pile *piles; /* for each column */
} moment;

typedef struct {
    string_list values; /* of the names */
    int64_t failed;
    LIST(moment *) moments; /* by time, with NaN first */
} group;
typedef LIST(group *) group_list;

bool groups_are_needed(const birk_sweep *s);
groups *groups_create(arena *memory, const birk_sweep *s);
string_list groups_names(const groups *all);

/* As summary_reduce() and summary_add(). */
void groups_reduce(arena *scratch, const groups *all, const chunk *c, text *bytes);
void groups_add(groups *all, const text *bytes);

/* In the order of their first systems. */
group_list groups_found(const groups *all);
/* As summary_result(); NULL if the column does not belong to such a moment. */
const digest *groups_result(groups *all, const moment *m, int k);

#endif
