#include "records/timetable.h"

#include <math.h>

#include "model/dosing.h"

double timetable_end(const timetable *t, subject of) {
    const job *work = &t->setup->work;
    return fmax(fmax(of.end, t->end), work->at ? work->at[t->times - 1] : NAN);
}

void timetable_interval(const timetable *t, subject of, double *t0, double *t1) {
    *t0 = fmin(of.start, t->setup->work.at ? t->setup->work.at[0] : NAN);
    *t1 = t->book->goes_back ? *t0 + of.length + (timetable_end(t, of) - of.end)
                             : timetable_end(t, of);
    if (of.longest_cycle > 0) *t1 = fmax(*t1, *t0 + of.longest_cycle);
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

static void refuse_misfits(const timetable *t) {
    const record_book *book = t->book;
    const setup *s = t->setup;
    if (t->end < book->latest)
        bad_input("--t1 %.15g is before the last record of %s, at %.15g", t->end, book->table->name,
                  book->latest);
    if (s->work.at && s->work.at[0] > s->work.at[t->times - 1])
        bad_input("--at: with --records, the times must rise");
    if (book->goes_back && (s->work.at || !s->problem.sizes.adaptive))
        bad_input("%s: row %lld: a reset turns TIME back, which does not go with --%s",
                  book->table->name, book->goes_back, s->work.at ? "at" : "steps");
    if (book->steady_row && !s->problem.sizes.adaptive)
        bad_input(
            "%s: row %lld: SS does not go with --steps, whose grid has no room for the cycles",
            book->table->name, book->steady_row);
    if (book->restart_row && s->problem.sizes.equilibrated)
        bad_input(
            "%s: row %lld: a reset, or an SS after a subject's first record, does not go with "
            "--equilibrate: it would go back to the model's start values, not to the "
            "equilibrium; give each occasion an ID of its own",
            book->table->name, book->restart_row);
}

static void add_notes(arena *memory, const record_book *book, setup *s) {
    const char *name = book->table->name;
    if (book->covariate_row && !option_given(s->options, OPTION_COVARIATES))
        setup_warn(s,
                   arena_printf(memory,
                                "%s: row %lld: '%s' changes; between records birk takes the last "
                                "one's value, and NONMEM the next one's; choose with "
                                "--covariates last or next",
                                name, book->covariate_row, s->model->inputs[book->covariate].name));
    if (book->steady_row && s->model->dosing->cycles.has_timed_rates)
        setup_warn(s,
                   arena_printf(memory,
                                "%s: row %lld: the model depends on the time, so SS is right only "
                                "if that dependence repeats with II",
                                name, book->steady_row));
    if (book->superposed_row && !s->model->is_outline && !s->model->sizes.affine)
        setup_warn(s, arena_printf(memory,
                                   "%s: row %lld: SS 2 adds two solutions, as in NONMEM, which is "
                                   "right only for states that are linear in the doses",
                                   name, book->superposed_row));
}

timetable *timetable_create(arena *memory, const record_book *book, setup *s) {
    timetable *t = NEW(memory, timetable, 1);
    *t = (timetable){book, s, option_number(s->options, OPTION_T1, NAN),
                     .at_end = !s->work.at && !book->observations,
                     .looks_ahead = same(option_text(s->options, OPTION_COVARIATES, ""), "next")};
    t->times = s->work.at ? s->work.times : GREATER(book->most_observations, 1);
    s->needs |= book->needs;
    const bool is_scaled = s->model->dosing->is_scaled || s->needs & NEEDS_MODELLED_RATES;
    const int for_each_change = 1 + s->model->sizes.sensitivities * (is_scaled ? 3 : 1);
    t->length =
        RECORD_CELLS *
        ((book->most_changes + most_scalings(memory, book, s->model->dosing)) * for_each_change +
         t->times + 2);
    refuse_misfits(t);
    add_notes(memory, book, s);
    return t;
}
