#include "backend/cuda/feeding/ring.h"

#include <math.h>

#include "stats/merge_stack.h"

/* The ring holds this many systems for each thread, if half of the free memory allows. The others
 * then stay at work for as long as one system takes that is some thousand times slower. */
static const double FILLS = 2048, MEMORY_SHARE = 0.5;
/* Values that are sorted at once, unless one cell of one output time has more. */
static const double DIGESTED_AT_ONCE = 1 << 23;

ring *ring_create(arena *memory, engine *e, int threads) {
    ring *g = NEW(memory, ring, 1);
    *g = (ring){.engine = e,
                .memory = memory,
                .helpers = pool_create(memory, threads - 1),
                .threads = threads,
                .load_stream = device_stream(memory, e->device),
                .fetch_stream = device_stream(memory, e->device),
                .load_watch = stopwatch_create(memory, e->device),
                .fetch_watch = stopwatch_create(memory, e->device)};
    buffer *all[] = {&g->header,      &g->store,       &g->scratch, &g->loading[0], &g->loading[1],
                     &g->fetching[0], &g->fetching[1], &g->aside,   &g->digests};
    for (int k = 0; k < COUNT(all); k++) all[k]->memory = arena_child(memory);
    return g;
}

static bool provide(const ring *g, buffer *b, double size, bool pinned) {
    if (b->bytes && (double)b->size >= size) return true;
    *b = (buffer){b->memory, NULL, 0};
    arena_reset(b->memory);
    b->bytes =
        (pinned ? pinned_try_alloc : device_try_alloc)(b->memory, g->engine->device, (size_t)size);
    b->size = b->bytes ? (size_t)size : 0;
    return b->bytes != NULL;
}

static void *insist_on(const ring *g, buffer *b, double size, bool pinned) {
    if (!provide(g, b, size, pinned))
        fail(BIRK_ERROR_SYSTEM, "%s is out of memory: %.0f more bytes were needed",
             pinned ? "the host" : g->engine->device->name, size);
    return b->bytes;
}

static bool has_aside(const ring *g) {
    for (int k = 0; k < problem_outputs(g->engine->problem); k++)
        if (g->plan->output_cells[k] == ASIDE) return true;
    return false;
}

static int64_t input_cells(const ring *g, int64_t systems) {
    return systems * g->plan->input_width;
}
static int64_t row_cells(const ring *g, int64_t systems) {
    return systems * g->times * g->plan->row_width;
}
static double bytes_of(int64_t cells) { return (double)cells * sizeof(double); }

/* A run that was cancelled may have left copies under way. */
static void finish_copies(ring *g) {
    device_wait(g->load_stream);
    device_wait(g->fetch_stream);
    device_wait(g->engine->stream);
    g->load_watch.running = g->fetch_watch.running = false;
    g->load_seconds = g->fetch_seconds = 0;
    g->fetched[0] = g->fetched[1] = -1;
}

bool ring_reserve(ring *g, const stream_plan *plan, int64_t block, int64_t count) {
    finish_copies(g);
    g->plan = plan;
    g->block = block;
    g->times = plan->times;
    const double each = bytes_of(input_cells(g, block) + row_cells(g, block) +
                                 has_aside(g) * block * g->times),
                 wanted =
                     ceil(fmin((double)count, fmax(FILLS * g->engine->slots, 2.0 * (double)block)) /
                          (double)block),
                 fitting = (double)(device_free_bytes() + g->store.size) * MEMORY_SHARE / each;
    g->places =
        (int)fmax(1, fmin(fmin(wanted, fitting), fmin(MOST_BLOCKS, MOST_PLACES / (double)block)));
    while (g->places > 0 && !provide(g, &g->store, g->places * each, false)) g->places /= 2;
    bool fits = g->places > 0;
    for (int k = 0; k < 2; k++)
        fits = fits && provide(g, &g->loading[k], bytes_of(input_cells(g, block)), true) &&
               (plan->digested || provide(g, &g->fetching[k], bytes_of(row_cells(g, block)), true));
    if (!fits) return false;
    g->inputs = (double *)g->store.bytes;
    g->rows = g->inputs + input_cells(g, g->places * block);
    g->asides = g->rows + row_cells(g, g->places * block);
    return true;
}

