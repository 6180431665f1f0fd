#include "solver/steady.h"

#include <math.h>

static const double DEFAULT_SETTLING_STEPS = 50000;

static double *part_of(const setup *s, settling_part part) {
    return s->settling + settling_start(&s->problem.sizes, part);
}

bool steady_replaces(const setup *s, int input) {
    return s->settling && !isnan(part_of(s, REPLACED_INPUT)[input]);
}

void steady_follow_given(setup *s, int input) {
    if (!s->settling) return;
    if (input == model_time_input(s->model, INPUT_T1)) *part_of(s, GIVEN_LIMIT) = s->given[input];
    if (!s->problem.sizes.equilibrated || input >= s->model->sizes.named) return;
    const int state = model_state_started_by(s->model, input);
    if (state >= 0) part_of(s, CARRIED_STATE)[state] = !s->given[input];
}

static void read_replacements(arena *scratch, const setup *s, double *replaced) {
    const birk_model *model = s->model;
    for (int k = 0; k < model->sizes.inputs; k++) replaced[k] = NAN;
    const string_list settings = settings_listed(scratch, s->options->values[OPTION_EQUILIBRATE]);
    FOR_EACH (spelt, settings) {
        if (!**spelt) continue;
        const setting one = option_setting(scratch, OPTION_EQUILIBRATE, *spelt);
        const int input = model_input(scratch, model, one.name, "--equilibrate");
        if (input >= model->sizes.named)
            bad_input("--equilibrate: '%s' is a time of the run; give parameters and start values",
                      one.name);
        if (!isnan(replaced[input])) bad_input("--equilibrate: '%s' is given twice", one.name);
        model_set_input(model, replaced, input,
                        number_for(arena_printf(scratch, "--equilibrate %s", one.name), one.value));
    }
}

static void fill_table(setup *s) {
    const shape *n = &s->problem.sizes;
    s->work.settling = s->settling = NEW(s->memory, double, settling_start(n, SETTLING_END));
    read_replacements(s->memory, s, part_of(s, REPLACED_INPUT));
    for (int k = 0; k < n->sensitivities; k++)
        part_of(s, REPLACED_PARAMETER)[k] =
            steady_replaces(s, s->model->sensitivity_inputs.items[k]);
    const int differential = n->states - n->algebraic;
    for (int i = 0; i < n->states; i++)
        part_of(s, CARRIED_STATE)[i] = i < differential - n->integrals || i >= differential;
    for (int k = 0; k < n->inputs; k++) steady_follow_given(s, k);
}

void steady_prepare(setup *s) {
    enum { LOWEST_DEGREE = 3 };
    shape *n = &s->problem.sizes;
    n->steady = option_given(s->options, OPTION_STEADY);
    n->equilibrated = option_given(s->options, OPTION_EQUILIBRATE);
    if (!n->steady && !n->equilibrated) return;
    const char *asked = n->steady ? "--steady" : "--equilibrate";
    if (!n->adaptive)
        bad_input("%s does not go with --steps, as the end is not known ahead", asked);
    if (n->guided || n->degree < LOWEST_DEGREE)
        bad_input("%s does not go with %s, whose own damping could pass for the model's; use the "
                  "default method",
                  asked, s->problem.method);
    if (n->steady && (n->records || option_given(s->options, OPTION_AT)))
        bad_input("--steady gives one row, at the steady state, and does not go with --%s; to "
                  "start from a steady state, use --equilibrate",
                  n->records ? "records" : "at");
    s->work.settling_steps = option_number(s->options, OPTION_MAX_STEPS, DEFAULT_SETTLING_STEPS);
    fill_table(s);
}
