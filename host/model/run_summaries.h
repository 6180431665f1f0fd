/* Summaries of a run, such as max(x) or mean(x), as formulas of what the stepper holds at the run's
 * end.
 *
 * An integral is one more state, a count is an event, and a maximum is one of the stepper's peaks.
 */
#ifndef BIRK_MODEL_RUN_SUMMARIES_H
#define BIRK_MODEL_RUN_SUMMARIES_H

#include "model/description.h"

typedef enum {
    RUN_MAX,
    RUN_MIN,
    RUN_ARGMAX,
    RUN_ARGMIN,
    RUN_MEAN,
    RUN_INTEGRAL,
    RUN_COUNT,
    RUN_PERIOD,
    RUN_SUMMARY_KINDS
} run_summary_kind;
extern const char *const RUN_SUMMARY_NAMES[RUN_SUMMARY_KINDS];
static inline bool takes_condition(run_summary_kind kind) { return kind >= RUN_COUNT; }

/* Allows summaries in the formulas that are read from now on. They cover the run from the time
 * `after`, or all of it if that is NaN. */
void run_summaries_open(description *d, double after);
int run_summary_of(description *d, run_summary_kind kind, int argument);
/* Returns how often run_summary_of() has been called. */
int run_summaries_asked(const description *d);
/* Adds the states that the summaries need. No formula can be read afterwards. */
void run_summaries_close(description *d);
/* For each summary, whether it reads no state, integral or time of a peak, but only heights and
 * counts. */
bool *run_summaries_are_plain(const description *d, arena *memory);

#endif
