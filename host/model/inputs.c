/* A model's inputs by name, and their defaults. */
#include <math.h>
#include <string.h>

#include "codegen/evaluate.h"
#include "codegen/layout.h"
#include "model/model.h"

static const char *const TIME_INPUTS[] = {
    [INPUT_T0] = "t0", [INPUT_T1] = "t1", [INPUT_FIRST_STEP] = "first_step"};
static const char START_MARK[] = "(0)";

const char *const OWN_OUTPUTS[] = {"status", "steps", "rejected", "iterations", "factorisations",
                                   "t",      "error", "t_end",    "next_step",  "t0",
                                   "t1",     "e_a",   "e_r",      "e_2",        "e_r2",
                                   "e_b",    "e_m",   "e_n"};

/* A name that itself ends in (0) takes precedence over the start value of the shorter name. */
static int find_named(const birk_model *model, const name_table *among, const char *name) {
    const int whole = names_find(among, name, strlen(name));
    if (model->exact_case && same(name, "t")) return names_find_exact(among, name, 1);
    return whole == NAME_UNKNOWN && ends_with(name, START_MARK)
               ? names_find(among, name, strlen(name) - strlen(START_MARK))
               : whole;
}

int model_find_input(const birk_model *model, const char *name) {
    int found = find_named(model, &model->input_names, name);
    for (int k = 0; k < COUNT(TIME_INPUTS); k++) {
        const bool is_free = found == NAME_UNKNOWN ||
                             (model->exact_case && same(name, TIME_INPUTS[k]) &&
                              names_find_exact(&model->input_names, name, strlen(name)) < 0);
        if (is_free && alike(name + strspn(name, "_"), TIME_INPUTS[k]))
            return model_time_input(model, k);
    }
    if (found < 0) return -1;
    if (model->exact_case && !same(name, model->inputs[found].name) &&
        names_find_exact(&model->value_names, name, strlen(name)) >= 0)
        return -1;
    return ends_with(name, START_MARK) && !model->inputs[found].is_start ? -1 : found;
}

const char *model_why_no_input(arena *memory, const birk_model *model, const char *name) {
    const int value = find_named(model, &model->value_names, name),
              found = find_named(model, &model->input_names, name);
    if (value >= 0 && model->why_fixed.items[value])
        return arena_printf(memory, "'%s' is %s", name, model->why_fixed.items[value]);
    if (found >= 0)
        return arena_printf(memory, "'%s' is a parameter, so leave out the (0)",
                            model->inputs[found].name);
    if (found == NAME_AMBIGUOUS)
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
    names_offer(&model->input_names, &near);
    text known = text_create(memory);
    for (int k = 0; k < model->sizes.named && k <= MOST_LISTED; k++)
        text_printf(&known, "%s%s", k ? ", " : "; it has ",
                    k < MOST_LISTED ? model->inputs[k].name : "...");
    bad_input("%s: %s has no parameter or state '%s'%s", context, model->name, name,
              near.best ? suggestion_text(memory, &near) : known.data);
}

static bool is_taken(const birk_model *model, const char *name) {
    for (int k = 0; k < model->sizes.aux; k++)
        if (same(name, model->lists[BIRK_AUX].items[k])) return true;
    return names_find_exact(&model->input_names, name, strlen(name)) >= 0 ||
           names_find_exact(&model->state_names, name, strlen(name)) >= 0;
}

const char *model_free_name(arena *memory, const birk_model *model, const char *name) {
    while (is_taken(model, name)) name = arena_printf(memory, "_%s", name);
    return name;
}

const char *model_input_name(arena *memory, const birk_model *model, int index) {
    if (index >= model_time_input(model, 0))
        return model_free_name(memory, model, TIME_INPUTS[index - model_time_input(model, 0)]);
    return arena_printf(memory, "%s%s", model->inputs[index].name,
                        model->inputs[index].is_start ? START_MARK : "");
}

/* A species of SBML may be kept as the state amount(S). */
int model_state_started_by(const birk_model *model, int input) {
    static const char AMOUNT[] = "amount(";
    const char *name = model->inputs[input].name;
    const size_t length = strlen(name);
    for (int i = 0; model->inputs[input].is_start && i < model->sizes.states; i++) {
        const char *state = model->state_names.names.items[i];
        if (same(state, name) ||
            (starts_with(state, AMOUNT) && starts_with(state + strlen(AMOUNT), name) &&
             same(state + strlen(AMOUNT) + length, ")")))
            return i;
    }
    return -1;
}

void model_set_input(const birk_model *model, double *inputs, int index, double value) {
    inputs[index] = value;
    if (model->flags[index] >= 0) inputs[model->flags[index]] = 1;
}

static int start_length(const birk_model *model) { return model_time_input(model, INPUT_FLAGS); }

int model_start_room(const birk_model *model) {
    return start_length(model) + model->effective.registers;
}

void model_start_into(const birk_model *model, const double *inputs, double *room) {
    programs_evaluate(&model->effective, PROGRAM_start, 0, inputs, NULL, room + start_length(model),
                      room);
}

/* An input counts as in use if it is given, or if its sensitivity is asked for. */
static bool is_in_use(const birk_model *model, const double *inputs, int index) {
    FOR_EACH (k, model->sensitivity_inputs)
        if (model->flags[*k] == model->flags[index]) return true;
    return inputs[model->flags[index]] != 0;
}

void model_check_given(const birk_model *model, const double *inputs) {
    FOR_EACH (k, model->sensitivity_inputs)
        if (model->inputs[*k].is_optional && !inputs[model->flags[*k]])
            bad_input("--sensitivity: '%s' follows from the other inputs here; give the start by "
                      "it to differentiate by it",
                      model->inputs[*k].name);
    FOR_EACH (c, model->conflicts)
        if (is_in_use(model, inputs, c->first) &&
            (c->second < 0 || is_in_use(model, inputs, c->second)))
            bad_input("%s", c->message);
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
    const int length = held_start(n, HELD_END);
    string_list warnings = {0};
    if (n->events == 0 || n->waiting)
        return warnings; /* the algebraic states are not yet consistent */
    double *start = NEW(memory, double, n->parameters + n->states + INPUT_FLAGS + n->events),
           *registers = NEW(memory, double, model->code.registers);
    programs_evaluate(&model->code, PROGRAM_start, 0, inputs, NULL, registers, start);
    const double *y = start + n->parameters, t0 = y[n->states + INPUT_T0];
    double *held = memcpy(NEW(memory, double, length), start, (size_t)n->parameters * sizeof *held),
           *root_functions = NEW(memory, double, 2 * n->roots),
           *rates = NEW(memory, double, n->events + 1);
    held[held_start(n, HELD_LOOSENESS)] = 1; /* switches follow their arguments */
    programs_evaluate(&model->code, PROGRAM_hoist, t0, y, held, registers, held + n->parameters);
    programs_evaluate(&model->code, PROGRAM_roots, t0, y, held, registers, root_functions);
    programs_evaluate(&model->code, PROGRAM_rates, t0, y, held, registers, rates);
    for (int k = 0; k < n->events; k++)
        if (model->event_places.items[k] && root_functions[n->roots - n->events + k] == 0 &&
            rates[k] >= 0)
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
