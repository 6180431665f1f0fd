/* A solver's inputs and outputs by name, and the caller's arrays that are bound to them. */
#include <string.h>

#include "model/sensitivities.h"
#include "solver/fields.h"
#include "solver/solver.h"

int_list solver_shown(const birk_solver *solver) { return solver->shown; }

int solver_estimate_output(const birk_solver *solver) { return problem_outputs(&solver->problem); }

bool solver_is_run_summary(const birk_solver *solver, int output) {
    return output < solver_estimate_output(solver) &&
           output >= row_start(&solver->problem.sizes, ROW_RUN_SUMMARY);
}

bool solver_has_rows(const birk_solver *solver) {
    return solver->problem.sizes.timed || solver->problem.sizes.records;
}

static void name_sensitivities_of(birk_solver *solver, const char *title) {
    const birk_model *model = solver->setup->model;
    FOR_EACH (k, model->sensitivity_inputs)
        names_add(solver->memory, &solver->output_names,
                  arena_printf(solver->memory, "d(%s)/d(%s)", title,
                               model_input_name(solver->memory, model, *k)));
}

static void name_sensitivities(birk_solver *solver, bool of_run_summaries) {
    const birk_model *model = solver->setup->model;
    FOR_EACH (c, model->columns)
        if (has_sensitivities(c) && (c->kind == SHOWS_RUN_SUMMARY) == of_run_summaries)
            name_sensitivities_of(solver, c->title);
    if (of_run_summaries && model->stops)
        name_sensitivities_of(solver,
                              solver->output_names.names
                                  .items[solver_has_rows(solver) ? OUTPUT_END_TIME : OUTPUT_TIME]);
}

static const char *list_sensitivity_inputs(arena *memory, const birk_model *model) {
    text lines = text_create(memory);
    FOR_EACH (k, model->sensitivity_inputs)
        text_printf(&lines, "%s\n", model_input_name(memory, model, *k));
    return lines.data;
}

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
    name_sensitivities(solver, false);
    FOR_EACH (c, model->columns)
        if (c->kind == SHOWS_RUN_SUMMARY) names_add(memory, &solver->output_names, c->title);
    name_sensitivities(solver, true);
    names_add(memory, &solver->output_names, model_free_name(memory, model, "error_estimate"));
}

/* What the solver lacks for an output, or NULL. */
static const char *lack_for(const birk_solver *solver, int output) {
    const shape *sizes = &solver->problem.sizes;
    if (output == solver_estimate_output(solver))
        return option_given(solver->setup->options, OPTION_VERIFY) ? NULL : "--verify";
    if (output >= row_start(sizes, ROW_SENSITIVITY)) return NULL;
    if (output >= row_start(sizes, ROW_LOWEST)) return sizes->extrema ? NULL : "--extrema";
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
    if (names_find(&model->value_names, name, strlen(name)) >= 0)
        return arena_printf(memory, "'%s' is not among the results; list it in --columns", name);
    return NULL;
}

static int output_of(const birk_model *model, const model_column *c) {
    static const row_part PARTS[] = {[SHOWS_STATE] = ROW_STATE,
                                     [SHOWS_AUX] = ROW_AUX,
                                     [SHOWS_RUN_SUMMARY] = ROW_RUN_SUMMARY,
                                     [SHOWS_OWN] = ROW_OWN};
    return row_start(&model->sizes, PARTS[c->kind]) + c->index;
}

/* Unless the solver lacks it, or shows it already. */
static void show(birk_solver *s, bool *shown, int output, const char *title) {
    if (lack_for(s, output) || shown[output]) return;
    shown[output] = true;
    PUSH(s->memory, s->shown, output);
    PUSH(s->memory, s->titles, title ? title : s->output_names.names.items[output]);
}

static void show_listed(birk_solver *s, bool *shown, bool counts) {
    const birk_model *model = s->setup->model;
    FOR_EACH (c, model->columns) {
        const int output = output_of(model, c);
        if (lack_for(s, output))
            bad_input("--columns: '%s' needs %s", c->title, lack_for(s, output));
        if ((output < OUTPUT_FIRST_REAL) == counts)
            show(s, shown, output, c->kind == SHOWS_OWN ? NULL : c->title);
    }
}

