/* --sensitivity: which inputs the results are differentiated by. */
#include <string.h>

#include "model/dosing.h"
#include "model/sensitivities.h"

/* The limit on the number of chosen inputs times that of states, held values and columns. */
static const double MOST_DERIVATIVES = 4e6;

static void add_sensitivity_input(birk_model *model, bool *chosen, int index) {
    if (index >= model->sizes.named)
        bad_input("--sensitivity takes parameters and start values, which '%s' is not",
                  model_input_name(model->memory, model, index));
    if (!chosen[index]) PUSH(model->memory, model->sensitivity_inputs, index);
    chosen[index] = true;
}

static void add_matching(birk_model *model, bool *chosen, const char *pattern) {
    bool found = false;
    for (int k = 0; k < model->sizes.named; k++) {
        if (!matches(pattern, model->inputs[k].name)) continue;
        add_sensitivity_input(model, chosen, k);
        found = true;
    }
    if (!found) bad_input("--sensitivity: no parameter or state matches '%s'", pattern);
}

static void refuse_uncovered(const birk_model *model) {
    const shape *n = &model->sizes;
    if (n->peaks)
        bad_input("--sensitivity does not cover max, min, argmax and argmin; leave them out of "
                  "--columns");
    if (n->algebraic && model->dosing && model->dosing->is_scaled)
        bad_input(
            "--sensitivity does not cover F_, ALAG_, R_ and D_ in a model with algebraic states");
    if ((double)n->sensitivities * (n->states + n->parameters + model->columns.count) >
        MOST_DERIVATIVES)
        bad_input(
            "--sensitivity: %d inputs pass the limit of %.0f derivatives; take fewer at a time",
            n->sensitivities, MOST_DERIVATIVES);
}

void sensitivity_inputs_choose(birk_model *model, const char *list) {
    const string_list names = split_outside_parentheses(model->memory, list);
    bool *chosen = NEW(model->memory, bool, model->sizes.named);
    shape *sizes = &model->sizes;
    FOR_EACH (name, names) {
        if (strchr(*name, '*') && model_find_input(model, *name) < 0)
            add_matching(model, chosen, *name);
        else
            add_sensitivity_input(model, chosen,
                                  model_input(model->memory, model, *name, "--sensitivity"));
    }
    sizes->sensitivities = model->sensitivity_inputs.count;
    sizes->end_sensitivities = model->stops;
    FOR_EACH (c, model->columns)
        *(c->kind == SHOWS_RUN_SUMMARY ? &sizes->end_sensitivities : &sizes->row_sensitivities) +=
            has_sensitivities(c);
    refuse_uncovered(model);
}
