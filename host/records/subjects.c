#include "records/subjects.h"

#include <math.h>
#include <string.h>

typedef struct {
    buffer room;
    subject of;
    const cell *records;
} held_subject;

/* Fetches a system's subject unless that is held already. Systems must come one after the other. */
static void seek_subject(const population *all, int64_t system, held_subject *held) {
    const record_book *book = all->timetable->book;
    if (held->records && system % all->period) return;
    held->of = records_subject(book, system / all->period);
    cell *records = buffer_reserve(&held->room, (size_t)(held->of.rows * table_width(book->table)) *
                                                    sizeof(cell));
    table_fetch(book->table, held->of.first_row, held->of.rows, records);
    held->records = records;
}

/* A parameter that the first record leaves out has its default, which may follow the others. */
static void fill_gaps(arena *memory, const population *all, cell *cells) {
    const setup *s = all->timetable->setup;
    const birk_model *model = s->model;
    const int tabled = all->timetable->book->table->inputs.count;
    const double *values = NULL;
    for (int k = 0; k < tabled; k++) {
        if (!isnan(cells[k].real)) continue;
        double *inputs = values ? NULL : setup_inputs_with(memory, s, all->inputs, cells);
        for (int j = k; inputs && j < tabled; j++) {
            const int input = all->inputs.items[j];
            if (isnan(cells[j].real)) inputs[input] = model->defaults[input];
            if (isnan(cells[j].real) && model->flags[input] >= 0) inputs[model->flags[input]] = 0;
        }
        values = values ? values : model_start_values(memory, model, inputs);
        cells[k].real = values[all->inputs.items[k]];
    }
}

birk_code population_fill(const population *all, system_range systems, cell *cells, int stride) {
    TRY(here);
    const timetable *plan = all->timetable;
    const input_table *t = plan->book->table;
    const int tabled = t->inputs.count, width = all->inputs.count + t->labels.count;
    arena *scratch = arena_child(scope_memory(&here));
    held_subject held = {.room = buffer_create(scope_memory(&here))};
    for (int64_t k = 0; k < systems.count; k++, cells += stride, arena_reset(scratch)) {
        seek_subject(all, systems.first + k, &held);
        for (int j = 0; j < tabled; j++) cells[j] = held.records[j];
        timetable_interval(plan, held.of, &cells[tabled].real, &cells[tabled + 1].real);
        for (int j = 0; j < t->labels.count; j++)
            cells[all->inputs.count + j] = held.records[t->numbers + j];
        fill_gaps(scratch, all, cells);
        if (stride > width)
            timetable_schedule(scratch, plan, held.of, held.records,
                               setup_inputs_with(scratch, plan->setup, all->inputs, cells),
                               &cells[width].real);
    }
    return scope_leave(&here);
}

birk_code population_id(const population *all, int64_t index, char id[LONGEST_LABEL + 1]) {
    TRY(here);
    const record_book *book = all->timetable->book;
    cell *record = NEW(scope_memory(&here), cell, table_width(book->table));
    table_fetch(book->table, records_subject(book, index).first_row, 1, record);
    const int64_t place = record[book->table->numbers].integer;
    const char *label = table_fetch_labels(book->table, scope_memory(&here), place, place);
    memcpy(id, label, strlen(label) + 1);
    return scope_leave(&here);
}

int64_t population_rows_before(const population *all, int64_t system) {
    const timetable *t = all->timetable;
    if (timetable_is_regular(t)) return system * t->times;
    if (system == t->book->count * all->period) return t->book->observations * all->period;
    const subject of = records_subject(t->book, system / all->period);
    return of.observations_before * all->period + system % all->period * of.observations;
}

int64_t *population_rows(arena *memory, const population *all, system_range systems) {
    int64_t *rows = NEW(memory, int64_t, systems.count);
    for (int64_t k = 0, system = systems.first; k < systems.count; k++, system++)
        rows[k] = timetable_is_regular(all->timetable) ? all->timetable->times
                  : k && system % all->period
                      ? rows[k - 1]
                      : records_subject(all->timetable->book, system / all->period).observations;
    return rows;
}

/* The record that a system's row stands for: its observation, or else the last record up to its
 * time. `before` is the record of the row before, or -1. */
static int64_t record_of_row(const timetable *t, const held_subject *held, int64_t row,
                             int64_t before) {
    const double *at = t->setup->work.at;
    const int width = table_width(t->book->table);
    if (t->at_end) return held->of.rows - 1;
    int64_t k = before + 1;
    while (k < held->of.rows &&
           (at ? record_field(t->book, held->records + k * width, FIELD_TIME) <= at[row]
               : record_field(t->book, held->records + k * width, FIELD_EVID) != EVID_OBSERVE))
        k++;
    return at ? GREATER(k - 1, 0) : k;
}

int64_t population_pack(arena *memory, const population *all, system_range systems, cell *rows,
                        int width, int first_label) {
    const timetable *plan = all->timetable;
    const input_table *t = plan->book->table;
    held_subject held = {.room = buffer_create(memory)};
    cell *row = rows;
    for (int64_t k = 0; k < systems.count; k++) {
        seek_subject(all, systems.first + k, &held);
        const int64_t count = timetable_is_regular(plan) ? plan->times : held.of.observations;
        memmove(row, rows + k * plan->times * width, (size_t)(count * width) * sizeof(cell));
        for (int64_t j = 0, record = -1; j < count; j++, row += width) {
            record = record_of_row(plan, &held, j, record);
            const cell *labels = held.records + record * table_width(t) + t->numbers;
            row[1] = plan->book->has_whole_ids ? (cell){.integer = held.of.id} : labels[0];
            for (int label = 1; label < t->labels.count; label++)
                row[first_label + label - 1] = labels[label];
        }
    }
    return (row - rows) / width;
}
