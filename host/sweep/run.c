/* Runs a sweep as a pipeline. Chunks take their turns in a ring: this thread makes their inputs and
 * solves them, or hands them to other ranks, while a second thread writes the solved ones in order.
 */
#include <math.h>
#include <time.h>

#include "sweep/conveyed.h"
#include "sweep/ranks.h"
#include "sweep/sink.h"

/* A chunk aims at this many seconds, which is what an interruption can lose, and at these bytes,
 * which the processor's cache can hold. But it must refill the lanes some times over, as they run
 * empty at its end. */
static const double CHUNK_SECONDS = 0.5, CHUNK_BYTES = 2 << 20, MOST_CHUNK_BYTES = 128 << 20,
                    LANE_FILLS = 16;
/* A device has so many lanes that only the host's memory bounds its chunks: to this share in all.
 */
static const double MEMORY_SHARE = 0.25;
static const double POLL_SECONDS = 0.001;

typedef struct {
    birk_sweep *sweep;
    sink *sink;
    pool *writer;
    chunk *ring;
    int ring_size;
    int64_t issued, written; /* chunks */
    bool writing;
    int64_t next, solved; /* systems */
    double rate;          /* systems a second on one rank; 0 until measured */
    chunk **at_rank;      /* what each other rank is solving, or NULL */
    outcome failure;      /* inside the solver's callback */
} pipeline;

static int64_t next_size(const pipeline *p) {
    const birk_sweep *s = p->sweep;
    if (sink_summary(p->sink)) return summary_block(sink_summary(p->sink));
    const double each = (double)(sweep_cells(s) + sweep_schedule_cells(s)) * sizeof(cell),
                 lanes = s->solver->main->lanes, left = (double)(s->end - p->next);
    const double most = s->solver->main->is_device
                            ? fmax(MOST_CHUNK_BYTES, memory_allowed() * MEMORY_SHARE / p->ring_size)
                            : MOST_CHUNK_BYTES,
                 bytes = s->solver->main->is_device ? most : CHUNK_BYTES * ceil(s->threads / 2.0);
    double size = fmax(fmin(p->rate * CHUNK_SECONDS, bytes / each), lanes * LANE_FILLS);
    if (s->ranks.count > 1) size = fmin(size, fmax(left / (2 * s->ranks.count), lanes));
    return (int64_t)fmax(1, fmin(option_number(s->options, OPTION_CHUNK, size), most / each));
}

/* NULL if no system is left, or the ring is full. */
static chunk *issue(pipeline *p) {
    const birk_sweep *s = p->sweep;
    if (p->next == s->end || p->issued - p->written == p->ring_size) return NULL;
    chunk *c = &p->ring[p->issued++ % p->ring_size];
    const int64_t size = next_size(p);
    chunk_reserve(s, c, size < s->end - p->next ? size : s->end - p->next);
    c->first = p->next;
    p->next += c->count;
    chunk_make_inputs(s, c);
    return c;
}

/* The rate may only grow slowly: cheap systems can be followed by dear ones. */
static void note_solved(pipeline *p, chunk *c, double seconds) {
    c->solved = true;
    p->solved += c->count;
    p->rate = fmin((double)c->count / seconds, 16 * (double)c->count / CHUNK_SECONDS);
}

static void write_oldest(void *context, int worker) {
    const pipeline *p = context;
    (void)worker;
    const chunk *c = &p->ring[p->written % p->ring_size];
    sink_write(p->sink, c, chunk_account_of(p->sweep, c));
}

static void tend_writer(pipeline *p, double patience) {
    if (p->writing && pool_wait(p->writer, patience)) {
        p->writing = false;
        p->written++;
    }
    if (p->writing || p->written == p->issued || !p->ring[p->written % p->ring_size].solved) return;
    pool_start(p->writer, 1, write_oldest, p);
    p->writing = true;
}

static void tend_ranks(pipeline *p) {
    const birk_sweep *s = p->sweep;
    if (s->ranks.count == 1) return;
    for (int rank; (rank = s->ranks.poll(s->ranks.user)) > 0; p->at_rank[rank] = NULL)
        note_solved(p, p->at_rank[rank], rank_collect(s, rank, p->at_rank[rank]));
    for (int rank = 1; rank < s->ranks.count; rank++)
        if (!p->at_rank[rank] && (p->at_rank[rank] = issue(p)))
            rank_assign(s, rank, p->at_rank[rank]);
}

static birk_code tend(pipeline *p, int64_t in_hand) {
    TRY(here);
    birk_sweep *s = p->sweep;
    tend_ranks(p);
    tend_writer(p, 0);
    if (watcher_cancels(&s->watch, p->solved + in_hand, s->end - s->first)) fail_cancelled();
    return scope_leave(&here);
}

static int on_progress(void *user, int64_t done, int64_t total) {
    pipeline *p = user;
    (void)total;
    outcome_record(&p->failure, tend(p, done));
    return p->failure.code != BIRK_OK;
}

static void solve_here(pipeline *p, chunk *c) {
    const double start = seconds_now();
    chunk_solve(p->sweep, c);
    note_solved(p, c, seconds_now() - start);
}

static birk_code work_through(pipeline *p) {
    TRY(here);
    while (p->next < p->sweep->end || p->written < p->issued) {
        check(tend(p, 0));
        chunk *c = issue(p);
        if (c)
            solve_here(p, c);
        else if (p->writing)
            tend_writer(p, POLL_SECONDS);
        else if (p->written < p->issued)
            nanosleep(&(struct timespec){0, (long)(POLL_SECONDS * 1e8)}, NULL);
    }
    return scope_leave(&here);
}

/* A cancelled run first writes the chunks that it has solved. */
static void run_pipeline(pipeline *p) {
    birk_solver_on_progress(p->sweep->solver, on_progress, p);
    p->sweep->solver->watch.period =
        p->sweep->ranks.count > 1 ? POLL_SECONDS : p->sweep->watch.period / 2;
    birk_code code = work_through(p);
    birk_solver_on_progress(p->sweep->solver, NULL, NULL);
    if (code != BIRK_CANCELLED) check(code);
    if (p->failure.code != BIRK_CANCELLED) outcome_check(&p->failure);
    do tend_writer(p, 1);
    while (p->writing);
    check(code);
}

birk_code birk_sweep_run(birk_sweep *sweep, int descriptor) {
    TRY(here);
    arena *memory = scope_memory(&here);
    if (sweep->ranks.rank > 0) {
        rank_serve(memory, sweep);
        return scope_leave(&here);
    }
    pipeline *p = NEW(memory, pipeline, 1);
    *p = (pipeline){.sweep = sweep,
                    .sink = sink_open(memory, sweep, descriptor),
                    .ring_size = 2 * sweep->ranks.count,
                    .at_rank = NEW(memory, chunk *, sweep->ranks.count)};
    const double start = seconds_now();
    p->solved = sweep->total.systems;
    p->next = sweep->first + p->solved;
    p->ring = NEW(memory, chunk, p->ring_size);
    for (int k = 0; k < p->ring_size; k++) p->ring[k].memory = arena_child(memory);
    p->writer = pool_create(memory, 1); /* last, so that its thread ends before the rest is freed */
    for (int rank = 1; rank < sweep->ranks.count; rank++) rank_brief(sweep, rank);
    if (!sweep_convey(memory, sweep, p->sink)) run_pipeline(p);
    for (int rank = 1; rank < sweep->ranks.count; rank++) rank_dismiss(sweep, rank);
    sink_close(p->sink);
    sweep_conclude(sweep, start);
    return scope_leave(&here);
}
