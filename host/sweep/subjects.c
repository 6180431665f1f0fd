/* The systems of a sweep over records. */
#include <math.h>

#include "sweep/space.h"

void space_seek_subject(const space *all, int64_t system, held_subject *held) {
    if (held->records && system % all->table_period) return;
    arena_reset(held->memory);
    held->of = records_subject(all->timetable->book, system / all->table_period);
    held->records = NEW(held->memory, cell, held->of.rows * table_width(all->table));
    table_fetch(all->table, held->of.first_row, held->of.rows, held->records);
}

/* A parameter that the first record leaves out has its default, which may follow the others. */
static void fill_gaps(arena *memory, const space *all, cell *cells) {
    const birk_model *model = all->setup->model;
    const double *values = NULL;
    for (int k = 0; k < all->table->inputs.count; k++) {
        if (!isnan(cells[k].real)) continue;
        double *inputs = values ? NULL : space_inputs(memory, all, cells);
        for (int j = k; inputs && j < all->table->inputs.count; j++) {
            const int input = all->inputs.items[j];
            if (isnan(cells[j].real)) inputs[input] = model->defaults[input];
            if (isnan(cells[j].real) && model->flags[input] >= 0) inputs[model->flags[input]] = 0;
        }
        values = values ? values : model_start_values(memory, model, inputs);
        cells[k].real = values[all->inputs.items[k]];
    }
}

birk_code space_fill_from_records(const space *all, int64_t first, int64_t count, cell *cells) {
    TRY(here);
    const input_table *t = all->table;
    cell *row = NEW(scope_memory(&here), cell, table_width(t));
    arena *scratch = arena_child(scope_memory(&here));
    subject of = {0};
    for (int64_t k = 0; k < count; k++, cells += space_width(all), arena_reset(scratch)) {
        if (k == 0 || (first + k) % all->table_period == 0) {
            of = records_subject(all->timetable->book, (first + k) / all->table_period);
            table_fetch(t, of.first_row, 1, row);
        }
        for (int j = 0; j < t->inputs.count; j++) cells[j] = row[j];
        timetable_interval(all->timetable, of, &cells[t->inputs.count].real,
                           &cells[t->inputs.count + 1].real);
        for (int j = 0; j < all->labels; j++) cells[all->inputs.count + j] = row[t->numbers + j];
        fill_gaps(scratch, all, cells);
    }
    return scope_leave(&here);
}

static birk_code schedule_all(const space *all, int64_t first, int64_t count, const cell *cells,
                              double *schedules, int64_t *rows) {
    TRY(here);
    arena *scratch = arena_child(scope_memory(&here));
    held_subject held = {.memory = arena_child(scope_memory(&here))};
    for (int64_t k = 0; k < count; k++, arena_reset(scratch)) {
        space_seek_subject(all, first + k, &held);
        rows[k] = timetable_schedule(scratch, all->timetable, held.of, held.records,
                                     space_inputs(scratch, all, cells + k * space_width(all)),
                                     schedules + k * all->timetable->length);
    }
    return scope_leave(&here);
}

void space_schedule(const space *all, int64_t first, int64_t count, const cell *cells,
                    double *schedules, int64_t *rows) {
    check(schedule_all(all, first, count, cells, schedules, rows));
}

int64_t space_rows_before(const space *all, int64_t system) {
    const timetable *t = all->timetable;
    if (!t || timetable_is_regular(t)) return system * all->setup->work.times;
    if (system == all->count) return t->book->observations * all->table_period;
    const subject of = records_subject(t->book, system / all->table_period);
    return of.observations_before * all->table_period +
           system % all->table_period * of.observations;
}
