/* A model, ready for any back end. */
#ifndef BIRK_MODEL_MODEL_H
#define BIRK_MODEL_MODEL_H

#include "birk/model.h"
#include "codegen/program.h"
#include "lu/symbolic.h"
#include "model/description.h"

typedef struct {
    birk_function rhs, jacobian;
    void *user;
} callbacks;

struct birk_model {
    arena *memory;
    const char *name, *text;
    const char *identity;          /* what else decides the results, for a resumed run to compare */
    const struct reading *reading; /* how to read it again; see read/reading.h */
    bool is_outline;               /* it has no Jacobian, and cannot be solved as it is */
    string_list lists[BIRK_WARNINGS + 1];

    /* The fields of this group are copies of those in the description. */
    const input *inputs;
    name_table input_names, state_names, value_names;
    string_list why_fixed; /* for each value */
    const double *defaults;
    const int *flags;
    conflict_list conflicts;
    const double *atol; /* for each state, then for all */
    column_list columns;
    int drawn;
    const char *about;
    string_list cautions, event_places;
    bool has_chosen_columns, stops, needs_end, exact_case;

    shape sizes;             /* the fields that the method does not decide */
    bool is_polynomial;      /* f, in the states */
    bool has_exact_jacobian; /* from formulas, of which no part is frozen */
    programs code;
    programs effective; /* its PROGRAM_start gives the named inputs' values, t0 and t1 */
    position *positions;
    bool *feeds_back;      /* for each state: whether a rate depends on it */
    bool *plain_summaries; /* for each summary of a run; see run_summaries_are_plain() */
    symbolic_lu lu;
    callbacks functions;
    int_list sensitivity_inputs;
    int_list carried; /* the held values that are part of each sensitivity vector */
    int_list partial_table;
    const struct dosing *dosing;       /* if it takes records */
    const struct noisy_columns *noise; /* with --noise */
};

/* Writes the report of `birk check`. The model must not be an outline. */
void model_describe(text *out, const birk_model *model);

/* The column names of the stepper's own outputs, unless the model uses a name itself. */
extern const char *const OWN_OUTPUTS[OUTPUT_STATES];

/* The input with this name, or -1. */
int model_find_input(const birk_model *model, const char *name);
/* The same, but fails with a message that starts with `context`. */
int model_input(arena *memory, const birk_model *model, const char *name, const char *context);
/* Why a name that the model knows is no input; NULL for an unknown one. */
const char *model_why_no_input(arena *memory, const birk_model *model, const char *name);
/* An input's name as a column of the results: "mu", "y1(0)", "t1". */
const char *model_input_name(arena *memory, const birk_model *model, int input);
/* The state whose start value this named input is, or -1. */
int model_state_started_by(const birk_model *model, int input);
/* birk's own name for something, with underscores in front until the model does not have it. */
const char *model_free_name(arena *memory, const birk_model *model, const char *name);

static inline int model_time_input(const birk_model *model, int which) {
    return model->sizes.named + which;
}

/* Gives an input a value, in an array that started as the defaults. */
void model_set_input(const birk_model *model, double *inputs, int input, double value);
/* The named inputs' values, t0 and t1 that these inputs lead to. */
double *model_start_values(arena *memory, const birk_model *model, const double *inputs);
/* The same without allocating, at the front of `room`, which holds model_start_room() numbers. */
void model_start_into(const birk_model *model, const double *inputs, double *room);
int model_start_room(const birk_model *model);

/* Fails if the inputs that are given do not go together. */
void model_check_given(const birk_model *model, const double *inputs);

/* Returns a warning for each event whose root function starts at 0 with these inputs, and so misses
 * its first crossing. */
string_list model_lost_events(arena *memory, const birk_model *model, const double *inputs);

#endif
