#include "records/doses.h"

#include <float.h>
#include <math.h>

#include "codegen/evaluate.h"
#include "model/scale.h"

const double *find_scales(const planner *p, double time) {
    programs_evaluate(&p->model->dosing->scales, PROGRAM_observe, time, NULL, p->held, p->registers,
                      p->scales);
    return p->scales;
}

/* A further dose has the bioavailability of its own time, and the other terms of its record. With a
 * bioavailability below 1, an infusion keeps its rate and ends sooner, unless its duration is what
 * the model gives. */
static dose_terms terms_for(const planner *p, const cell *row, dose_terms own, double share) {
    const double rate = field_of(p, row, FIELD_RATE);
    own.amount = share * field_of(p, row, FIELD_AMT);
    if (rate == MODELLED_DURATION)
        own.rate = own.amount / own.duration;
    else
        own.duration = rate == 0 ? 0 : own.amount / own.rate;
    const bool is_sound = share >= 0 && own.lag >= 0 && own.rate >= 0 && own.duration >= 0 &&
                          isfinite(own.rate + own.duration);
    return is_sound ? own : (dose_terms){.amount = NAN};
}

/* The derivatives of the same, by amount = rate * duration. */
static dose_terms moves_for(const planner *p, const pending *dose, dose_terms own, double share) {
    const double rate = field_of(p, dose->row, FIELD_RATE);
    const dose_terms at = dose->terms;
    if (isnan(at.amount)) return (dose_terms){0};
    own.amount = share * field_of(p, dose->row, FIELD_AMT);
    if (rate == MODELLED_DURATION)
        own.rate = (own.amount - at.rate * own.duration) / at.duration;
    else
        own.duration = rate == 0 ? 0 : (own.amount - at.duration * own.rate) / at.rate;
    return own;
}

/* From one state's scales, or from their derivatives. */
static dose_terms own_terms(const double *scale, double rate, double fixed_rate) {
    return (dose_terms){.lag = scale[SCALE_LAG],
                        .rate = rate == MODELLED_RATE ? scale[SCALE_RATE] : fmax(fixed_rate, 0),
                        .duration = scale[SCALE_DURATION]};
}

static pending with_terms(planner *p, pending dose) {
    static const double UNSCALED[SCALE_COUNT] = {[SCALE_BIOAVAILABILITY] = 1};
    const bool is_scaled = p->model->dosing->is_scaled, is_first = dose.repeats == 0;
    const ptrdiff_t first = SCALE_COUNT * (ptrdiff_t)dosed_state(p, dose.row);
    const double rate = field_of(p, dose.row, FIELD_RATE),
                 *scale = is_scaled ? find_scales(p, dose.time) + first : UNSCALED;
    dose.terms = terms_for(p, dose.row, is_first ? own_terms(scale, rate, rate) : dose.terms,
                           scale[SCALE_BIOAVAILABILITY]);
    if (!is_scaled || !p->sensitivities.count) return dose;
    dose_terms *moves = NEW(p->memory, dose_terms, p->sensitivities.count);
    for (int d = 0; d < p->sensitivities.count; d++) {
        scale = record_sensitivities_of_scales(&p->sensitivities, d, dose.time, p->held) + first;
        moves[d] = moves_for(p, &dose, is_first ? own_terms(scale, rate, 0) : dose.moves[d],
                             scale[SCALE_BIOAVAILABILITY]);
    }
    dose.moves = moves;
    return dose;
}

pending dose_of(planner *p, const cell *row) {
    return with_terms(p, (pending){field_of(p, row, FIELD_TIME), DOSE_IS_GIVEN, .row = row});
}

static bool runs_into(const planner *p, const pending *one, int state) {
    return one->is == INFUSION_ENDS && dosed_state(p, one->row) == state;
}

/* The rate is summed afresh, so it is exactly 0 after the last infusion. */
void write_rate(planner *p, double time, int state) {
    const int held = p->model->dosing->first_rate + state,
              place = record_sensitivities_place(&p->sensitivities, held);
    double rate = 0;
    FOR_EACH (one, p->ahead)
        if (runs_into(p, one, state)) rate += one->terms.rate;
    write_record(p, time, RECORD_SET_HELD, held, rate);
    for (int d = 0; place >= 0 && d < p->sensitivities.count; d++) {
        double change = 0;
        FOR_EACH (one, p->ahead)
            if (runs_into(p, one, state)) change += one->moves[d].rate;
        write_record(p, time, RECORD_SET_SENSITIVITY, d * p->sensitivities.length + place, change);
    }
}

/* Opens the jump of a record that moves with the inputs, or with `sign` -1 closes it. */
static void write_instant_moves(planner *p, pending of, double sign) {
    for (int d = 0; of.moves && d < p->sensitivities.count; d++) {
        const double delay = of.moves[d].lag + (of.is == INFUSION_ENDS ? of.moves[d].duration : 0);
        if (delay != 0) write_record(p, of.time, RECORD_MOVE_INSTANT, d, sign * delay);
    }
}

