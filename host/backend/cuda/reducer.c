#include "backend/cuda/reducer.h"

#include "backend/cuda/gpus.h"

/* The arguments of the call in hand are kept here, on their way into the device's context. */
typedef struct {
    reducer base;
    arena *memory;
    const gpu *gpu;
    CUstream stream;
    void *to;
    const void *from;
    size_t bytes;
    const int64_t *status;
    int64_t stride, count;
    digest *result;
} on_gpu;

static void make_stream(void *context) {
    on_gpu *self = context;
    self->stream = device_stream(self->memory, self->gpu->device);
}

static void allocate_there(void *context) {
    on_gpu *self = context;
    self->to = device_try_alloc(self->memory, self->gpu->device, self->bytes);
}

static void put_there(void *context) {
    const on_gpu *self = context;
    device_put(self->to, self->from, self->bytes, self->stream);
}

static void get_there(void *context) {
    const on_gpu *self = context;
    device_get(self->to, self->from, self->bytes, self->stream);
}

static void reduce_there(void *context) {
    const on_gpu *self = context;
    const char *failure = self->gpu->all->thrust->reduce(
        self->from, self->status, self->stride, self->count, self->to, self->result, self->stream);
    if (failure) fail(BIRK_ERROR_SYSTEM, "Thrust failed: %s", failure);
}

static void *allocate(reducer *base, size_t bytes) {
    on_gpu *self = (on_gpu *)base;
    self->bytes = bytes;
    device_call(self->gpu->device, allocate_there, self);
    return self->to;
}

static void copy(reducer *base, void *to, const void *from, size_t bytes, bool to_device) {
    on_gpu call = *(on_gpu *)base;
    call.to = to;
    call.from = from;
    call.bytes = bytes;
    device_call(call.gpu->device, to_device ? put_there : get_there, &call);
}

static void reduce(reducer *base, const double *values, const int64_t *status, int64_t stride,
                   int64_t count, double *scratch, digest *result) {
    const on_gpu *self = (on_gpu *)base;
    on_gpu call = {.gpu = self->gpu,
                   .stream = self->stream,
                   .to = scratch,
                   .from = values,
                   .status = status,
                   .stride = stride,
                   .count = count,
                   .result = result};
    device_call(call.gpu->device, reduce_there, &call);
}

reducer *reducer_create(arena *memory, backend *on) {
    if (!same(on->name, "cuda") || on->threads > 1 || !((gpus *)on)->thrust) return NULL;
    on_gpu *self = NEW(memory, on_gpu, 1);
    *self = (on_gpu){.base = {allocate, copy, reduce}, .memory = memory, .gpu = ((gpus *)on)->each};
    device_call(self->gpu->device, make_stream, self);
    return &self->base;
}