/* The time comes first, and the counts last. */
static void choose_shown(birk_solver *s) {
    const birk_model *model = s->setup->model;
    bool *shown = NEW(s->memory, bool, s->output_names.names.count);
    show(s, shown, OUTPUT_TIME, NULL);
    show_listed(s, shown, false);
    for (int k = row_start(&model->sizes, ROW_SENSITIVITY); k < solver_estimate_output(s); k++)
        show(s, shown, k, NULL);
    for (int k = 0; option_given(s->setup->options, OPTION_EXTREMA) && k < 2 * model->sizes.states;
         k++)
        if (!model->has_chosen_columns || shown[OUTPUT_STATES + k / 2])
            show(s, shown, row_start(&model->sizes, k % 2 ? ROW_HIGHEST : ROW_LOWEST) + k / 2,
                 NULL);
    if (!model->has_chosen_columns) show(s, shown, OUTPUT_ERROR, NULL);
    show(s, shown, solver_estimate_output(s), NULL);
    for (int k = OUTPUT_MEASURES; k < OUTPUT_STATES; k++) show(s, shown, k, NULL);
    if (model->stops && solver_has_rows(s)) show(s, shown, OUTPUT_END_TIME, NULL);
    for (int k = OUTPUT_STATUS;
         k <=
         (option_given(s->setup->options, OPTION_STATS) ? OUTPUT_FACTORISATIONS : OUTPUT_STEPS);
         k++)
        show(s, shown, k, NULL);
    show_listed(s, shown, true);
}

int solver_repeated_input(const birk_solver *solver, int output) {
    const birk_model *model = solver->setup->model;
    if (output == OUTPUT_T0 || output == OUTPUT_T1)
        return model_time_input(model, output == OUTPUT_T0 ? INPUT_T0 : INPUT_T1);
    for (int k = 0; model->has_chosen_columns && k < model->columns.count; k++)
        if (output_of(model, &model->columns.items[k]) == output)
            return model->columns.items[k].input;
    return -1;
}

const char *birk_solver_output(const birk_solver *solver, size_t index, int *is_count) {
    if (index >= (size_t)solver->shown.count) return NULL;
    if (is_count) *is_count = solver->shown.items[index] < OUTPUT_FIRST_REAL;
    return solver->titles.items[index];
}

void solver_name_columns(birk_solver *solver) {
    const birk_model *model = solver->setup->model;
    name_outputs(solver);
    choose_shown(solver);
    solver->sensitivity = list_sensitivity_inputs(solver->memory, model);
    solver->inputs = NEW(solver->memory, column, model->sizes.inputs);
    solver->outputs = NEW(solver->memory, column, solver->output_names.names.count);
    for (int k = 0; k < model->sizes.inputs; k++)
        solver->inputs[k].base = (char *)&solver->setup->inputs[k];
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
    solver->inputs[input] = values ? (column){(char *)values, stride}
                                   : (column){(char *)&solver->setup->inputs[input], 0};
    setup_mark_given(solver->setup, input, values);
    return scope_leave(&here);
}

static int find_output(const birk_solver *solver, const char *name) {
    const int exact = names_find_exact(&solver->output_names, name, strlen(name));
    if (exact >= row_start(&solver->problem.sizes, ROW_SENSITIVITY)) return exact;
    for (int k = 0; k < OUTPUT_STATES && *name == '_'; k++)
        if (same(name + 1, OWN_OUTPUTS[k]) &&
            names_find_exact(&solver->output_names, name, strlen(name)) < 0)
            return k;
    for (int k = 0; k < solver->titles.count; k++)
        if (same(name, solver->titles.items[k])) return solver->shown.items[k];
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
    solver->attached = states;
    solver->own_times = false;
}

birk_code birk_solver_bind_times(birk_solver *solver, const double *times) {
    TRY(here);
    if (!solver->problem.sizes.timed)
        bad_input(
            "output times for each system need the option 'at', which says how many there are");
    if (solver->problem.sizes.measured && !solver->problem.sizes.exact)
        bad_input("output times for each system do not go with a reference for --measure");
    check_alignment("at", times, 0);
    solver->attached = times;
    solver->own_times = times != NULL;
    return scope_leave(&here);
}