static column input_column(const ring *g, int cell) {
    return (column){(char *)(g->inputs + cell), (long long)bytes_of(g->plan->input_width)};
}

static column output_column(const ring *g, int cell) {
    if (cell == ASIDE) return (column){(char *)g->asides, sizeof(double)};
    return (column){cell == NO_CELL ? NULL : (char *)(g->rows + cell),
                    (long long)bytes_of(g->plan->row_width)};
}

/* The header has the columns' descriptions, the inputs that all systems share, and the counters. */
static void send_header(ring *g, const request *r, const stream_plan *plan, job *work) {
    const int inputs = g->engine->problem->sizes.inputs,
              outputs = problem_outputs(g->engine->problem);
    const size_t described = (size_t)(inputs + outputs) * sizeof(column),
                 size = described + (size_t)inputs * sizeof(double);
    char *there = insist_on(
        g, &g->header,
        (double)size + bytes_of(COUNTER_COUNT + TALLY_COUNT * (plan ? g->places : 1)), false);
    column *columns = insist_on(g, &g->aside, (double)size, true);
    double *shared = (double *)(columns + inputs + outputs);
    for (int k = 0; k < inputs; k++) {
        const column from = r->work.inputs[k];
        const bool is_shared =
            plan ? plan->input_cells[k] == NO_CELL : from.base == (const char *)&r->constants[k];
        shared[k] = is_shared ? *(const double *)from.base : 0;
        columns[k] = is_shared ? (column){there + described + (size_t)k * sizeof(double), 0}
                     : plan    ? input_column(g, plan->input_cells[k])
                               : from;
    }
    for (int k = 0; k < outputs; k++)
        columns[inputs + k] = plan ? output_column(g, plan->output_cells[k]) : r->work.outputs[k];
    device_put(there, columns, size, g->load_stream);
    work->inputs = (const column *)there;
    work->outputs = work->inputs + inputs;
    work->counters = (unsigned long long *)(there + size);
}

/* It follows the columns that a caller binds, so each run sends it again. */
static void send_settling(ring *g, job *work) {
    const size_t size =
        (size_t)settling_start(&g->engine->problem->sizes, SETTLING_END) * sizeof(double);
    if (g->settling)
        device_put(g->settling, work->settling, size, g->load_stream);
    else
        g->settling =
            device_copy_of(g->memory, g->engine->device, work->settling, size, g->load_stream);
    work->settling = g->settling;
}

job ring_job(ring *g, const request *r, const stream_plan *plan) {
    const engine *e = g->engine;
    job work = r->work;
    if (!plan) finish_copies(g);
    if (!g->atol) {
        g->at = work.at && e->problem->sizes.timed
                    ? device_copy_of(g->memory, e->device, work.at,
                                     (size_t)work.times * sizeof(double), g->load_stream)
                    : NULL;
        g->atol =
            device_copy_of(g->memory, e->device, work.atol,
                           ((size_t)e->problem->sizes.states + 1) * sizeof(double), g->load_stream);
    }
    if (work.settling) send_settling(g, &work);
    work.at = g->at;
    work.atol = g->atol;
    work.ring = plan ? g->places * g->block : work.count;
    work.block = (double)(plan ? g->block : work.count);
    send_header(g, r, plan, &work);
    if (!plan) return work;
    work.attached = plan->attached_cell == NO_CELL ? NULL : g->inputs + plan->attached_cell;
    work.attached_pitch = plan->input_width;
    return work;
}

void ring_finish_loading(ring *g) {
    device_wait(g->load_stream);
    g->load_seconds += stopwatch_read(&g->load_watch);
}

/* One buffer is filled while the other is on its way. Plain inputs are so cheap that one thread
 * makes them best; schedules are not. */
