/* A send may wait until it is received, so the two sides never both send. After the briefing and a
 * first share, a rank sends reports, and rank 0 speaks only to answer one that asks for a share. */
#include "sweep/ranks.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

/* A first share refills the lanes this often. On a GPU it is also enough to time the layouts on. */
static const double FIRST_FILLS = 16, LEAST_FIRST_ON_DEVICE = 1 << 17, MOST_FIRST_BYTES = 128 << 20;
/* Rank 0 lets so many shares for each rank be under way, or for GPUs this part of its memory. */
static const double SHARES_UNDER_WAY = 3, MEMORY_SHARE = 0.25;

/* It is followed by the plan's input_cells and output_cells. */
typedef struct {
    stream_plan plan;
    char backend[16];
    bool on_device;
} briefing;

/* It is followed by the block's digests or rows. A rank that has no block sends one of 0 systems.
 */
typedef struct {
    solved_block block;
    int64_t wanted; /* systems */
} report;

/* A share with its inputs, or a block with its results, in a list that is sorted by system. */
typedef struct entry {
    struct entry *later;
    arena *memory;
    solved_block block;
    cell *inputs;
    bool is_local; /* its results are still in this rank's stream */
} entry;

static entry *insert(entry **list, system_range systems) {
    while (*list && (*list)->block.systems.first < systems.first) list = &(*list)->later;
    arena *memory = arena_create();
    entry *e = NEW(memory, entry, 1);
    *e = (entry){*list, memory, .block = {.systems = systems}};
    return *list = e;
}

static void drop_first(entry **list) {
    arena *memory = (*list)->memory;
    *list = (*list)->later;
    arena_free(memory);
}

static void drop_all(void *list) {
    while (*(entry **)list) drop_first(list);
}

static int64_t end_of(const entry *e) { return e->block.systems.first + e->block.systems.count; }

/* What every rank has: a solver's stream, whose source is the shares that the rank was given. */
typedef struct {
    rank_group ranks;
    block_stream *stream;
    stream_plan plan;
    pthread_mutex_t lock; /* of the next two, which a GPU's thread reads */
    entry *shares;
    bool has_all;
    entry *arriving; /* a share whose inputs are not there yet */
    int64_t given;   /* systems */
} worker;

static void send(const worker *w, int rank, const void *data, size_t size) {
    if (size && w->ranks.send(w->ranks.user, rank, data, size))
        fail(BIRK_ERROR_SYSTEM, "rank %d cannot send to rank %d", w->ranks.rank, rank);
}

static void *receive(const worker *w, int rank, void *data, size_t size) {
    if (size && w->ranks.receive(w->ranks.user, rank, data, size))
        fail(BIRK_ERROR_SYSTEM, "rank %d cannot receive from rank %d", w->ranks.rank, rank);
    return data;
}

/* With the lock held. */
static const entry *share_from(const worker *w, int64_t from) {
    const entry *e = w->shares;
    while (e && end_of(e) <= from) e = e->later;
    return e;
}

static system_range range_from(void *user, int64_t from) {
    worker *w = user;
    pthread_mutex_lock(&w->lock);
    const entry *e = share_from(w, from);
    if (e) from = GREATER(from, e->block.systems.first);
    const int64_t count = e ? end_of(e) - from : w->has_all ? SOURCE_HAS_ENDED : SOURCE_WAITS;
    pthread_mutex_unlock(&w->lock);
    return (system_range){from, count};
}

static void copy_inputs(void *user, system_range systems, cell *inputs) {
    worker *w = user;
    pthread_mutex_lock(&w->lock);
    const entry *e = share_from(w, systems.first);
    pthread_mutex_unlock(&w->lock);
    memcpy(inputs, e->inputs + (systems.first - e->block.systems.first) * w->plan.input_width,
           plan_input_bytes(&w->plan, systems.count));
}

