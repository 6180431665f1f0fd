/* A model's inputs by name, and their defaults. */
#include <string.h>

#include "model/evaluate.h"
#include "model/model.h"

static const char *const TIME_INPUTS[] = {
    [INPUT_T0] = "t0", [INPUT_T1] = "t1", [INPUT_FIRST_STEP] = "first_step"};
static const char START_MARK[] = "(0)";

int model_find_input(const birk_model *model, const char *name) {
    bool marked = ends_with(name, START_MARK);
    int found = names_find(&model->inputs, name, strlen(name) - (marked ? strlen(START_MARK) : 0));
    if (found >= 0) return marked && found < model->sizes.parameters ? -1 : found;
    for (int k = 0; k < COUNT(TIME_INPUTS) && found == NAME_UNKNOWN; k++)
        if (alike(name + strspn(name, "_"), TIME_INPUTS[k])) return model_time_input(model, k);
    return -1;
}

int model_input(arena *memory, const birk_model *model, const char *name, const char *context) {
    enum { MOST_LISTED = 12 };
    int found = model_find_input(model, name);
    if (found >= 0) return found;
    if (names_find(&model->inputs, name, strcspn(name, "(")) == NAME_AMBIGUOUS)
        bad_input(
            "%s: '%s' matches several names that differ only in case; spell it as the model does",
            context, name);
    suggestion near = suggestion_for(name);
    names_offer(&model->inputs, &near);
    text known = text_create(memory);
    for (int k = 0; k < model->inputs.names.count && k <= MOST_LISTED; k++)
        text_printf(&known, "%s%s", k ? ", " : "; it has ",
                    k < MOST_LISTED ? model->inputs.names.items[k] : "...");
    bad_input("%s: %s has no parameter or state '%s'%s", context, model->name, name,
              near.best ? suggestion_text(memory, &near) : known.data);
}

static bool is_taken(const birk_model *model, const char *name) {
    for (int k = 0; k < model->sizes.aux; k++)
        if (same(name, model->lists[BIRK_AUX].items[k])) return true;
    return names_find_exact(&model->inputs, name, strlen(name)) >= 0;
}

const char *model_free_name(arena *memory, const birk_model *model, const char *name) {
    while (is_taken(model, name)) name = arena_printf(memory, "_%s", name);
    return name;
}

const char *model_input_name(arena *memory, const birk_model *model, int input) {
    if (input >= model_time_input(model, 0))
        return model_free_name(memory, model, TIME_INPUTS[input - model_time_input(model, 0)]);
    return arena_printf(memory, "%s%s", model->inputs.names.items[input],
                        input < model->sizes.parameters ? "" : START_MARK);
}

void model_set_input(const birk_model *model, double *inputs, int input, double value) {
    inputs[input] = value;
    if (model->flags[input] >= 0) inputs[model->flags[input]] = 1;
}

double *model_start_values(arena *memory, const birk_model *model, const double *inputs) {
    double *given = memcpy(NEW(memory, double, model->sizes.inputs), inputs,
                           (size_t)model->sizes.inputs * sizeof(double));
    double *values = NEW(memory, double, model->sizes.inputs + model->sizes.events);
    model_evaluate(memory, model, PROGRAM_start, 0, given, NULL, values);
    values[model_time_input(model, INPUT_FIRST_STEP)] =
        inputs[model_time_input(model, INPUT_FIRST_STEP)];
    return values;
}

birk_code birk_model_default(const birk_model *model, const char *name, double *value) {
    TRY(here);
    arena *memory = scope_memory(&here);
    *value = model_start_values(memory, model,
                                model->defaults)[model_input(memory, model, name, "default")];
    return scope_leave(&here);
}

birk_code birk_model_input_name(const birk_model *model, const char *name, char **spelt) {
    TRY(here);
    text out = text_create(scope_memory(&here));
    text_add(&out,
             model_input_name(out.memory, model, model_input(out.memory, model, name, "input")));
    *spelt = text_release(&out);
    return scope_leave(&here);
}
