/* Models: the equations, their parameters and their defaults. */
#ifndef BIRK_MODEL_H
#define BIRK_MODEL_H

#include "birk/options.h"

typedef struct birk_model birk_model;

/* Opens a model file or, if there is none of that name, a built-in model. The name's ending gives
 * the format: .xml or .sbml for SBML; .yaml or .yml for a mechanism, which is also looked for in
 * CANTERA_DATA; else .ode. */
BIRK_API birk_code birk_model_open(const char *name, birk_model **model);

/* Reads a model from text. Messages call it `name`, and tables are looked for beside that path. */
BIRK_API birk_code birk_model_parse(const char *text, const char *name, birk_model **model);

/* The same, with those of the options that shape a model: "phase", "reactor", "isothermal",
 * "mixture", "fuel", "oxidizer", "columns", "after", "records" and "sensitivity". A solver or sweep
 * takes these too, so this is needed only to look at the model, to stop it on a name that they
 * bring, or where its first phase cannot be read. */
BIRK_API birk_code birk_model_open_with(const char *name, const birk_options *options,
                                        birk_model **model);
BIRK_API birk_code birk_model_parse_with(const char *text, const char *name,
                                         const birk_options *options, birk_model **model);

/* A copy of `model` whose systems stop, with BIRK_STATUS_STOPPED, as soon as a condition such as
 * "T > 1500" holds. */
BIRK_API birk_code birk_model_with_stop(const birk_model *model, const char *condition,
                                        birk_model **stopping);

/* Fills `out` with f, or with df/dy by rows. Return nonzero where the model is undefined: the step
 * is then tried again, shorter. Called from several threads at once unless `threads` is 1. */
typedef int (*birk_function)(void *user, double t, const double *y, const double *parameters,
                             double *out);

/* A model of C functions, for the portable back end. Without `jacobian` it is differenced. The
 * states are y0, y1, ... and the parameters p0, p1, ...; all default to 0, and t runs from 0 to 1.
 */
BIRK_API birk_code birk_model_from_functions(size_t states, size_t parameters, birk_function rhs,
                                             birk_function jacobian, void *user,
                                             birk_model **model);

BIRK_API void birk_model_free(birk_model *model);

typedef enum { BIRK_STATES, BIRK_PARAMETERS, BIRK_AUX, BIRK_WARNINGS } birk_list;

/* The names (or warnings) in a list. Past its end comes NULL. */
BIRK_API size_t birk_model_count(const birk_model *model, birk_list list);
BIRK_API const char *birk_model_item(const birk_model *model, birk_list list, size_t index);

/* Where the model's file was found, or what messages call it. */
BIRK_API const char *birk_model_path(const birk_model *model);

/* The model's text, as UTF-8; empty for a model of C functions. */
BIRK_API const char *birk_model_text(const birk_model *model);

/* The value that an input (see birk_solver_bind_input) has when nothing is set. */
BIRK_API birk_code birk_model_default(const birk_model *model, const char *name, double *value);

/* An input's name as results spell it: "y1(0)" for "Y1". */
BIRK_API birk_code birk_model_input_name(const birk_model *model, const char *name, char **spelt);

/* An account of the states, parameters, sparsity and warnings, for people. */
BIRK_API birk_code birk_model_describe(const birk_model *model, char **text);

/* The names of the built-in models. Past the last comes NULL. */
BIRK_API const char *birk_model_builtin(size_t index);

#endif
