#include "backend/cuda/driver/device.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backend/cuda/compile.h"

static int device_count(void) {
    int count = 0;
    load_driver();
    CU(cuDeviceGetCount, &count);
    if (count == 0) fail(BIRK_ERROR_SYSTEM, "the CUDA driver finds no device");
    return count;
}

static long ordinal_of(const char *list, const char *item) {
    char *end = NULL;
    long ordinal = strtol(item, &end, 10);
    if (!is_digit(*item) || *end) bad_input("--device: '%s' is not a list like 0,1, or all", list);
    return ordinal;
}

int_list devices_parse(arena *memory, const char *list) {
    int_list chosen = {0};
    if (alike(list, "all")) {
        for (int k = 0, count = device_count(); k < count; k++) PUSH(memory, chosen, k);
        return chosen;
    }
    const bool any = starts_with(list, "any:");
    string_list items = split(memory, list + (any ? strlen("any:") : 0), ',');
    for (int k = 0; k < items.count; k++) ordinal_of(list, items.items[k]);
    for (int k = 0, count = device_count(); k < items.count; k++) {
        long ordinal = ordinal_of(list, items.items[k]);
        if (any) ordinal %= count;
        if (ordinal >= count)
            bad_input(
                "--device: there is no device %ld; 'birk devices' lists the %d that there are",
                ordinal, count);
        for (int j = 0; j < k; j++)
            if (chosen.items[j] == ordinal) bad_input("--device: %ld is named twice", ordinal);
        PUSH(memory, chosen, (int)ordinal);
    }
    return chosen;
}

int device_attribute(const device *d, CUdevice_attribute which) {
    int value = 0;
    CU(cuDeviceGetAttribute, &value, which, d->handle);
    return value;
}

device *device_identify(arena *memory, int ordinal) {
    enum { NAME_SIZE = 256 };
    device *d = NEW(memory, device, 1);
    char *name = NEW(memory, char, NAME_SIZE);
    CU(cuDeviceGet, &d->handle, ordinal);
    CU(cuDeviceGetName, name, NAME_SIZE - 1, d->handle);
    d->name = name;
    d->ordinal = ordinal;
    d->capability = 10 * device_attribute(d, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR) +
                    device_attribute(d, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR);
    d->multiprocessors = device_attribute(d, CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT);
    d->shared_bytes = device_attribute(d, CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN);
    d->process = getpid();
    return d;
}

/* Making a context takes up to a second, so the process keeps one reference to each for good. */
void device_open(device *d) {
    enum { MOST_DEVICES = 1024 };
    static _Atomic(CUcontext) kept[MOST_DEVICES];
    _Atomic(CUcontext) *place = d->ordinal < MOST_DEVICES ? &kept[d->ordinal] : NULL;
    d->context = place ? *place : NULL;
    if (!d->context) CU(cuDevicePrimaryCtxRetain, &d->context, d->handle);
    if (place) *place = d->context;
}

static birk_code list_devices(text *out) {
    TRY(here);
    for (int k = 0, count = device_count(); k < count; k++) {
        const device *d = device_identify(out->memory, k);
        size_t bytes = 0;
        CU(cuDeviceTotalMem, &bytes, d->handle);
        text_printf(out, "cuda %d: %s, sm_%d, %d multiprocessors, %zu MB; driver %d.%d; ", k,
                    d->name, d->capability, d->multiprocessors, bytes >> 20,
                    driver_version() / 1000, driver_version() % 1000 / 10);
        gpu_describe_compiler(out, d->capability);
        text_add(out, "\n");
    }
    return scope_leave(&here);
}

void cuda_describe_devices(text *out) {
    if (list_devices(out) != BIRK_OK) text_printf(out, "cuda: none: %s\n", birk_error_message());
}

static birk_code attempt(void (*work)(void *), void *context) {
    TRY(here);
    work(context);
    return scope_leave(&here);
}

void device_call(const device *d, void (*work)(void *), void *context) {
    CUcontext popped = NULL;
    load_driver();
    CU(cuCtxPushCurrent, d->context);
    birk_code code = attempt(work, context);
    CUresult result = cuda.cuCtxPopCurrent(&popped);
    check(code);
    check_driver(result, "cuCtxPopCurrent");
}

typedef struct {
    const device *owner;
    void (*release)(void *);
    void *resource;
} holding;

static void release_holding(void *resource) {
    const holding *h = resource;
    CUcontext popped = NULL;
    if (h->owner->process != getpid() || cuda.cuCtxPushCurrent(h->owner->context) != CUDA_SUCCESS)
        return;
    h->release(h->resource);
    RELEASE(cuCtxPopCurrent, &popped);
}

void device_defer(arena *memory, const device *d, void (*release)(void *), void *resource) {
    holding *h = NEW(memory, holding, 1);
    *h = (holding){d, release, resource};
    arena_defer(memory, release_holding, h);
}

