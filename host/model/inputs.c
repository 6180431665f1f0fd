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

const char *model_why_no_input(arena *memory, const birk_model *model, const char *name) {
    const size_t length = strlen(name) - (ends_with(name, START_MARK) ? strlen(START_MARK) : 0);
    const int other = names_find(&model->others, name, length),
              input = names_find(&model->inputs, name, length);
    if (other >= 0)
        return arena_printf(memory, "'%s' is %s", name, model->other_kinds.items[other]);
    if (input >= 0)
        return arena_printf(memory, "'%s' is a parameter, so leave out the (0)",
                            model->inputs.names.items[input]);
    if (input == NAME_AMBIGUOUS)
        return arena_printf(
            memory,
            "'%s' matches several names that differ only in case; spell it as the model does",
            name);
    if (alike(name, "t") || alike(name, "time"))
        return arena_printf(memory,
                            "'%s' is the time; a system starts at 't0' and ends at 't1', and --at "
                            "gives output times",
                            name);
    return NULL;
}

int model_input(arena *memory, const birk_model *model, const char *name, const char *context) {
    enum { MOST_LISTED = 12 };
    int found = model_find_input(model, name);
    if (found >= 0) return found;
    const char *cause = model_why_no_input(memory, model, name);
    if (cause) bad_input("%s: %s", context, cause);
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

static int start_length(const birk_model *model) {
    return model->sizes.inputs + model->sizes.events;
}

int model_start_room(const birk_model *model) {
    return start_length(model) + model->code.registers;
}

void model_start_into(const birk_model *model, const double *inputs, double *room) {
    model_evaluate(model, PROGRAM_start, 0, inputs, NULL, room + start_length(model), room);
}

double *model_start_values(arena *memory, const birk_model *model, const double *inputs) {
    double *values = NEW(memory, double, model_start_room(model));
    model_start_into(model, inputs, values);
    values[model_time_input(model, INPUT_FIRST_STEP)] =
        inputs[model_time_input(model, INPUT_FIRST_STEP)];
    return values;
}

string_list model_lost_events(arena *memory, const birk_model *model, const double *inputs) {
    const shape *n = &model->sizes;
    const int length = n->parameters + n->hoisted + n->guards + n->events + 1;
    string_list warnings = {0};
    if (n->events == 0) return warnings;
    const double *start = model_start_values(memory, model, inputs), *y = start + n->parameters,
                 t0 = start[model_time_input(model, INPUT_T0)];
    double *held = memcpy(NEW(memory, double, length), start, (size_t)n->parameters * sizeof *held),
           *guards = NEW(memory, double, 2 * n->guards), *rates = NEW(memory, double, n->events),
           *registers = NEW(memory, double, model->code.registers);
    held[length - 1] = 1; /* switches follow their arguments */
    model_evaluate(model, PROGRAM_hoist, t0, y, held, registers, held + n->parameters);
    model_evaluate(model, PROGRAM_guards, t0, y, held, registers, guards);
    model_evaluate(model, PROGRAM_rates, t0, y, held, registers, rates);
    for (int k = 0; k < n->events; k++)
        if (model->event_places.items[k] && guards[n->guards - n->events + k] == 0 && rates[k] >= 0)
            PUSH(
                memory, warnings,
                arena_printf(memory,
                             "%sthis guard starts at 0, which is no crossing, so the event is lost "
                             "until the guard has been on the other side; start it there, or use "
                             "direction 0",
                             model->event_places.items[k]));
    return warnings;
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