static void start_worker(arena *memory, worker *w, rank_group ranks) {
    *w = (worker){ranks, .lock = PTHREAD_MUTEX_INITIALIZER};
    arena_defer(memory, drop_all, &w->shares);
    arena_defer(memory, drop_all, &w->arriving);
}

/* Returns room for the share's inputs, or NULL if it has no systems. */
static cell *expect_share(worker *w, system_range systems) {
    if (systems.count <= 0) return NULL;
    entry *e = insert(&w->arriving, systems);
    return e->inputs = arena_alloc(e->memory, 1, plan_input_bytes(&w->plan, systems.count));
}

static void take_share(worker *w, system_range systems) {
    entry **last = &w->shares;
    pthread_mutex_lock(&w->lock);
    while (*last) last = &(*last)->later;
    *last = w->arriving;
    w->has_all = systems.count == SOURCE_HAS_ENDED;
    pthread_mutex_unlock(&w->lock);
    w->arriving = NULL;
    w->given += GREATER(systems.count, 0);
}

static void open_worker(worker *w, const request *r) {
    stream_plan plan = w->plan;
    plan.source = (system_source){range_from, copy_inputs, w};
    if (!w->shares) plan.count = 0;
    w->stream->open(w->stream, r, &plan);
}

static solved_block *solve_some(worker *w, double patience) {
    solved_block *b = w->shares ? w->stream->next(w->stream, patience) : NULL;
    pthread_mutex_lock(&w->lock);
    if (b && b->systems.first + b->systems.count == end_of(w->shares)) drop_first(&w->shares);
    pthread_mutex_unlock(&w->lock);
    return b;
}

static int64_t demand_of(worker *w) {
    return w->has_all ? 0 : w->stream->demand(w->stream, w->given);
}

/* Rank 0. */

typedef struct {
    block_stream base;
    worker own;
    birk_solver *solver;
    const backend *on;
    pool *helpers;
    buffer inputs;
    int64_t *wanted, *held;             /* systems, for each rank */
    int64_t cursor, left;               /* the first system to hand out, and how many follow */
    int64_t largest;                    /* of the shares so far */
    int64_t unsolved, unreleased, next; /* two counts, and the first system to deliver */
    entry *solved;
} dealer;

static bool has_room(const dealer *d) {
    const stream_plan *plan = &d->own.plan;
    const double unreleased = (double)d->unreleased;
    return unreleased <= SHARES_UNDER_WAY * d->own.ranks.count * (double)d->largest ||
           (d->on->is_device &&
            unreleased * (double)(plan_input_bytes(plan, 1) + plan_row_bytes(plan, 1)) <
                memory_allowed() * MEMORY_SHARE);
}

/* Shares shrink towards the end, and no rank holds more than its part of all that is unsolved, so
 * that the ranks end together. */
static system_range next_share(dealer *d, int rank, int64_t wanted) {
    const stream_plan *plan = &d->own.plan;
    const int ranks = d->own.ranks.count;
    if (d->left == 0) return (system_range){0, SOURCE_HAS_ENDED};
    if (d->held[rank] > d->unsolved / ranks || !has_room(d)) return (system_range){0, SOURCE_WAITS};
    system_range share = plan->source.range_from(plan->source.user, d->cursor);
    const int64_t most = plan->block ? plan->block : GREATER(d->left / 2 / ranks, d->on->lanes);
    const bool stays_whole = plan->digested && d->on->is_device; /* to be reduced where it is */
    if (share.count > most) share.count = most;
    if (share.count > wanted && !stays_whole) share.count = wanted;
    d->cursor = share.first + share.count;
    d->left -= share.count;
    d->held[rank] += share.count;
    d->unreleased += share.count;
    d->largest = GREATER(d->largest, share.count);
    return share;
}

