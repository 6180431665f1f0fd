/* Columns whose formulas use the names of --noise.
 *
 * The stepper never sees a noise. Such a formula is cut where its noise ends: the stepper gives the
 * parts below the cut as further columns, the operands, and the host works out the rest for each
 * row. So noise changes no step, and needs nothing of a back end. */
#ifndef BIRK_MODEL_NOISY_COLUMNS_H
#define BIRK_MODEL_NOISY_COLUMNS_H

#include "codegen/program.h"
#include "model/description.h"

typedef struct noisy_columns {
    string_list settings; /* each as NAMES=SPEC */
    string_list names;    /* of the noises, in that order */
    /* Both are places among the model's columns. For a noisy one the stepper writes 0, or NaN where
     * the row has no values. */
    int_list noisy, operands;
    programs code; /* PROGRAM_start gives the noisy columns from the noises and then the operands */
} noisy_columns;

/* Lets formulas use the names that these settings of --noise have. Returns NULL without any. */
noisy_columns *noisy_columns_open(arena *memory, description *d, string_list settings);
/* Cuts the formulas, once the columns are chosen. */
void noisy_columns_close(arena *memory, description *d, noisy_columns *all);

#endif
