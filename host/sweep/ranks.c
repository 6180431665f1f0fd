#include "sweep/ranks.h"

typedef struct {
    int inputs, tabled, labels;
    int64_t times, schedule_cells;
    char backend[16];
    bool on_device;
} briefing;

static void send(const birk_sweep *s, int rank, const void *data, size_t size) {
    if (size && s->ranks.send(s->ranks.user, rank, data, size))
        fail(BIRK_ERROR_SYSTEM, "rank %d cannot send to rank %d", s->ranks.rank, rank);
}

static void receive(const birk_sweep *s, int rank, void *data, size_t size) {
    if (size && s->ranks.receive(s->ranks.user, rank, data, size))
        fail(BIRK_ERROR_SYSTEM, "rank %d cannot receive from rank %d", s->ranks.rank, rank);
}

static size_t inputs_size(const birk_sweep *s, const chunk *c) {
    return (size_t)(c->count * space_width(s->space)) * sizeof(cell);
}
static size_t rows_size(const birk_sweep *s, const chunk *c) {
    return (size_t)(c->count * sweep_cells(s)) * sizeof(cell);
}
static size_t schedules_size(const birk_sweep *s, const chunk *c) {
    return (size_t)(c->count * sweep_schedule_cells(s)) * sizeof(double);
}
static size_t reached_size(const birk_sweep *s, const chunk *c) {
    return c->reached ? (size_t)(c->count * sweep_times(s)) * sizeof(double) : 0;
}

void rank_brief(const birk_sweep *s, int rank) {
    briefing b = {s->space->inputs.count,    s->space->tabled,
                  s->space->labels,          sweep_times(s),
                  sweep_schedule_cells(s),   "",
                  s->solver->main->is_device};
    for (size_t k = 0; s->solver->main->name[k]; k++) b.backend[k] = s->solver->main->name[k];
    send(s, rank, &b, sizeof b);
    send(s, rank, s->space->inputs.items, (size_t)b.inputs * sizeof(int));
}

void rank_assign(const birk_sweep *s, int rank, const chunk *c) {
    send(s, rank, &c->count, sizeof c->count);
    send(s, rank, c->inputs, inputs_size(s, c));
    send(s, rank, c->schedules, schedules_size(s, c));
}

double rank_collect(const birk_sweep *s, int rank, chunk *c) {
    double seconds = 0;
    receive(s, rank, &seconds, sizeof seconds);
    receive(s, rank, c->rows, rows_size(s, c));
    receive(s, rank, c->reached, reached_size(s, c));
    return seconds;
}

void rank_dismiss(const birk_sweep *s, int rank) { send(s, rank, &(int64_t){0}, sizeof(int64_t)); }

/* Back ends differ in their last bits, so a rank that fell back to another would change the file.
 */
static void take_briefing(birk_sweep *s) {
    briefing b = {0};
    receive(s, 0, &b, sizeof b);
    s->space->inputs = (int_list){NEW(s->memory, int, b.inputs), b.inputs, b.inputs};
    s->space->labels = b.labels;
    receive(s, 0, s->space->inputs.items, (size_t)b.inputs * sizeof(int));
    s->space->tabled = b.tabled;
    s->solver->setup->work.times = b.times;
    if (b.schedule_cells) s->solver->setup->work.attached_pitch = b.schedule_cells;
    FOR_EACH (varied, s->space->inputs) setup_mark_given(s->solver->setup, *varied, true);
    if (!s->layout.columns.count) sweep_lay_out(s);
    s->solver->shuns_device = !b.on_device;
    solver_prepare(s->solver);
    if (!same(b.backend, s->solver->main->name))
        fail(BIRK_ERROR_SYSTEM,
             "rank %d would run on %s, but rank 0 on %s; choose one with --backend", s->ranks.rank,
             s->solver->main->name, b.backend);
}

void rank_serve(arena *memory, birk_sweep *s) {
    chunk c = {.memory = arena_child(memory)};
    take_briefing(s);
    for (int64_t count = 0; receive(s, 0, &count, sizeof count), count > 0;) {
        chunk_reserve(s, &c, count);
        receive(s, 0, c.inputs, inputs_size(s, &c));
        receive(s, 0, c.schedules, schedules_size(s, &c));
        double seconds = -seconds_now();
        chunk_solve(s, &c);
        seconds += seconds_now();
        send(s, 0, &seconds, sizeof seconds);
        send(s, 0, c.rows, rows_size(s, &c));
        send(s, 0, c.reached, reached_size(s, &c));
    }
}