/* Returns whether the rank got a share. One that has nothing else to do is left waiting for it. */
static bool deal_to(dealer *d, int rank) {
    worker *own = &d->own;
    const system_range share = next_share(d, rank, d->wanted[rank]);
    if (share.count == SOURCE_WAITS && !d->held[rank]) return false;
    const size_t size = plan_input_bytes(&own->plan, GREATER(share.count, 0));
    cell *inputs = rank ? buffer_reserve(&d->inputs, size) : expect_share(own, share);
    if (size) plan_fill(&own->plan, d->helpers, solver_threads(d->solver), share, inputs, NULL);
    if (rank) {
        send(own, rank, &share, sizeof share);
        send(own, rank, inputs, size);
    } else {
        take_share(own, share);
    }
    d->wanted[rank] = 0;
    return share.count > 0;
}

static entry *count_solved(dealer *d, int rank, const solved_block *b) {
    entry *e = insert(&d->solved, b->systems);
    e->block = *b;
    e->is_local = rank == 0;
    d->held[rank] -= b->systems.count;
    d->unsolved -= b->systems.count;
    return e;
}

static size_t result_size(const worker *w, const solved_block *b) {
    return b->rows ? plan_row_bytes(&w->plan, b->systems.count) : b->digests.size;
}

static void take_report(dealer *d, int rank) {
    report from;
    receive(&d->own, rank, &from, sizeof from);
    d->wanted[rank] = from.wanted;
    if (!from.block.systems.count) return;
    entry *e = count_solved(d, rank, &from.block);
    const size_t size = result_size(&d->own, &from.block);
    void *results = receive(&d->own, rank, arena_alloc(e->memory, 1, size), size);
    e->block.digests.data = results;
    if (e->block.rows) e->block.rows = results;
}

/* It takes no more reports than there are ranks, so that their blocks also get written. */
void ranks_answer(block_stream *all) {
    dealer *d = (dealer *)all;
    const rank_group *ranks = &d->own.ranks;
    for (int k = 1, rank; k < ranks->count && (rank = ranks->poll(ranks->user)) > 0; k++)
        take_report(d, rank);
    for (int rank = 1; rank < ranks->count; rank++)
        if (d->wanted[rank]) deal_to(d, rank);
}

static size_t input_map_size(const birk_solver *solver) {
    return (size_t)solver_setup(solver)->model->sizes.inputs * sizeof(int);
}
static size_t output_map_size(const birk_solver *solver) {
    return ((size_t)solver_estimate_output(solver) + 1) * sizeof(int);
}

static int64_t first_share(const backend *on, const stream_plan *plan) {
    const double each = (double)(plan_input_bytes(plan, 1) + plan_row_bytes(plan, 1)),
                 wanted = fmax(FIRST_FILLS * on->lanes, on->is_device ? LEAST_FIRST_ON_DEVICE : 0);
    return (int64_t)ceil(fmin(wanted, MOST_FIRST_BYTES / each));
}

static void open_stream(block_stream *base, const request *r, const stream_plan *plan) {
    dealer *d = (dealer *)base;
    briefing b = {*plan, .on_device = d->on->is_device};
    snprintf(b.backend, sizeof b.backend, "%s", d->on->name);
    d->own.plan = *plan;
    d->left = d->unsolved = plan->count;
    d->next = plan->source.range_from(plan->source.user, 0).first;
    for (int rank = 1; rank < d->own.ranks.count; rank++) {
        send(&d->own, rank, &b, sizeof b);
        send(&d->own, rank, plan->input_cells, input_map_size(d->solver));
        send(&d->own, rank, plan->output_cells, output_map_size(d->solver));
    }
    for (int rank = d->own.ranks.count - 1; rank >= 0; rank--) {
        d->wanted[rank] = first_share(d->on, plan);
        deal_to(d, rank);
    }
    open_worker(&d->own, r);
}

static solved_block *deliver(dealer *d) {
    entry *e = d->solved;
    while (e && e->block.systems.first < d->next) e = e->later;
    if (!e || e->block.systems.first > d->next) return NULL;
    d->next = end_of(e);
    return &e->block;
}

