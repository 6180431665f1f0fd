/* A solver's inputs and outputs by name, and the caller's arrays that are bound to them. */
#include <string.h>

#include "solver/solver.h"

static const char *const OWN_OUTPUTS[OUTPUT_STATES] = {
    "status", "steps", "rejected", "iterations", "factorisations",
    "t",      "error", "t_end",    "next_step",  "t0",
    "t1",     "e_a",   "e_r",      "e_2",        "e_r2",
    "e_b",    "e_m",   "e_n"};

static void name_outputs(birk_solver *solver) {
    static const struct {
        birk_list list;
        const char *before, *after;
    } GROUPS[] = {{BIRK_STATES, "", ""},
                  {BIRK_AUX, "", ""},
                  {BIRK_STATES, "min(", ")"},
                  {BIRK_STATES, "max(", ")"}};
    const birk_model *model = solver->setup->model;
    arena *memory = solver->memory;
    for (int k = 0; k < OUTPUT_STATES; k++)
        names_add(memory, &solver->output_names, model_free_name(memory, model, OWN_OUTPUTS[k]));
    for (int group = 0; group < COUNT(GROUPS); group++) {
        const string_list *names = &model->lists[GROUPS[group].list];
        for (int k = 0; k < names->count; k++)
            names_add(memory, &solver->output_names,
                      arena_printf(memory, "%s%s%s", GROUPS[group].before, names->items[k],
                                   GROUPS[group].after));
    }
    names_add(memory, &solver->output_names, model_free_name(memory, model, "error_estimate"));
}

/* What the solver lacks for an output, or NULL. */
static const char *lack_for(const birk_solver *solver, int output) {
    const shape *sizes = &solver->problem.sizes;
    if (output == solver_estimate_output(solver))
        return option_given(solver->setup->options, OPTION_VERIFY) ? NULL : "--verify";
    if (output >= OUTPUT_STATES + sizes->states + sizes->aux)
        return sizes->extrema ? NULL : "--extrema";
    if (output >= OUTPUT_MEASURES && output < OUTPUT_STATES)
        return sizes->measured ? NULL : "--measure";
    return output != OUTPUT_ERROR || sizes->exact ? NULL : "an exact solution in the model";
}

const char *solver_why_not_shown(arena *memory, const birk_solver *solver, const char *name) {
    const birk_model *model = solver->setup->model;
    const int output = names_find(&solver->output_names, name, strlen(name));
    const char *lack = output < 0 ? NULL : lack_for(solver, output);
    if (!lack && output > OUTPUT_STEPS && output < OUTPUT_FIRST_REAL) lack = "--stats";
    if (lack) return arena_printf(memory, "'%s' needs %s", name, lack);
    if (output < 0 && names_find(&model->others, name, strlen(name)) >= 0)
        return arena_printf(
            memory, "'%s' is not among the results; an 'aux' line in the model would add it", name);
    return NULL;
}

static int_list shown_outputs(const birk_solver *s) {
    const birk_model *model = s->setup->model;
    const int values = model->sizes.states + model->sizes.aux, extrema = OUTPUT_STATES + values;
    int_list wanted = {0}, shown = {0};
    PUSH(s->memory, wanted, OUTPUT_TIME);
    for (int k = 0; k < values; k++) PUSH(s->memory, wanted, OUTPUT_STATES + k);
    for (int k = 0; k < 2 * model->sizes.states; k++)
        PUSH(s->memory, wanted, extrema + k / 2 + k % 2 * model->sizes.states);
    PUSH(s->memory, wanted, OUTPUT_ERROR);
    PUSH(s->memory, wanted, solver_estimate_output(s));
    for (int k = OUTPUT_MEASURES; k < OUTPUT_STATES; k++) PUSH(s->memory, wanted, k);
    if (model->stops && s->problem.sizes.timed) PUSH(s->memory, wanted, OUTPUT_END_TIME);
    for (int k = OUTPUT_STATUS;
         k <=
         (option_given(s->setup->options, OPTION_STATS) ? OUTPUT_FACTORISATIONS : OUTPUT_STEPS);
         k++)
        PUSH(s->memory, wanted, k);
    for (int k = 0; k < wanted.count; k++)
        if (!lack_for(s, wanted.items[k])) PUSH(s->memory, shown, wanted.items[k]);
    return shown;
}

