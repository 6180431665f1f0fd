/* What a file format provides. */
#ifndef BIRK_READ_READER_H
#define BIRK_READ_READER_H

#include "base/options.h"
#include "model/description.h"
#include "read/document.h"

typedef struct {
    const birk_options *options;
    string_list stops;
    const bool *awake; /* for each input, whether to build it in though it is dormant; or NULL */
} read_options;

typedef struct {
    const char *endings[3];
    bool takes_reactor; /* the options of a mechanism */
    /* The work that serves every description. May be NULL. */
    const void *(*parse)(arena *memory, const document *file);
    /* Appends to `identity` what it took from other files. */
    description *(*describe)(arena *memory, const document *file, read_options asked,
                             text *identity);
} model_format;

extern const model_format ODE_FORMAT, CANTERA_FORMAT, SBML_FORMAT;

/* For a reader without formulas of its own: those of .ode files, over the description's names. Adds
 * the conditions to stop at. */
void adopt_formulas(description *d, string_list stops);

/* Replaces the description's columns by those of --columns. Figures start at `after`, unless that
 * is NaN. */
void choose_columns(description *d, const char *list, double after);

#endif