static solved_block *next_block(block_stream *base, double patience) {
    dealer *d = (dealer *)base;
    while ((d->wanted[0] = demand_of(&d->own)) && deal_to(d, 0)) continue;
    ranks_answer(base);
    solved_block *b = deliver(d);
    if (b) return b;
    const solved_block *own = solve_some(&d->own, fmin(patience, RANK_PERIOD));
    if (own) count_solved(d, 0, own);
    if (!own && patience > 0) nanosleep(&(struct timespec){0, (long)(RANK_PERIOD * 1e8)}, NULL);
    return deliver(d);
}

static void release_block(block_stream *base) {
    dealer *d = (dealer *)base;
    if (d->solved->is_local) d->own.stream->release(d->own.stream);
    d->unreleased -= d->solved->block.systems.count;
    drop_first(&d->solved);
}

static void close_stream(block_stream *base) {
    block_stream *own = ((dealer *)base)->own.stream;
    own->close(own);
}

block_stream *ranks_stream(arena *memory, rank_group ranks, birk_solver *solver) {
    dealer *d = NEW(memory, dealer, 1);
    *d = (dealer){.base = {open_stream, next_block, release_block, close_stream, NULL},
                  .solver = solver,
                  .on = solver_prepare(solver),
                  .helpers = pool_create(memory, solver_threads(solver)),
                  .inputs = buffer_create(memory),
                  .wanted = NEW(memory, int64_t, ranks.count),
                  .held = NEW(memory, int64_t, ranks.count)};
    start_worker(memory, &d->own, ranks);
    d->own.stream = solver_stream(solver);
    arena_defer(memory, drop_all, &d->solved);
    return &d->base;
}

/* The other ranks. */

/* Back ends differ in their last bits, so a rank that fell back to another would change the file.
 */
static void take_briefing(arena *memory, worker *w, birk_solver *solver) {
    const size_t inputs = input_map_size(solver), outputs = output_map_size(solver);
    briefing b;
    receive(w, 0, &b, sizeof b);
    w->plan = b.plan;
    w->plan.input_cells = receive(w, 0, arena_alloc(memory, 1, inputs), inputs);
    w->plan.output_cells = receive(w, 0, arena_alloc(memory, 1, outputs), outputs);
    for (int k = 0; (size_t)k < inputs / sizeof(int); k++)
        setup_mark_given(solver_setup(solver), k, w->plan.input_cells[k] != NO_CELL);
    solver_allow_device(solver, b.on_device);
    const char *name = solver_prepare(solver)->name;
    if (!same(b.backend, name))
        fail(BIRK_ERROR_SYSTEM,
             "rank %d would run on %s, but rank 0 on %s; choose one with --backend", w->ranks.rank,
             name, b.backend);
    w->stream = solver_stream(solver);
}

static bool receive_share(worker *w) {
    system_range share;
    receive(w, 0, &share, sizeof share);
    receive(w, 0, expect_share(w, share), plan_input_bytes(&w->plan, GREATER(share.count, 0)));
    take_share(w, share);
    return share.count > 0;
}

static birk_code work_through(worker *w, const request *r) {
    TRY(here);
    bool was_given = receive_share(w);
    open_worker(w, r);
    while (w->shares) {
        const solved_block *b = solve_some(w, was_given ? 0 : RANK_PERIOD);
        const report own = {b ? *b : (solved_block){.rows = NULL}, demand_of(w)};
        if (b || own.wanted) send(w, 0, &own, sizeof own);
        if (b) send(w, 0, b->rows ? b->rows : b->digests.data, result_size(w, b));
        if (b) w->stream->release(w->stream);
        was_given = own.wanted && receive_share(w);
    }
    return scope_leave(&here);
}

void rank_serve(arena *memory, rank_group ranks, birk_solver *solver) {
    worker *w = NEW(memory, worker, 1);
    start_worker(memory, w, ranks);
    take_briefing(memory, w, solver);
    const request r = solver_request(solver, w->plan.count);
    const birk_code code = work_through(w, &r);
    w->stream->close(w->stream);
    check(code);
}
