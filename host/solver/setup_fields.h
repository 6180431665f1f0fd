/* What setup.c, method.c and steady.c fill in together. */
#ifndef BIRK_SOLVER_SETUP_FIELDS_H
#define BIRK_SOLVER_SETUP_FIELDS_H

#include "backend/backend.h"
#include "base/options.h"
#include "model/dosing_needs.h"

typedef struct {
    arena *memory;
    const birk_model *model; /* with the options that shape it */
    const birk_options *options;
    linear_solver linear; /* as asked for */
    problem problem;
    job work;           /* all but the columns and the count */
    double *inputs;     /* the defaults, with what was set */
    bool *set;          /* for each input */
    bool *given;        /* set, or bound by the caller */
    bool *awake;        /* room for setup_complete() */
    double *settling;   /* behind that of `work`, or NULL */
    double *start;      /* room for model_start_into() */
    dosing_needs needs; /* of the records, for setup_complete() */
    text notes;
} setup;

#endif
