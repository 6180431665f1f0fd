#include "records/schedule.h"

#include <float.h>
#include <math.h>

#include "codegen/evaluate.h"
#include "model/dosing.h"
#include "model/scale.h"
#include "records/sensitivities.h"

/* What a dose leaves to be done later. */
typedef enum { DOSE_IS_GIVEN, DOSE_ARRIVES, INFUSION_ENDS } stage;
typedef struct {
    double amount, time;
} dose_sensitivity;
typedef struct {
    double time;
    stage is;
    const cell *row;
    double amount;           /* as it arrives */
    double repeats;          /* so far */
    dose_sensitivity *moves; /* for each parameter of --sensitivity, or NULL */
} pending;

typedef struct {
    arena *memory;
    const timetable *of;
    const birk_model *model;
    double *inputs, *start, *held, *scales, *registers;
    LIST(pending) ahead; /* in the order in which they came up */
    record_sensitivities sensitivities;
    double *schedule;
    int64_t written, observed;
    double least_amount; /* of the doses; NaN once the first has been given */
} planner;

static double field_of(const planner *p, const cell *row, int which) {
    return record_field(p->of->book, row, which);
}

static void write_record(planner *p, double time, int kind, int index, double value) {
    double *cells = p->schedule + RECORD_CELLS * p->written++;
    cells[RECORD_TIME] = time;
    cells[RECORD_ACTION] = kind + RECORD_KINDS * index;
    cells[RECORD_VALUE] = value;
    p->observed += kind == RECORD_OBSERVE;
}

static void find_start(const planner *p) {
    programs_evaluate(&p->model->code, PROGRAM_start, 0, p->inputs, NULL, p->registers, p->start);
}

/* The rate is summed afresh over the running infusions, so it is exactly 0 after the last. */
static void write_rate(planner *p, double time, int state) {
    double rate = 0;
    FOR_EACH (one, p->ahead)
        if (one->is == INFUSION_ENDS && field_of(p, one->row, FIELD_CMT) == state)
            rate += field_of(p, one->row, FIELD_RATE);
    write_record(p, time, RECORD_SET_HELD, p->model->dosing->first_rate + state, rate);
}

/* Opens the jump of a record that moves with the inputs, or with `sign` -1 closes it. */
static void write_instant_moves(planner *p, pending of, double sign) {
    for (int d = 0; of.moves && d < p->sensitivities.count; d++)
        if (of.moves[d].time != 0)
            write_record(p, of.time, RECORD_MOVE_INSTANT, d, sign * of.moves[d].time);
}

static const double *find_scales(const planner *p, double time) {
    programs_evaluate(&p->model->dosing->scales, PROGRAM_observe, time, NULL, p->held, p->registers,
                      p->scales);
    return p->scales;
}

static double size_in(const double *scales, int state) {
    return scales[SCALE_COUNT * state + SCALE_SIZE];
}