static void free_device(void *pointer) { RELEASE(cuMemFree, address_of(pointer)); }
static void free_pinned(void *pointer) { RELEASE(cuMemFreeHost, pointer); }
static void destroy_stream(void *stream) { RELEASE(cuStreamDestroy, stream); }
static void destroy_event(void *event) { RELEASE(cuEventDestroy, event); }

void *device_try_alloc(arena *memory, const device *d, size_t bytes) {
    CUdeviceptr address = 0;
    CUresult result = cuda.cuMemAlloc(&address, bytes ? bytes : 1);
    if (result == CUDA_ERROR_OUT_OF_MEMORY) return NULL;
    check_driver(result, "cuMemAlloc");
    device_defer(memory, d, free_device, on_device(address));
    return on_device(address);
}

void *pinned_try_alloc(arena *memory, const device *d, size_t bytes) {
    void *pointer = NULL;
    CUresult result = cuda.cuMemHostAlloc(&pointer, bytes ? bytes : 1, 0);
    if (result == CUDA_ERROR_OUT_OF_MEMORY) return NULL;
    check_driver(result, "cuMemHostAlloc");
    device_defer(memory, d, free_pinned, pointer);
    return pointer;
}

void *device_alloc(arena *memory, const device *d, size_t bytes) {
    void *pointer = device_try_alloc(memory, d, bytes);
    if (!pointer)
        fail(BIRK_ERROR_SYSTEM, "%s is out of memory: %zu more bytes were needed", d->name, bytes);
    return pointer;
}

size_t device_free_bytes(void) {
    size_t free_bytes = 0, total_bytes = 0;
    CU(cuMemGetInfo, &free_bytes, &total_bytes);
    return free_bytes;
}

CUstream device_stream(arena *memory, const device *d) {
    CUstream stream = NULL;
    CU(cuStreamCreate, &stream, CU_STREAM_NON_BLOCKING);
    device_defer(memory, d, destroy_stream, stream);
    return stream;
}

/* cuStreamSynchronize spins, unless the context is told otherwise, and the context is the caller's
 * too. */
void device_wait(CUstream stream) {
    CUevent done = NULL;
    CU(cuEventCreate, &done, CU_EVENT_BLOCKING_SYNC | CU_EVENT_DISABLE_TIMING);
    CUresult result = cuda.cuEventRecord(done, stream);
    if (result == CUDA_SUCCESS) result = cuda.cuEventSynchronize(done);
    RELEASE(cuEventDestroy, done);
    check_driver(result, "cuEventSynchronize");
}

/* An address that the driver does not know has no type. */
const char *device_cannot_reach(arena *memory, const device *d, const void *address) {
    CUpointer_attribute asked[] = {CU_POINTER_ATTRIBUTE_MEMORY_TYPE,
                                   CU_POINTER_ATTRIBUTE_IS_MANAGED,
                                   CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL};
    unsigned type = 0, is_managed = 0;
    int ordinal = d->ordinal;
    CU(cuPointerGetAttributes, COUNT(asked), asked, (void *[]){&type, &is_managed, &ordinal},
       address_of(address));
    if (!type && !device_attribute(d, CU_DEVICE_ATTRIBUTE_PAGEABLE_MEMORY_ACCESS))
        return "is not in a device's memory";
    if (type != CU_MEMORYTYPE_DEVICE || is_managed || ordinal == d->ordinal) return NULL;
    return arena_printf(memory,
                        "is on device %d, but the solver is on device %d; set the option "
                        "'device'",
                        ordinal, d->ordinal);
}

void device_put(void *to, const void *from, size_t bytes, CUstream stream) {
    if (bytes) CU(cuMemcpyHtoDAsync, address_of(to), from, bytes, stream);
    device_wait(stream);
}

void device_get(void *to, const void *from, size_t bytes, CUstream stream) {
    if (bytes) CU(cuMemcpyDtoHAsync, to, address_of(from), bytes, stream);
    device_wait(stream);
}

void *device_copy_of(arena *memory, const device *d, const void *from, size_t bytes,
                     CUstream stream) {
    void *copy = device_alloc(memory, d, bytes);
    device_put(copy, from, bytes, stream);
    return copy;
}

stopwatch stopwatch_create(arena *memory, const device *d) {
    stopwatch w = {0};
    for (int k = 0; k < 2; k++) {
        CU(cuEventCreate, &w.marks[k], CU_EVENT_DEFAULT);
        device_defer(memory, d, destroy_event, w.marks[k]);
    }
    return w;
}

void stopwatch_start(stopwatch *w, CUstream stream) {
    w->running = false;
    CU(cuEventRecord, w->marks[0], stream);
}

void stopwatch_stop(stopwatch *w, CUstream stream) {
    CU(cuEventRecord, w->marks[1], stream);
    w->running = true;
}

double stopwatch_read(stopwatch *w) {
    float milliseconds = 0;
    if (w->running) CU(cuEventElapsedTime, &milliseconds, w->marks[0], w->marks[1]);
    w->running = false;
    return milliseconds * 1e-3;
}
