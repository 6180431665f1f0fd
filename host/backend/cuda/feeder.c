#include "backend/cuda/feeder.h"

#include <math.h>
#include <sched.h>
#include <string.h>

/* Of one chunk's buffer. Each device has two, and as much pinned memory. */
static const double LARGEST_BUFFER = 128 << 20;

/* A buffer holds the columns' descriptions, the constant inputs, the varying inputs, the reference
 * and then the outputs, each column by itself. The status comes first among the outputs. */
typedef struct {
    char *host, *device;
    CUstream stream;
    stopwatch upload, download;
    int64_t first, count; /* no count: empty */
    size_t outputs_at, size;
    job work;
} chunk;

struct feeder {
    engine *engine;
    arena *memory, *buffer_memory;
    size_t capacity; /* of each buffer */
    bool at_limit;   /* a larger one did not fit */
    chunk chunks[2];
    const double *atol, *at; /* on the device */
    double copy_seconds;
};

feeder *feeder_create(arena *memory, engine *e) {
    feeder *f = NEW(memory, feeder, 1);
    *f = (feeder){.engine = e, .memory = memory};
    for (int k = 0; k < 2; k++)
        f->chunks[k] = (chunk){.stream = device_stream(memory, e->device),
                               .upload = stopwatch_create(memory, e->device),
                               .download = stopwatch_create(memory, e->device)};
    f->buffer_memory = arena_child(memory);
    return f;
}

static size_t header_size(const problem *p) {
    return (size_t)(p->sizes.inputs + problem_outputs(p)) * sizeof(column) +
           (size_t)p->sizes.inputs * sizeof(double);
}

static size_t reference_size(const problem *p, const job *work) {
    return work->reference ? (size_t)work->steps * (size_t)p->sizes.states * sizeof(double) : 0;
}

static size_t system_size(const problem *p, const job *work) {
    size_t cells = 0;
    for (int k = 0; k < p->sizes.inputs; k++) cells += work->inputs[k].stride != 0;
    for (int k = 0; k < problem_outputs(p); k++)
        cells += work->outputs[k].base ? (size_t)work->times : 0;
    return cells * sizeof(double) + reference_size(p, work);
}

static bool try_buffers(feeder *f, size_t bytes) {
    f->capacity = 0;
    arena_reset(f->buffer_memory);
    for (chunk *c = f->chunks; c < f->chunks + 2; c++) {
        c->device = device_try_alloc(f->buffer_memory, f->engine->device, bytes);
        c->host = pinned_try_alloc(f->buffer_memory, f->engine->device, bytes);
        if (!c->device || !c->host) return false;
    }
    f->capacity = bytes;
    return true;
}

/* Returns how many systems a chunk holds: `wanted`, or as many as memory allows. */
static int64_t reserve_buffers(feeder *f, int64_t wanted, size_t each) {
    const size_t header = header_size(f->engine->problem);
    size_t free_bytes = 0, total_bytes = 0;
    if (f->capacity < header + (f->at_limit ? 1 : (size_t)wanted) * each) {
        CU(cuMemGetInfo, &free_bytes, &total_bytes);
        double room = fmin(LARGEST_BUFFER, (double)free_bytes / 3 + (double)f->capacity);
        size_t systems = (size_t)fmax(1, fmin((double)wanted, room / (double)(each ? each : 1)));
        for (; !try_buffers(f, header + systems * each); systems /= 2)
            if (systems == 1)
                fail(BIRK_ERROR_SYSTEM,
                     "%s is out of memory for even one system's results; try fewer output times",
                     f->engine->device->name);
        f->at_limit = systems < (size_t)wanted;
    }
    int64_t fitting = each ? (int64_t)((f->capacity - header) / each) : wanted;
    return fitting < wanted ? fitting : wanted;
}

static void copy_cells(char *to, long long to_stride, const char *from, long long from_stride,
                       int64_t count) {
    for (int64_t k = 0; k < count; k++)
        memcpy(to + k * to_stride, from + k * from_stride, sizeof(double));
}

/* Takes `bytes` of the buffer, and returns their place on the device. */
static char *take(chunk *c, size_t bytes) {
    c->size += bytes;
    return c->device + c->size - bytes;
}

static char *on_host(const chunk *c, const void *on_the_device) {
    return c->host + ((const char *)on_the_device - c->device);
}

static void pack_inputs(const problem *p, const request *r, chunk *c) {
    column *inputs = (column *)on_host(c, c->work.inputs);
    for (int k = 0; k < p->sizes.inputs; k++) {
        const column from = inputs[k] = r->work.inputs[k];
        if (r->on_device && from.base != (const char *)&r->constants[k]) continue;
        const int64_t cells = from.stride ? c->count : 1;
        inputs[k] =
            (column){take(c, (size_t)cells * sizeof(double)), from.stride ? sizeof(double) : 0};
        copy_cells(on_host(c, inputs[k].base), sizeof(double), from.base + c->first * from.stride,
                   from.stride, cells);
    }
    if (r->on_device || !r->work.reference) return;
    const size_t each = reference_size(p, &r->work);
    c->work.reference = (const double *)take(c, (size_t)c->count * each);
    memcpy(on_host(c, c->work.reference), (const char *)r->work.reference + (size_t)c->first * each,
           (size_t)c->count * each);
}