void ring_load(ring *g, int place, system_range systems) {
    cell *cells = (cell *)g->loading[g->loads++ & 1].bytes;
    plan_fill(g->plan, g->helpers, g->plan->attached_cell == NO_CELL ? 1 : g->threads, systems,
              cells, NULL);
    ring_finish_loading(g);
    if (g->plan->input_width == 0) return;
    stopwatch_start(&g->load_watch, g->load_stream);
    CU(cuMemcpyHtoDAsync, address_of(g->inputs + input_cells(g, place * g->block)), cells,
       plan_input_bytes(g->plan, systems.count), g->load_stream);
    stopwatch_stop(&g->load_watch, g->load_stream);
}

static void finish_fetching(ring *g) {
    device_wait(g->fetch_stream);
    g->fetch_seconds += stopwatch_read(&g->fetch_watch);
}

void ring_fetch_ahead(ring *g, int place, int64_t count) {
    if (g->fetched[0] == place || g->fetched[1] == place) return;
    const int k = g->next_fetch;
    finish_fetching(g);
    void *to = insist_on(g, &g->fetching[k], bytes_of(row_cells(g, g->block)), true);
    g->fetched[k] = place;
    g->next_fetch = !k;
    stopwatch_start(&g->fetch_watch, g->fetch_stream);
    CU(cuMemcpyDtoHAsync, to, address_of(g->rows + row_cells(g, place * g->block)),
       (size_t)bytes_of(row_cells(g, count)), g->fetch_stream);
    stopwatch_stop(&g->fetch_watch, g->fetch_stream);
}

void *ring_rows(ring *g, int place, int64_t count) {
    ring_fetch_ahead(g, place, count);
    const int k = g->fetched[1] == place;
    if (k != g->next_fetch) finish_fetching(g);
    return g->fetching[k].bytes;
}

void ring_forget(ring *g, int place) {
    for (int k = 0; k < 2; k++) g->fetched[k] = g->fetched[k] == place ? -1 : g->fetched[k];
}

double *ring_aside(ring *g, int place, int64_t count) {
    if (!has_aside(g)) return NULL;
    double *to = insist_on(g, &g->aside, bytes_of(g->block * g->times), true);
    device_get(to, g->asides + place * g->block * g->times, (size_t)bytes_of(count * g->times),
               g->fetch_stream);
    return to;
}

static void store_digests(text *to, double *found, int64_t digests, int64_t count) {
    for (int64_t k = 0; k < digests; k++, found += REDUCED_HEAD + digest_points(count))
        digest_store(to, &(digest){(int64_t)found[0], found[1], found[2], found[3], found[4],
                                   found + REDUCED_HEAD});
}

bool ring_digest(ring *g, int place, int64_t count, text *digests) {
    const thrust_calls *thrust = g->engine->thrust;
    const int64_t all = g->times * g->plan->digested,
                  at_once = (int64_t)fmin((double)all, ceil(DIGESTED_AT_ONCE / (double)g->block));
    if (!thrust || !provide(g, &g->scratch, (double)reduction_bytes(at_once, g->block), false))
        return false;
    double *found = insist_on(g, &g->digests,
                              bytes_of(at_once * (REDUCED_HEAD + digest_points(g->block))), true);
    for (int64_t first = 0; first < all; first += at_once) {
        const reduction some = {g->rows + row_cells(g, place * g->block),
                                count,
                                g->times,
                                g->plan->row_width,
                                g->plan->output_cells[OUTPUT_STATUS],
                                g->plan->first_digested,
                                g->plan->digested,
                                first,
                                all - first < at_once ? all - first : at_once,
                                g->scratch.bytes,
                                g->scratch.size};
        const char *failure = thrust->reduce(&some, g->fetch_stream);
        if (failure) fail(BIRK_ERROR_SYSTEM, "Thrust failed: %s", failure);
        device_get(found, g->scratch.bytes,
                   (size_t)bytes_of(some.digests * (REDUCED_HEAD + digest_points(count))),
                   g->fetch_stream);
        store_digests(digests, found, some.digests, count);
    }
    return true;
}