const char *birk_solver_output(const birk_solver *solver, size_t index, int *is_count) {
    if (index >= (size_t)solver->shown.count) return NULL;
    if (is_count) *is_count = solver->shown.items[index] < OUTPUT_FIRST_REAL;
    return solver->output_names.names.items[solver->shown.items[index]];
}

void solver_name_columns(birk_solver *solver) {
    const birk_model *model = solver->setup->model;
    name_outputs(solver);
    solver->shown = shown_outputs(solver);
    solver->inputs = NEW(solver->memory, column, model->sizes.inputs);
    solver->outputs = NEW(solver->memory, column, solver->output_names.names.count);
    for (int k = 0; k < model->sizes.inputs; k++)
        solver->inputs[k].base = (char *)&solver->setup->inputs[k];
}

void solver_bind_input(birk_solver *solver, int input, const double *values, ptrdiff_t stride) {
    setup *s = solver->setup;
    solver->inputs[input] =
        values ? (column){(char *)values, stride} : (column){(char *)&s->inputs[input], 0};
    if (s->model->flags[input] >= 0) s->inputs[s->model->flags[input]] = values || s->set[input];
}

static void check_alignment(const char *name, const void *values, ptrdiff_t stride) {
    if (((uintptr_t)values | (uintptr_t)stride) % sizeof(double))
        bad_input("the array for '%s' and its stride must be multiples of 8 bytes", name);
}

birk_code birk_solver_bind_input(birk_solver *solver, const char *name, const double *values,
                                 ptrdiff_t stride) {
    TRY(here);
    int input = model_find_input(solver->setup->model, name);
    if (input < 0) model_input(scope_memory(&here), solver->setup->model, name, "input");
    check_alignment(name, values, stride);
    solver_bind_input(solver, input, values, stride);
    return scope_leave(&here);
}

static int find_output(const birk_solver *solver, const char *name) {
    for (int k = 0; k < OUTPUT_STATES && *name == '_'; k++)
        if (same(name + 1, OWN_OUTPUTS[k]) &&
            names_find_exact(&solver->output_names, name, strlen(name)) < 0)
            return k;
    return names_find(&solver->output_names, name, strlen(name));
}

static birk_code bind_output(birk_solver *solver, const char *name, void *values, ptrdiff_t stride,
                             bool counts) {
    TRY(here);
    int output = find_output(solver, name);
    if (output < 0 || lack_for(solver, output)) {
        const char *cause = solver_why_not_shown(scope_memory(&here), solver, name);
        suggestion near = suggestion_for(name);
        if (cause) bad_input("the output %s", cause);
        names_offer(&solver->output_names, &near);
        bad_input("there is no output '%s'%s", name, suggestion_text(scope_memory(&here), &near));
    }
    if (counts != (output < OUTPUT_FIRST_REAL))
        bad_input("the output '%s' is bound with %s", name,
                  counts ? "birk_solver_bind_output" : "birk_solver_bind_count");
    check_alignment(name, values, stride);
    if (values && stride == 0) bad_input("the output '%s' needs a stride other than 0", name);
    solver->outputs[output] = (column){values, stride};
    return scope_leave(&here);
}

birk_code birk_solver_bind_output(birk_solver *solver, const char *name, double *values,
                                  ptrdiff_t stride) {
    return bind_output(solver, name, values, stride, false);
}
birk_code birk_solver_bind_count(birk_solver *solver, const char *name, int64_t *values,
                                 ptrdiff_t stride) {
    return bind_output(solver, name, values, stride, true);
}
void birk_solver_bind_reference(birk_solver *solver, const double *states) {
    solver->reference = states;
}
