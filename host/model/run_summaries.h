/* Figures over a run, as formulas of what the stepper has at its end.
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

/* From here on, formulas may have figures. They start at the time `after`, unless that is NaN. */
void run_summaries_open(description *d, double after);
int run_summary_of(description *d, run_summary_kind kind, int argument);
/* How often that has been called. */
int run_summaries_asked(const description *d);
/* Adds the states that they need. No formula can be read afterwards. */
void run_summaries_close(description *d);

#endif
