#include "records/changes.h"

#include <math.h>

#include "codegen/evaluate.h"
#include "records/doses.h"

void find_start(const planner *p) {
    programs_evaluate(&p->model->code, PROGRAM_start, 0, p->inputs, NULL, p->registers, p->start);
}

/* A parameter's sensitivity is that to the same change in all of its values. */
static void set_parameter(planner *p, double time, int input, double value) {
    const int held = p->model->dosing->held_of[input],
              place = record_sensitivities_place(&p->sensitivities, held);
    write_record(p, time, RECORD_SET_HELD, held, p->held[held] = value);
    for (int d = 0; place >= 0 && d < p->sensitivities.count; d++)
        write_record(p, time, RECORD_SET_SENSITIVITY, d * p->sensitivities.length + place,
                     p->sensitivities.held[d * p->model->sizes.parameters + held] =
                         p->model->sensitivity_inputs.items[d] == input);
}

/* Returns each state's size, and then the derivatives of its logarithm for each parameter. */
static const double *find_sizes(planner *p, arena *memory, double time) {
    const int states = p->model->dosing->states;
    double *sizes = NEW(memory, double, states *(1 + p->sensitivities.count));
    for (int d = -1; d < p->sensitivities.count; d++) {
        const double *scales =
            d < 0 ? find_scales(p, time)
                  : record_sensitivities_of_scales(&p->sensitivities, d, time, p->held);
        for (int i = 0; i < states; i++)
            sizes[(1 + d) * states + i] = size_in(scales, i) / (d < 0 ? 1 : sizes[i]);
    }
    return sizes;
}

/* A compartment whose size changes keeps its amounts, so its concentrations are scaled. */
static void resize(planner *p, double time, int input, double value) {
    const int states = p->model->dosing->states;
    arena *scratch = arena_child(p->memory);
    const double *old = find_sizes(p, scratch, time);
    set_parameter(p, time, input, value);
    const double *new = find_sizes(p, scratch, time);
    for (int i = 0; i < states; i++) {
        if (old[i] != new[i] && !isnan(new[i]))
            write_record(p, time, RECORD_SCALE, i, old[i] / new[i]);
        for (int d = 0; d < p->sensitivities.count; d++) {
            const double change = old[(1 + d) * states + i] - new[(1 + d) * states + i];
            if (fabs(change) > 0)
                write_record(p, time, RECORD_SCALE_MOVES, d * p->sensitivities.length + i, change);
        }
    }
    arena_reset(scratch);
}

void change_parameters(planner *p, const cell *row, double time) {
    const int_list inputs = p->of->book->table->inputs;
    for (int k = 0; k < inputs.count; k++) {
        const int held = p->model->dosing->held_of[inputs.items[k]];
        if (isnan(row[k].real) || row[k].real == p->inputs[inputs.items[k]]) continue;
        p->inputs[inputs.items[k]] = row[k].real;
        if (held >= 0 && p->model->dosing->diluted[held])
            resize(p, time, inputs.items[k], row[k].real);
        else if (held >= 0)
            set_parameter(p, time, inputs.items[k], row[k].real);
    }
}

/* To those of `values`, or without any to 0. */
static void set_sensitivities(planner *p, double time, int place, const double *values) {
    for (int cell = place; place >= 0 && cell < p->sensitivities.count * p->sensitivities.length;
         cell += p->sensitivities.length)
        write_record(p, time, RECORD_SET_SENSITIVITY, cell, values ? values[cell] : 0);
}

void restart_state(planner *p, double time, int state, const double *start_sensitivities) {
    const bool is_off = p->is_off[state];
    write_record(p, time, RECORD_SET_STATE, state,
                 is_off ? 0 : p->start[p->model->sizes.parameters + state]);
    set_sensitivities(p, time, state, is_off ? NULL : start_sensitivities);
}

void turn_off(planner *p, double time, int state) {
    drop_pending(p, time, state);
    p->is_off[state] = true;
    write_record(p, time, RECORD_SET_HELD, p->model->dosing->first_switch + state, 1);
    restart_state(p, time, state, NULL);
}

void reset(planner *p, double time) {
    const dosing *doses = p->model->dosing;
    const shape *n = &p->model->sizes;
    drop_pending(p, time, -1);
    p->inputs[model_time_input(p->model, INPUT_T0)] = time;
    find_start(p);
    record_sensitivities_restart(&p->sensitivities, p->inputs);
    for (int i = 0; i < n->states; i++) {
        const bool is_integral = i >= doses->states && i < n->states - n->algebraic;
        if (!is_integral) restart_state(p, time, i, p->sensitivities.start);
    }
    FOR_EACH (held, doses->changing) {
        write_record(p, time, RECORD_SET_HELD, *held, p->held[*held] = p->start[*held]);
        set_sensitivities(p, time, record_sensitivities_place(&p->sensitivities, *held),
                          p->sensitivities.start);
    }
    const double *first_modes = p->start + n->parameters + n->states + INPUT_T1 + 1;
    for (int k = 0; k < n->events; k++) write_record(p, time, RECORD_SET_MODE, k, first_modes[k]);
    write_record(p, time, RECORD_START, 0, 0);
}