/* Copies the outputs between the caller's arrays and the pinned buffer. */
static void exchange_outputs(const problem *p, const job *whole, const chunk *c, bool to_caller) {
    const column *packed = (const column *)on_host(c, c->work.outputs);
    for (int k = 0; k < problem_outputs(p); k++) {
        const column theirs = whole->outputs[k];
        if (!theirs.base) continue;
        char *start = theirs.base + c->first * whole->times * theirs.stride,
             *ours = on_host(c, packed[k].base);
        if (to_caller)
            copy_cells(start, theirs.stride, ours, sizeof(double), c->count * whole->times);
        else
            copy_cells(ours, sizeof(double), start, theirs.stride, c->count * whole->times);
    }
}

/* A system that must be retried writes only its status. Its other outputs may lie on its inputs,
 * and a retry leaves the other systems' alone. Either way they have to make the round trip. */
static bool needs_old_outputs(const problem *p, const job *work) {
    if (work->retries_only) return true;
    for (int k = 0; work->may_retry && k < problem_outputs(p); k++)
        for (int j = 0; work->outputs[k].base && j < p->sizes.inputs; j++)
            if (work->outputs[k].base == work->inputs[j].base) return true;
    return false;
}

static void send(feeder *f, const request *r, chunk *c) {
    const problem *p = f->engine->problem;
    c->work = r->work;
    c->work.count = c->count;
    c->work.atol = f->atol;
    c->work.at = f->at;
    c->size = 0;
    c->work.inputs = (const column *)take(c, (size_t)p->sizes.inputs * sizeof(column));
    c->work.outputs = (const column *)take(c, (size_t)problem_outputs(p) * sizeof(column));
    pack_inputs(p, r, c);
    c->outputs_at = c->size;
    column *outputs = (column *)on_host(c, c->work.outputs);
    for (int k = 0; k < problem_outputs(p); k++) {
        outputs[k] = r->work.outputs[k];
        if (outputs[k].base && !r->on_device)
            outputs[k] = (column){take(c, (size_t)(c->count * r->work.times) * sizeof(double)),
                                  sizeof(double)};
    }
    const bool round_trip = !r->on_device && needs_old_outputs(p, &r->work);
    if (round_trip) exchange_outputs(p, &r->work, c, false);
    stopwatch_start(&c->upload, c->stream);
    CU(cuMemcpyHtoDAsync, address_of(c->device), c->host, round_trip ? c->size : c->outputs_at,
       c->stream);
    stopwatch_stop(&c->upload, c->stream);
}

static void claim(feeder *f, shared_queue *queue, chunk *c, int64_t most) {
    c->first = atomic_fetch_add(&queue->next, most);
    const int64_t left = queue->request->work.count - c->first;
    c->count = left <= 0 || queue->totals.cancelled ? 0 : left < most ? left : most;
    if (c->count) send(f, queue->request, c);
}

static void fetch(chunk *c) {
    stopwatch_start(&c->download, c->stream);
    if (c->size > c->outputs_at)
        CU(cuMemcpyDtoHAsync, c->host + c->outputs_at, address_of(c->device + c->outputs_at),
           c->size - c->outputs_at, c->stream);
    stopwatch_stop(&c->download, c->stream);
}

static void deliver(feeder *f, const shared_queue *queue, chunk *c) {
    if (c->count == 0) return;
    CU(cuStreamSynchronize, c->stream);
    f->copy_seconds += stopwatch_read(&c->upload) + stopwatch_read(&c->download);
    if (!queue->request->on_device && !queue->totals.cancelled)
        exchange_outputs(f->engine->problem, &queue->request->work, c, true);
    c->count = 0;
}

/* Enough chunks to overlap the copies and to share among the devices, as long as each is several
 * times what the device holds at once. */
static int64_t wanted_chunk(const feeder *f, const shared_queue *queue) {
    enum { CHUNKS_PER_DEVICE = 4, FILLS_PER_CHUNK = 8 };
    const double share = ceil((double)queue->request->work.count / queue->devices);
    if (queue->request->on_device) return queue->request->work.count;
    return (int64_t)fmin(share, fmax(ceil(share / CHUNKS_PER_DEVICE),
                                     (double)FILLS_PER_CHUNK * f->engine->most_slots));
}

double feeder_run(feeder *f, shared_queue *queue) {
    const request *r = queue->request;
    engine *e = f->engine;
    chunk *current = &f->chunks[0], *other = &f->chunks[1];
    if (r->on_device) CU(cuStreamSynchronize, r->stream);
    if (!f->atol) {
        f->at = r->work.at ? device_copy_of(f->memory, e->device, r->work.at,
                                            (size_t)r->work.times * sizeof(double), current->stream)
                           : NULL;
        f->atol = device_copy_of(f->memory, e->device, r->work.atol,
                                 ((size_t)e->problem->sizes.states + 1) * sizeof(double),
                                 current->stream);
    }
    engine_reserve(e, wanted_chunk(f, queue), current->stream);
    const int64_t most = reserve_buffers(f, wanted_chunk(f, queue),
                                         r->on_device ? 0 : system_size(e->problem, &r->work));
    f->copy_seconds = e->seconds = 0;
    other->count = 0;
    claim(f, queue, current, most);
    /* Or the first device to wake would take a second chunk before the others have one. */
    for (queue->ready++; queue->ready < queue->devices && !queue->totals.cancelled;) sched_yield();
    while (current->count) {
        engine_start(e, &current->work, current->stream);
        deliver(f, queue, other);
        claim(f, queue, other, most);
        engine_finish(e, &queue->totals);
        fetch(current);
        chunk *solved = current;
        current = other;
        other = solved;
    }
    deliver(f, queue, other);
    return f->copy_seconds;
}
