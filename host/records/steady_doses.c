#include "records/steady_doses.h"

#include <math.h>

#include "records/changes.h"
#include "records/doses.h"

/* A time after a dose, as whole intervals and the rest. */
typedef struct {
    double intervals, rest;
} phase;

static phase phase_of(double delay, double interval) {
    const double rest = fmod(delay, interval);
    return (phase){round((delay - rest) / interval), rest};
}

static void expect(planner *p, pending dose, stage is, double delay) {
    dose.time += delay;
    dose.is = is;
    PUSH(p->memory, p->ahead, dose);
}

/* Starts the infusions that earlier doses of the train have left running, and awaits so many
 * arrivals. */
static void expect_train(planner *p, pending dose, int arrivals) {
    const double interval = field_of(p, dose.row, FIELD_II);
    const phase arrival = phase_of(dose.terms.lag, interval),
                end = phase_of(dose.terms.lag + dose.terms.duration, interval);
    for (int k = 0; k < end.intervals - arrival.intervals; k++)
        expect(p, dose, INFUSION_ENDS, end.rest + k * interval);
    for (int k = 0; k < arrivals; k++) expect(p, dose, DOSE_ARRIVES, arrival.rest + k * interval);
    write_rate(p, dose.time, dosed_state(p, dose.row));
}

/* In each interval one dose arrives and, of infusions, one ends. */
static void write_interval(planner *p, pending dose) {
    const double end = dose.time + field_of(p, dose.row, FIELD_II);
    const int64_t first = p->written;
    expect_train(p, dose, 1);
    do_earliest(p, end);
    if (field_of(p, dose.row, FIELD_RATE) != 0) do_earliest(p, end);
    write_record(p, end, RECORD_REPEAT, (int)(p->written - first), dose.time);
}

static void write_constant_infusion(planner *p, pending dose) {
    expect(p, dose, INFUSION_ENDS, 0);
    write_rate(p, dose.time, dosed_state(p, dose.row));
    write_record(p, dose.time + (p->t1 - p->t0), RECORD_REPEAT, 0, dose.time);
}

/* The dosed state must settle even if no rate reads it. */
static int role_of(const planner *p, int state, int dosed) {
    const dosing *doses = p->model->dosing;
    if (state >= doses->states) return ROLE_SUMMARISES;
    return doses->cycles.accumulates[state] && state != dosed ? ROLE_ACCUMULATES : ROLE_SETTLES;
}

/* For SS 2 the cycles run apart from the states and the infusions that the system has. */
static void set_system_aside(planner *p, double time, int dosed) {
    const double *sensitivities = record_sensitivities_create(p->memory, p->model, p->inputs).start;
    find_start(p);
    for (int i = 0; i < p->model->dosing->states; i++) {
        write_rate(p, time, i);
        if (role_of(p, i, dosed) == ROLE_SETTLES) restart_state(p, time, i, sensitivities);
    }
}

static void write_cycles(planner *p, pending dose, bool superposes) {
    const shape *n = &p->model->sizes;
    const double time = dose.time;
    const int dosed = dosed_state(p, dose.row);
    const pending_list kept = p->ahead;
    for (int i = 0; i < n->states - n->algebraic; i++)
        if (role_of(p, i, dosed) != ROLE_SETTLES)
            write_record(p, time, RECORD_SET_ROLE, i, role_of(p, i, dosed));
    write_record(p, time, RECORD_SAVE, 0, 0);
    p->ahead = (pending_list){0};
    if (superposes) set_system_aside(p, time, dosed);
    turn_on(p, time, dosed);
    limit_atol(p, time);
    if (record_is_periodic(p->of->book, dose.row))
        write_interval(p, dose);
    else
        write_constant_infusion(p, dose);
    write_record(p, time, RECORD_END_CYCLES, 0, superposes);
    FOR_EACH (stop, p->model->dosing->cycles.stops)
        write_record(p, time, RECORD_SET_MODE, *stop, 0);
    p->ahead = kept;
    for (int i = 0; i < p->model->dosing->states; i++)
        if (superposes || i == dosed) write_rate(p, time, i);
}

void give_steady_dose(planner *p, const cell *row, bool is_first) {
    const double time = field_of(p, row, FIELD_TIME), interval = field_of(p, row, FIELD_II);
    const bool resets = evid_resets(field_of(p, row, FIELD_EVID)),
               superposes = field_of(p, row, FIELD_SS) == SS_SUPERPOSES && !resets,
               is_periodic = record_is_periodic(p->of->book, row);
    write_record(p, time, RECORD_BEGIN_CYCLES, 0, time == p->t0 && !p->observed);
    if (resets || (!superposes && !is_first)) reset(p, time);
    const pending dose = dose_of(p, row);
    if (isnan(dose.terms.amount) ||
        (is_periodic && !(phase_of(dose.terms.lag + dose.terms.duration, interval).intervals <=
                          record_most_overlap(p->of->book, row)))) {
        write_record(p, time, RECORD_ADD, dosed_state(p, row), NAN);
        return;
    }
    write_cycles(p, dose, superposes);
    if (!is_periodic) return;
    expect_train(p, dose, (int)phase_of(dose.terms.lag, interval).intervals);
    give(p, dose);
}
