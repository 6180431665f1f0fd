/* A finished summary as a table, with a row for each group, time and value. */
#ifndef BIRK_STATS_REPORT_H
#define BIRK_STATS_REPORT_H

#include "stats/summary.h"

row_block summary_report(arena *memory, summary *all, layout *columns);

#endif