/* A concentration rises by the amount over the size that its compartment has on arrival. */
static void write_bolus(planner *p, pending dose, int state) {
    const bool has_sizes = p->model->dosing->has_sizes;
    const double size = has_sizes ? size_in(find_scales(p, dose.time), state) : 1,
                 rise = dose.terms.amount / size;
    write_record(p, dose.time, RECORD_ADD, state, rise);
    for (int d = 0; d < p->sensitivities.count; d++) {
        double change = dose.moves ? dose.moves[d].amount : 0;
        if (has_sizes)
            change -= rise * size_in(record_sensitivities_of_scales(&p->sensitivities, d, dose.time,
                                                                    p->held),
                                     state);
        if (change != 0)
            write_record(p, dose.time, RECORD_ADD_SENSITIVITY, d * p->sensitivities.length + state,
                         change / size);
    }
}

void turn_on(planner *p, double time, int state) {
    if (!p->is_off[state]) return;
    p->is_off[state] = false;
    write_record(p, time, RECORD_SET_HELD, p->model->dosing->first_switch + state, 0);
}

/* A dose arrives, or an infusion ends. */
static void take_effect(planner *p, pending dose) {
    const int state = dosed_state(p, dose.row);
    write_instant_moves(p, dose, 1);
    if (dose.is == DOSE_ARRIVES) turn_on(p, dose.time, state);
    if (field_of(p, dose.row, FIELD_RATE) == 0 || isnan(dose.terms.amount)) {
        write_bolus(p, dose, state);
    } else {
        pending end = dose;
        end.time += dose.terms.duration;
        end.is = INFUSION_ENDS;
        if (dose.is == DOSE_ARRIVES) PUSH(p->memory, p->ahead, end);
        write_rate(p, dose.time, state);
    }
    write_instant_moves(p, dose, -1);
}

/* The dose counts as a concentration in the largest compartment. */
void limit_atol(planner *p, double time) {
    const dosing *doses = p->model->dosing;
    const double *usual = p->model->atol, amount = p->least_amount;
    p->least_amount = NAN;
    if (isnan(amount) || !usual[p->model->sizes.states] ||
        option_given(p->of->setup->options, OPTION_ATOL))
        return;
    const double *scales = doses->has_sizes ? find_scales(p, time) : NULL;
    double size = 0, loosest = 0;
    for (int i = 0; i < doses->states; i++) {
        size = fmax(size, scales ? size_in(scales, i) : 1);
        loosest = fmax(loosest, usual[i]);
    }
    const double atol = fmax(ATOL_SHARE * amount / size, sqrt(DBL_MIN));
    if (atol < MUCH_SMALLER * loosest) write_record(p, time, RECORD_LIMIT_ATOL, 0, atol);
}

void give(planner *p, pending dose) {
    pending arrival = dose;
    arrival.time += dose.terms.lag;
    arrival.is = DOSE_ARRIVES;
    limit_atol(p, dose.time);
    if (dose.terms.lag > 0)
        PUSH(p->memory, p->ahead, arrival);
    else
        take_effect(p, arrival);
    if (++dose.repeats > field_of(p, dose.row, FIELD_ADDL)) return;
    dose.time = field_of(p, dose.row, FIELD_TIME) + dose.repeats * field_of(p, dose.row, FIELD_II);
    PUSH(p->memory, p->ahead, dose);
}

static pending take_pending(planner *p, int index) {
    const pending taken = p->ahead.items[index];
    for (int k = index; k + 1 < p->ahead.count; k++) p->ahead.items[k] = p->ahead.items[k + 1];
    p->ahead.count--;
    return taken;
}

void drop_pending(planner *p, double time, int state) {
    for (int k = p->ahead.count - 1; k >= 0; k--) {
        if (state >= 0 && !runs_into(p, &p->ahead.items[k], state)) continue;
        const pending dropped = take_pending(p, k);
        if (dropped.is == INFUSION_ENDS) write_rate(p, time, dosed_state(p, dropped.row));
    }
}

/* Times that differ only by the rounding of a sum count as equal. */
static bool is_before(double time, double limit) {
    return time < limit - 4 * DBL_EPSILON * fabs(limit);
}

/* Returns the first of those that are due, or -1. */
static int earliest(const planner *p, double limit, bool inclusive) {
    int first = -1;
    for (int k = 0; k < p->ahead.count; k++) {
        const pending *one = &p->ahead.items[k];
        const bool is_due = inclusive || one->is == DOSE_ARRIVES ? !is_before(limit, one->time)
                                                                 : is_before(one->time, limit);
        if (is_due && (first < 0 || one->time < p->ahead.items[first].time)) first = k;
    }
    return first;
}

static void carry_out(planner *p, int index, double limit) {
    pending next = take_pending(p, index);
    if (p->written)
        next.time = fmax(next.time, p->schedule[RECORD_CELLS * (p->written - 1) + RECORD_TIME]);
    next.time = fmin(next.time, limit);
    if (next.is == DOSE_IS_GIVEN)
        give(p, with_terms(p, next));
    else
        take_effect(p, next);
}

void do_earliest(planner *p, double limit) { carry_out(p, earliest(p, DBL_MAX, true), limit); }

void do_pending(planner *p, double limit, bool inclusive) {
    for (int k; (k = earliest(p, limit, inclusive)) >= 0;) carry_out(p, k, limit);
}
