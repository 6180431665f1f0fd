/* The cuda back end: its stream, and its runs on the caller's arrays. */
#include "backend/columns.h"
#include "backend/cuda/feeding/gpus.h"
#include "backend/cuda/feeding/handover.h"

typedef struct {
    block_stream base;
    gpus *devices;
} cuda_stream;

typedef struct {
    backend base;
    cuda_stream stream;
    column_runner host_columns;
} cuda_state;

static gpus *devices_of(block_stream *base) { return ((cuda_stream *)base)->devices; }

static void open_stream(block_stream *base, const request *r, const stream_plan *plan) {
    gpus_open(devices_of(base), r, plan);
}

static solved_block *next_block(block_stream *base, double patience) {
    return gpus_next(devices_of(base), patience);
}
static void release_block(block_stream *base) { gpus_release(devices_of(base)); }
static void close_stream(block_stream *base) { gpus_close(devices_of(base)); }
static int64_t demand(block_stream *base, int64_t given) {
    return gpus_demand(devices_of(base), given);
}

static void wait_for_stream(void *stream) { device_wait(stream); }

/* The caller's CUDA stream is waited for on the caller's thread, as cudaStreamPerThread is another
 * on each. */
static void run(backend *base, request *r) {
    cuda_state *self = (cuda_state *)base;
    gpus *devices = self->stream.devices;
    if (!r->on_device) {
        column_runner_run(&self->host_columns, base->stream, r);
        return;
    }
    if (devices->count > 1)
        bad_input("a run on the device needs a solver with one device, not %d", devices->count);
    if ((double)r->work.count > MOST_PLACES)
        bad_input("a run on the device takes at most %.0f systems", MOST_PLACES);
    device_call(devices->each->device, wait_for_stream, r->stream);
    gpus_run_in_place(devices, r);
}

static void hand_over(backend *base, backend *host, request *r) {
    hand_over_retries(devices_of(base->stream)->each->feeder.ring->engine, host, r);
}

typedef struct {
    const device *device;
    const void *address;
    arena *memory;
    const char *why_not;
} reach;

static void try_reaching(void *context) {
    reach *r = context;
    r->why_not = device_cannot_reach(r->memory, r->device, r->address);
}

static const char *cannot_reach(backend *base, arena *memory, const void *address) {
    reach r = {devices_of(base->stream)->each->device, address, .memory = memory};
    device_call(r.device, try_reaching, &r);
    return r.why_not;
}

backend *cuda_backend(arena *memory, const problem *p, placement where) {
    cuda_state *self = NEW(memory, cuda_state, 1);
    self->base = (backend){.run = run,
                           .stream = &self->stream.base,
                           .hand_over = hand_over,
                           .cannot_reach = cannot_reach,
                           .name = "cuda",
                           .is_device = true};
    self->stream = (cuda_stream){{open_stream, next_block, release_block, close_stream, demand},
                                 gpus_create(memory, &self->base, p, where)};
    self->host_columns = column_runner_create(memory, p->sizes.inputs, problem_outputs(p));
    return &self->base;
}
