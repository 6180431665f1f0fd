/* Figures over a run, as formulas of what the stepper has at its end.
 *
 * An integral is one more state, a count is an event, and a maximum is one of the stepper's peaks.
 */
#ifndef BIRK_MODEL_FIGURES_H
#define BIRK_MODEL_FIGURES_H

#include "model/description.h"

typedef enum {
    FIGURE_MAX,
    FIGURE_MIN,
    FIGURE_ARGMAX,
    FIGURE_ARGMIN,
    FIGURE_MEAN,
    FIGURE_INTEGRAL,
    FIGURE_COUNT,
    FIGURE_PERIOD,
    FIGURE_KINDS
} figure_kind;
extern const char *const FIGURE_NAMES[FIGURE_KINDS];
static inline bool takes_condition(figure_kind kind) { return kind >= FIGURE_COUNT; }

/* From here on, formulas may have figures. They start at the time `after`, unless that is NaN. */
void figures_open(description *d, double after);
int figure_of(description *d, figure_kind kind, int argument);
/* How often that has been called. */
int figures_asked(const description *d);
/* Adds the states that they need. No formula can be read afterwards. */
void figures_close(description *d);

#endif
