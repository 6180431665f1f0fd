/* A model, ready for any back end. */
#ifndef BIRK_MODEL_MODEL_H
#define BIRK_MODEL_MODEL_H

#include "birk/model.h"
#include "model/lu_plan.h"
#include "model/names.h"
#include "model/program.h"

typedef struct {
    birk_function rhs, jacobian;
    void *user;
} callbacks;

struct birk_model {
    arena *memory;
    const char *name, *folder, *text;
    string_list lists[BIRK_WARNINGS + 1];
    name_table inputs;       /* the parameters, then the states */
    name_table others;       /* names that cannot be set */
    string_list other_kinds; /* what each of those is, and what to do */
    string_list cautions;    /* the warnings that every run repeats */
    string_list
        event_places; /* "FILE:LINE:COLUMN: " for each event that needs a crossing, else NULL */
    const double *defaults; /* for each input */
    const int *flags; /* for each input up to INPUT_FLAGS: the one that marks it as given, or -1 */
    shape sizes;      /* the fields that the method does not decide */
    bool stops;
    programs code;
    position *positions;
    lu_plan plan;
    callbacks functions;
};

/* Table files are looked for in `folder`, which is empty or ends in a slash; NULL refuses them. */
birk_model *model_build(arena *memory, const char *name, const char *folder, const char *text);

/* The input with this name, or -1. */
int model_find_input(const birk_model *model, const char *name);
/* The same, but fails with a message that starts with `context`. */
int model_input(arena *memory, const birk_model *model, const char *name, const char *context);
/* Why a name that the model knows is no input; NULL for an unknown one. */
const char *model_why_no_input(arena *memory, const birk_model *model, const char *name);
/* As results spell it: "mu", "y1(0)", "t1". */
const char *model_input_name(arena *memory, const birk_model *model, int input);
/* birk's own name for something, with underscores in front until the model does not have it. */
const char *model_free_name(arena *memory, const birk_model *model, const char *name);

static inline int model_time_input(const birk_model *model, int which) {
    return model->sizes.parameters + model->sizes.states + which;
}

/* Gives an input a value, in an array that started as the defaults. */
void model_set_input(const birk_model *model, double *inputs, int input, double value);
/* The parameters, start values, t0 and t1 that these inputs lead to. */
double *model_start_values(arena *memory, const birk_model *model, const double *inputs);
/* The same without allocating, at the front of `room`, which holds model_start_room() numbers. */
void model_start_into(const birk_model *model, const double *inputs, double *room);
int model_start_room(const birk_model *model);

/* Warnings of events whose guards start at 0 with these inputs, and so miss their crossing. */
string_list model_lost_events(arena *memory, const birk_model *model, const double *inputs);

#endif
