#include "records/schedule.h"

#include <math.h>

#include "records/changes.h"
#include "records/doses.h"
#include "records/steady_doses.h"

static double least_amount(const record_book *book, subject of, const cell *rows) {
    double least = NAN;
    for (int64_t k = 0; k < of.rows; k++, rows += table_width(book->table))
        if (record_field(book, rows, FIELD_AMT) > 0)
            least = fmin(least, record_field(book, rows, FIELD_AMT));
    return least;
}

/* At one time, lagged doses arrive first. Then come the table's records, then what else follows
 * from earlier ones, then --at. */
static void catch_up(planner *p, double limit, bool inclusive) {
    const double *at = p->of->setup->work.at;
    while (at && p->observed < p->of->times &&
           (inclusive ? at[p->observed] <= limit : at[p->observed] < limit)) {
        do_pending(p, at[p->observed], true);
        write_record(p, at[p->observed], RECORD_OBSERVE, 0, 0);
    }
    do_pending(p, limit, inclusive);
}

/* From the time of the record before. */
static void advance_to(planner *p, const cell *row, double before) {
    const double time = field_of(p, row, FIELD_TIME);
    if (p->of->looks_ahead && time > before && !evid_resets(field_of(p, row, FIELD_EVID))) {
        catch_up(p, before, true);
        change_parameters(p, row, before);
    }
    catch_up(p, fmax(time, before), false);
    if (time < before) write_record(p, before, RECORD_SET_TIME, 0, time);
    change_parameters(p, row, time);
}

static void follow(planner *p, const cell *row, bool is_first) {
    const double time = field_of(p, row, FIELD_TIME), evid = field_of(p, row, FIELD_EVID);
    const int switched = evid_doses(evid) ? 0 : (int)field_of(p, row, FIELD_CMT);
    for (int i = 0; evid_resets(evid) && i < p->model->dosing->states; i++) turn_on(p, time, i);
    if (record_is_steady(p->of->book, row)) {
        give_steady_dose(p, row, is_first);
        return;
    }
    if (evid_resets(evid)) reset(p, time);
    if (evid_doses(evid)) give(p, dose_of(p, row));
    if (evid == EVID_OBSERVE && !timetable_is_regular(p->of))
        write_record(p, time, RECORD_OBSERVE, 0, 0);
    if (switched > 0) turn_on(p, time, switched - 1);
    if (switched < 0) turn_off(p, time, -switched - 1);
}

void timetable_schedule(arena *scratch, const timetable *t, subject of, const cell *rows,
                        double *inputs, double *schedule) {
    const birk_model *model = t->setup->model;
    const shape *n = &model->sizes;
    planner p = {
        scratch,
        t,
        model,
        .inputs = inputs,
        NEW(scratch, double, n->parameters + n->states + INPUT_FLAGS + n->events),
        NEW(scratch, double, n->parameters),
        NEW(scratch, double, SCALE_COUNT * n->states),
        NEW(scratch, double, GREATER(model->code.registers, model->dosing->scales.registers)),
        .is_off = NEW(scratch, bool, n->states),
        .sensitivities = record_sensitivities_create(scratch, model, inputs),
        .schedule = schedule,
        .least_amount = least_amount(t->book, of, rows)};
    timetable_interval(t, of, &p.t0, &p.t1);
    if (model->dosing->is_scaled || model->dosing->has_sizes) find_start(&p);
    for (int k = 0; k < n->parameters; k++) p.held[k] = p.start[k];
    double before = of.start;
    for (int64_t k = 0; k < of.rows; k++, rows += table_width(t->book->table)) {
        advance_to(&p, rows, before);
        follow(&p, rows, k == 0);
        before = field_of(&p, rows, FIELD_TIME);
    }
    catch_up(&p, timetable_end(t, of), true);
    if (t->at_end) write_record(&p, timetable_end(t, of), RECORD_OBSERVE, 0, 0);
    write_record(&p, timetable_end(t, of), RECORD_END, 0, 0);
}