/* A concentration rises by the amount over the size that its compartment has on arrival. */
static void write_bolus(planner *p, pending dose, int state) {
    const bool has_sizes = p->model->dosing->has_sizes;
    const double size = has_sizes ? size_in(find_scales(p, dose.time), state) : 1,
                 rise = dose.amount / size;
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

/* With a bioavailability below 1, an infusion keeps its rate and ends sooner. */
static pending end_of_infusion(planner *p, pending dose, double rate) {
    pending end = {dose.time + dose.amount / rate, INFUSION_ENDS, .row = dose.row};
    if (dose.moves) end.moves = NEW(p->memory, dose_sensitivity, p->sensitivities.count);
    for (int d = 0; dose.moves && d < p->sensitivities.count; d++)
        end.moves[d].time = dose.moves[d].time + dose.moves[d].amount / rate;
    return end;
}

/* A dose arrives, or an infusion ends. */
static void take_effect(planner *p, pending dose) {
    const int state = (int)field_of(p, dose.row, FIELD_CMT);
    const double rate = field_of(p, dose.row, FIELD_RATE);
    write_instant_moves(p, dose, 1);
    if (rate == 0 || isnan(dose.amount)) {
        write_bolus(p, dose, state);
    } else {
        if (dose.is == DOSE_ARRIVES) PUSH(p->memory, p->ahead, end_of_infusion(p, dose, rate));
        write_rate(p, dose.time, state);
    }
    write_instant_moves(p, dose, -1);
}

static dose_sensitivity *moves_of(planner *p, pending dose) {
    if (!p->sensitivities.count || !p->model->dosing->is_scaled) return NULL;
    dose_sensitivity *moves = NEW(p->memory, dose_sensitivity, p->sensitivities.count);
    for (int d = 0; d < p->sensitivities.count; d++) {
        const double *scale =
            record_sensitivities_of_scales(&p->sensitivities, d, dose.time, p->held) +
            SCALE_COUNT * (ptrdiff_t)field_of(p, dose.row, FIELD_CMT);
        moves[d] = (dose_sensitivity){
            scale[SCALE_BIOAVAILABILITY] * field_of(p, dose.row, FIELD_AMT), scale[SCALE_LAG]};
    }
    return moves;
}

/* A model that scales its default atol follows the subject's smallest dose too, as a concentration
 * in the largest compartment. */
static void limit_atol(planner *p, double time) {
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

static double least_amount(const record_book *book, subject of, const cell *rows) {
    double least = NAN;
    for (int64_t k = 0; k < of.rows; k++, rows += table_width(book->table))
        if (record_field(book, rows, FIELD_AMT) > 0)
            least = fmin(least, record_field(book, rows, FIELD_AMT));
    return least;
}

/* A bioavailability or lag below 0 makes the state NaN, and so ends the system. */
static void give(planner *p, pending dose) {
    const double repeats = dose.repeats + 1;
    double share = 1, lag = 0;
    limit_atol(p, dose.time);
    if (p->model->dosing->is_scaled) {
        const double *scale =
            find_scales(p, dose.time) + SCALE_COUNT * (ptrdiff_t)field_of(p, dose.row, FIELD_CMT);
        share = scale[SCALE_BIOAVAILABILITY] >= 0 && scale[SCALE_LAG] >= 0
                    ? scale[SCALE_BIOAVAILABILITY]
                    : NAN;
        lag = isnan(share) ? 0 : scale[SCALE_LAG];
    }
    const pending arrival = {
        dose.time + lag,  DOSE_ARRIVES, dose.row, share * field_of(p, dose.row, FIELD_AMT), 0,
        moves_of(p, dose)};
    if (lag > 0)
        PUSH(p->memory, p->ahead, arrival);
    else
        take_effect(p, arrival);
    if (repeats <= field_of(p, dose.row, FIELD_ADDL))
        PUSH(
            p->memory, p->ahead,
            (pending){field_of(p, dose.row, FIELD_TIME) + repeats * field_of(p, dose.row, FIELD_II),
                      DOSE_IS_GIVEN, dose.row, .repeats = repeats});
}

static int earliest(const planner *p) {
    int first = -1;
    for (int k = 0; k < p->ahead.count; k++)
        if (first < 0 || p->ahead.items[k].time < p->ahead.items[first].time) first = k;
    return first;
}

static pending take_pending(planner *p, int index) {
    const pending taken = p->ahead.items[index];
    for (int k = index; k + 1 < p->ahead.count; k++) p->ahead.items[k] = p->ahead.items[k + 1];
    p->ahead.count--;
    return taken;
}

/* Times that differ only by the rounding of a sum count as equal. */
static bool is_before(double time, double limit) {
    return time < limit - 4 * DBL_EPSILON * fabs(limit);
}

static void do_pending(planner *p, double limit, bool inclusive) {
    for (int k; (k = earliest(p)) >= 0;) {
        const double time = p->ahead.items[k].time;
        if (inclusive ? is_before(limit, time) : !is_before(time, limit)) return;
        pending next = take_pending(p, k);
        next.time =
            fmin(fmax(time, p->written ? p->schedule[RECORD_CELLS * (p->written - 1) + RECORD_TIME]
                                       : time),
                 limit);
        if (next.is == DOSE_IS_GIVEN)
            give(p, next);
        else
            take_effect(p, next);
    }
}

/* At one time, the table's records come first, then what follows from earlier ones, then --at. */
static void catch_up(planner *p, double limit, bool inclusive) {
    const job *work = &p->of->setup->work;
    while (work->at && p->observed < p->of->times && (inclusive || work->at[p->observed] < limit)) {
        do_pending(p, work->at[p->observed], true);
        write_record(p, work->at[p->observed], RECORD_OBSERVE, 0, 0);
    }
    do_pending(p, limit, inclusive);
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

static void reset_sensitivities(planner *p, double time, int place) {
    for (int cell = place; place >= 0 && cell < p->sensitivities.count * p->sensitivities.length;
         cell += p->sensitivities.length)
        write_record(p, time, RECORD_SET_SENSITIVITY, cell, p->sensitivities.start[cell]);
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

static void change_parameters(planner *p, const cell *row, double time) {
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

/* The system starts afresh, from the parameters as they are now. */
static void reset(planner *p, double time) {
    const dosing *doses = p->model->dosing;
    const shape *n = &p->model->sizes;
    while (p->ahead.count) {
        const pending dropped = take_pending(p, p->ahead.count - 1);
        if (dropped.is == INFUSION_ENDS)
            write_rate(p, time, (int)field_of(p, dropped.row, FIELD_CMT));
    }
    p->inputs[model_time_input(p->model, INPUT_T0)] = time;
    find_start(p);
    record_sensitivities_restart(&p->sensitivities, p->inputs);
    for (int i = 0; i < n->states; i++) {
        if (i >= doses->states && i < n->states - n->algebraic) continue; /* a summary's integral */
        write_record(p, time, RECORD_SET_STATE, i, p->start[n->parameters + i]);
        reset_sensitivities(p, time, i);
    }
    FOR_EACH (held, doses->changing) {
        write_record(p, time, RECORD_SET_HELD, *held, p->held[*held] = p->start[*held]);
        reset_sensitivities(p, time, record_sensitivities_place(&p->sensitivities, *held));
    }
    const double *first_modes = p->start + n->parameters + n->states + INPUT_T1 + 1;
    for (int k = 0; k < n->events; k++) write_record(p, time, RECORD_SET_MODE, k, first_modes[k]);
    write_record(p, time, RECORD_START, 0, 0);
}

static void follow(planner *p, const cell *row, double before) {
    const double time = field_of(p, row, FIELD_TIME), evid = field_of(p, row, FIELD_EVID);
    if (time < before) write_record(p, before, RECORD_SET_TIME, 0, time);
    change_parameters(p, row, time);
    if (evid_resets(evid)) reset(p, time);
    if (evid_doses(evid)) give(p, (pending){time, DOSE_IS_GIVEN, .row = row});
    if (evid == EVID_OBSERVE && !timetable_is_regular(p->of))
        write_record(p, time, RECORD_OBSERVE, 0, 0);
}

static double end_of(const timetable *t, subject of) {
    const job *work = &t->setup->work;
    return fmax(fmax(of.end, t->end), work->at ? work->at[t->times - 1] : NAN);
}

void timetable_interval(const timetable *t, subject of, double *t0, double *t1) {
    *t0 = fmin(of.start, t->setup->work.at ? t->setup->work.at[0] : NAN);
    *t1 = t->book->goes_back ? *t0 + of.length + (end_of(t, of) - of.end) : end_of(t, of);
}

void timetable_schedule(arena *scratch, const timetable *t, subject of, const cell *rows,
                        double *inputs, double *schedule) {
    const birk_model *model = t->setup->model;
    const shape *n = &model->sizes;
    planner p = {
        scratch,
        t,
        model,
        inputs,
        NEW(scratch, double, n->parameters + n->states + INPUT_FLAGS + n->events),
        NEW(scratch, double, n->parameters),
        NEW(scratch, double, SCALE_COUNT * n->states),
        NEW(scratch, double, GREATER(model->code.registers, model->dosing->scales.registers)),
        .sensitivities = record_sensitivities_create(scratch, model, inputs),
        .schedule = schedule,
        .least_amount = least_amount(t->book, of, rows)};
    if (model->dosing->is_scaled || model->dosing->has_sizes) find_start(&p);
    for (int k = 0; k < n->parameters; k++) p.held[k] = p.start[k];
    double before = of.start;
    for (int64_t k = 0; k < of.rows; k++, rows += table_width(t->book->table)) {
        catch_up(&p, fmax(field_of(&p, rows, FIELD_TIME), before), false);
        follow(&p, rows, before);
        before = field_of(&p, rows, FIELD_TIME);
    }
    catch_up(&p, end_of(t, of), true);
    if (t->at_end) write_record(&p, end_of(t, of), RECORD_OBSERVE, 0, 0);
    write_record(&p, end_of(t, of), RECORD_END, 0, 0);
}

/* How many concentrations a subject's records scale, at most. */
static int64_t count_scalings(arena *scratch, const record_book *book, const dosing *doses,
                              subject of) {
    const int_list inputs = book->table->inputs;
    const int width = table_width(book->table);
    cell *rows = NEW(scratch, cell, of.rows * width);
    int64_t count = 0;
    table_fetch(book->table, of.first_row, of.rows, rows);
    for (int k = 0; k < inputs.count; k++) {
        const int held = doses->held_of[inputs.items[k]];
        double last = rows[k].real;
        for (int64_t row = 1; held >= 0 && row < of.rows; row++) {
            const double value = rows[row * width + k].real;
            if (isnan(value) || value == last) continue;
            if (doses->why_fixed[held])
                bad_input("%s: record %lld: '%s' cannot change: %s", book->table->name,
                          (long long)(of.first_row + row + 1),
                          book->table->request.model->inputs[inputs.items[k]].name,
                          doses->why_fixed[held]);
            count += doses->diluted[held];
            last = value;
        }
    }
    return count;
}

static int64_t most_scalings(arena *memory, const record_book *book, const dosing *doses) {
    bool resizes = false;
    int64_t most = 0;
    FOR_EACH (input, book->table->inputs)
        resizes |= doses->held_of[*input] >= 0 && doses->diluted[doses->held_of[*input]];
    arena *scratch = arena_child(memory);
    for (int64_t k = 0; resizes && k < book->count; k++, arena_reset(scratch)) {
        const int64_t count = count_scalings(scratch, book, doses, records_subject(book, k));
        most = GREATER(most, count);
    }
    return most;
}

timetable *timetable_create(arena *memory, const record_book *book, const setup *s) {
    timetable *t = NEW(memory, timetable, 1);
    *t = (timetable){book, s, option_number(s->options, OPTION_T1, NAN),
                     .at_end = !s->work.at && !book->observations};
    t->times = s->work.at ? s->work.times : GREATER(book->most_observations, 1);
    const int for_each_change =
        1 + s->model->sizes.sensitivities * (s->model->dosing->is_scaled ? 3 : 1);
    t->length =
        RECORD_CELLS *
        ((book->most_changes + most_scalings(memory, book, s->model->dosing)) * for_each_change +
         t->times + 2);
    if (t->end < book->latest)
        bad_input("--t1 %.15g is before the last record of %s, at %.15g", t->end, book->table->name,
                  book->latest);
    if (s->work.at && s->work.at[0] > s->work.at[t->times - 1])
        bad_input("--at: with --records, the times must rise");
    if (book->goes_back && (s->work.at || !s->problem.sizes.adaptive))
        bad_input("%s: row %lld: a reset turns TIME back, which does not go with --%s",
                  book->table->name, book->goes_back, s->work.at ? "at" : "steps");
    return t;
}
