#include <string.h>

#include "sweep/sweep.h"

void chunk_reserve(const birk_sweep *s, chunk *c, int64_t count) {
    c->count = count;
    c->solved = false;
    if (count <= c->capacity) return;
    c->capacity = 0;
    arena_reset(c->memory);
    c->inputs = NEW(c->memory, cell, count * space_width(s->space));
    c->rows = NEW(c->memory, cell, count * sweep_cells(s));
    c->reached = s->reached_column < 0 ? NEW(c->memory, double, count *sweep_times(s)) : NULL;
    c->schedules =
        sweep_schedule_cells(s) ? NEW(c->memory, double, count *sweep_schedule_cells(s)) : NULL;
    c->filled = c->schedules ? NEW(c->memory, int64_t, count) : NULL;
    c->capacity = count;
}

typedef struct {
    const space *space;
    const chunk *chunk;
    int workers;
} filling;

static void fill_share(void *context, int worker) {
    const filling *f = context;
    const int64_t from = share_start(f->chunk->count, worker, f->workers),
                  to = share_start(f->chunk->count, worker + 1, f->workers);
    const chunk *c = f->chunk;
    cell *cells = c->inputs + from * space_width(f->space);
    space_fill(f->space, c->first + from, to - from, cells);
    if (c->schedules)
        space_schedule(f->space, c->first + from, to - from, cells,
                       c->schedules + from * f->space->timetable->length, c->filled + from);
}

void chunk_make_inputs(const birk_sweep *s, chunk *c) {
    filling f = {s->space, c,
                 workers_for(s, c->count * (space_width(s->space) + sweep_schedule_cells(s)))};
    pool_run(s->helpers, f.workers, fill_share, &f);
}

void chunk_bind_inputs(const birk_sweep *s, const cell *inputs) {
    for (int k = 0; k < s->space->inputs.count; k++)
        solver_bind_input(s->solver, s->space->inputs.items[k], &inputs[k].real,
                          space_width(s->space) * (ptrdiff_t)sizeof(cell));
}

void chunk_bind(const birk_sweep *s, const chunk *c) {
    chunk_bind_inputs(s, c->inputs);
    column *outputs = s->solver->outputs;
    if (c->schedules) s->solver->attached = c->schedules;
    outputs[OUTPUT_END_TIME] = (column){(char *)c->reached, sizeof(double)};
    for (int k = 0; k < s->outputs.count; k++)
        outputs[s->outputs.items[k]] = (column){(char *)(c->rows + sweep_first_output(s) + k),
                                                s->layout.columns.count * (long long)sizeof(cell)};
}

void chunk_solve(const birk_sweep *s, chunk *c) {
    chunk_bind(s, c);
    solver_run(s->solver, c->count, false, NULL);
}

void chunk_stamp(const birk_sweep *s, const chunk *c, int64_t from, int64_t to) {
    const int width = space_width(s->space), columns = s->layout.columns.count;
    const int64_t times = sweep_times(s);
    cell *row = c->rows + from * times * columns;
    for (int64_t k = from; k < to; k++) {
        for (int64_t time = 0; time < times; time++, row += columns) {
            row[0].integer = c->first + k;
            for (int j = s->hidden; j < width; j++)
                row[1 + j - s->hidden] = c->inputs[k * width + j];
        }
    }
}

static void stamp_observation(const birk_sweep *s, cell *row, int64_t system, subject of,
                              const cell *cells, const cell *record) {
    const space *all = s->space;
    const cell *labels = record + all->table->numbers;
    (row++)->integer = system;
    *row++ = all->timetable->book->has_whole_ids ? (cell){.integer = of.id} : labels[0];
    for (int j = s->hidden; j < all->inputs.count; j++) *row++ = cells[j];
    for (int j = 1; j < all->labels; j++) *row++ = labels[j];
}

int64_t chunk_pack(arena *memory, const birk_sweep *s, const chunk *c) {
    const space *all = s->space;
    const int columns = s->layout.columns.count;
    held_subject held = {.memory = arena_child(memory)};
    cell *row = c->rows;
    for (int64_t k = 0; k < c->count; k++) {
        space_seek_subject(all, c->first + k, &held);
        const cell *end = row + c->filled[k] * columns;
        memmove(row, c->rows + k * sweep_cells(s), (size_t)(end - row) * sizeof(cell));
        for (const double *at = c->schedules + k * sweep_schedule_cells(s); row < end;
             at += RECORD_CELLS) {
            if (at[RECORD_ACTION] != RECORD_OBSERVE) continue;
            stamp_observation(s, row, c->first + k, held.of, c->inputs + k * space_width(all),
                              held.records + (int64_t)at[RECORD_VALUE] * table_width(all->table));
            row += columns;
        }
    }
    return (row - c->rows) / columns;
}

chunk_account chunk_tally(int64_t first, int64_t count, const int64_t *status, int64_t stride,
                          const double *reached, int64_t reached_stride) {
    chunk_account account = {.systems = count};
    for (int64_t k = 0; k < count; k++) {
        account.stopped += status[k * stride] == BIRK_STATUS_STOPPED;
        if (status[k * stride] < BIRK_STATUS_FIRST_FAILURE || account.failed++) continue;
        account.first_failed = first + k;
        account.first_status = status[k * stride];
        account.first_time = reached[k * reached_stride];
    }
    return account;
}

int64_t chunk_count_doubtful(const birk_sweep *s, const chunk *c, const double *estimates,
                             int64_t stride) {
    int64_t doubtful = 0;
    for (int64_t k = 0; s->estimate_column && k < c->count; k++) {
        bool off = false;
        for (int64_t time = 0; time < chunk_rows_of(s, c, k); time++)
            off |= estimates[(k * sweep_times(s) + time) * stride] > BIRK_DOUBTFUL;
        doubtful += off;
    }
    return doubtful;
}

chunk_account chunk_account_of(const birk_sweep *s, const chunk *c) {
    chunk_account account =
        chunk_tally(c->first, c->count, &c->rows[s->status_column].integer, sweep_cells(s),
                    c->reached ? c->reached : &c->rows[s->reached_column].real,
                    c->reached ? sweep_times(s) : sweep_cells(s));
    account.doubtful =
        chunk_count_doubtful(s, c, &c->rows[s->estimate_column].real, s->layout.columns.count);
    return account;
}
