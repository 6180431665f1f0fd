#include "backend/cuda/feeding/handover.h"

#include <math.h>

/* So many cells travel at once, unless one system has more. */
static const double PARCEL_CELLS = 1 << 20;

/* One of the caller's columns on the device, with `each` elements for a system. */
typedef struct {
    column scattered;
    int64_t each;
    column *on_host; /* stands in for it in the host's job */
} part;
typedef LIST(part) part_list;

/* Some of the systems. Its cells hold one part after another. */
typedef struct {
    engine *engine;
    arena *memory;
    request *whole;
    part_list inputs, outputs;
    column *columns, attached; /* of the host's job */
    int64_t room, count;       /* systems */
    long long *systems, *on_device, *on_host;
} parcel;

static void list_parts(parcel *p) {
    const job *work = &p->whole->work;
    const int inputs = p->engine->problem->sizes.inputs,
              outputs = problem_outputs(p->engine->problem);
    p->columns = NEW(p->memory, column, inputs + outputs);
    for (int k = 0; k < inputs; k++) {
        p->columns[k] = work->inputs[k];
        if (work->inputs[k].base != (const char *)&p->whole->constants[k])
            PUSH(p->memory, p->inputs, (part){work->inputs[k], 1, &p->columns[k]});
    }
    if (work->attached)
        PUSH(p->memory, p->inputs,
             (part){{(char *)work->attached, sizeof(double)}, work->attached_pitch, &p->attached});
    for (int k = 0; k < outputs; k++)
        if (work->outputs[k].base)
            PUSH(p->memory, p->outputs,
                 (part){work->outputs[k], work->times, &p->columns[inputs + k]});
}

static int64_t cells_of(part_list parts) {
    int64_t cells = 0;
    FOR_EACH (one, parts) cells += one->each;
    return cells;
}

static void reserve(parcel *p) {
    const int64_t each = cells_of(p->inputs) + cells_of(p->outputs);
    p->room = (int64_t)fmin(ceil(PARCEL_CELLS / (double)each), (double)p->whole->retries);
    p->on_host = NEW(p->memory, long long, p->room *each);
    p->on_device =
        device_alloc(p->memory, p->engine->device, (size_t)(p->room * each) * sizeof(long long));
    long long *next = p->on_host;
    const part_list lists[] = {p->inputs, p->outputs};
    for (int k = 0; k < COUNT(lists); k++)
        FOR_EACH (one, lists[k]) {
            *one->on_host = (column){(char *)next, sizeof *next};
            next += p->room * one->each;
        }
}

static void find_systems(void *context) {
    parcel *p = context;
    const job *work = &p->whole->work;
    const column status = work->outputs[OUTPUT_STATUS];
    unsigned long long *found =
        device_alloc(p->memory, p->engine->device, (size_t)(1 + p->whole->retries) * sizeof *found);
    p->systems = (long long *)found + 1;
    CU(cuMemsetD8Async, address_of(found), 0, sizeof *found, p->engine->stream);
    retry_search all = {{status.base, status.stride * work->times}, work->count, found, p->systems};
    engine_copy(p->engine, FIND_RETRIES, work->count, &all);
    reserve(p);
}

static void copy_parts(const parcel *p, part_list parts, bool to_host) {
    CUstream stream = p->engine->stream;
    FOR_EACH (one, parts) {
        long long *here = (long long *)one->on_host->base,
                  *there = p->on_device + (here - p->on_host);
        const int64_t cells = p->count * one->each;
        column_copy all = {one->scattered, there, p->systems, p->count, one->each, to_host};
        if (!to_host) device_put(there, here, (size_t)cells * sizeof *here, stream);
        engine_copy(p->engine, COPY_COLUMN, cells, &all);
        if (to_host) device_get(here, there, (size_t)cells * sizeof *here, stream);
    }
    device_wait(stream);
}

static void fetch_inputs(void *context) { copy_parts(context, ((parcel *)context)->inputs, true); }
static void send_outputs(void *context) {
    copy_parts(context, ((parcel *)context)->outputs, false);
}

/* The caller's callback hears of the whole run, not of the parcel. */
static int on_progress(void *user, int64_t done, int64_t total) {
    const request *whole = user;
    (void)total;
    return watcher_cancels(whole->watch, done, whole->work.count);
}

static void solve(const parcel *p, backend *host) {
    request *whole = p->whole;
    request r = {whole->work, &(watcher){on_progress, whole, .period = whole->watch->period},
                 .finished = whole->finished};
    r.work.count = p->count;
    r.work.inputs = p->columns;
    r.work.outputs = p->columns + p->engine->problem->sizes.inputs;
    r.work.attached = (const double *)p->attached.base;
    host->run(host, &r);
    whole->finished = r.finished;
}

static birk_code try_handing_over(engine *e, backend *host, request *r) {
    TRY(here);
    parcel *p = NEW(scope_memory(&here), parcel, 1);
    *p = (parcel){e, scope_memory(&here), .whole = r};
    list_parts(p);
    device_call(e->device, find_systems, p);
    for (; r->retries > 0; r->retries -= p->count, p->systems += p->count) {
        p->count = r->retries < p->room ? r->retries : p->room;
        device_call(e->device, fetch_inputs, p);
        solve(p, host);
        device_call(e->device, send_outputs, p);
    }
    return scope_leave(&here);
}

void hand_over_retries(engine *e, backend *host, request *r) {
    check(try_handing_over(e, host, r));
}
