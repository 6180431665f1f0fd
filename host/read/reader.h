/* What a file format provides. */
#ifndef BIRK_READ_READER_H
#define BIRK_READ_READER_H

#include "base/options.h"
#include "model/description.h"
#include "model/dosing_needs.h"
#include "read/document.h"

typedef struct {
    const birk_options *options;
    string_list stops;
    const bool *awake; /* for each input, whether to compile it in even if it is dormant; or NULL */
    dosing_needs needs;
} read_options;

typedef struct {
    const char *endings[3];
    bool takes_reactor; /* the options of a mechanism */
    /* Does the parsing that all descriptions of one file share. May be NULL. */
    const void *(*parse)(arena *memory, const document *file);
    /* Appends to `identity` what it took from other files. */
    description *(*describe)(arena *memory, const document *file, read_options asked,
                             text *identity);
} model_format;

extern const model_format ODE_FORMAT, CANTERA_FORMAT, SBML_FORMAT;

/* Lets a format without formulas of its own use those of .ode files, over the description's names.
 * Also adds the conditions of --stop. */
void adopt_formulas(description *d, string_list stops);

/* Replaces the description's columns by those of --columns. Summaries of the run start at the time
 * `after`, unless that is NaN. */
void choose_columns(description *d, const char *list, double after);

#endif
