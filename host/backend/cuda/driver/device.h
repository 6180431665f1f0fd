/* One GPU: its primary context, and resources in it that belong to an arena. */
#ifndef BIRK_BACKEND_CUDA_DRIVER_DEVICE_H
#define BIRK_BACKEND_CUDA_DRIVER_DEVICE_H

#include "backend/cuda/driver/api.h"

typedef struct {
    CUdevice handle;
    CUcontext context;
    const char *name;
    int ordinal, capability, multiprocessors;
    int shared_bytes; /* the most that a block may have */
    int process;      /* a forked child must not touch it */
} device;

/* The ordinals that "0,1", "all" or "any:3" stand for. */
int_list devices_parse(arena *memory, const char *list);
/* This makes no context, which takes up to a second; device_open() does. */
device *device_identify(arena *memory, int ordinal);
void device_open(device *d);
int device_attribute(const device *d, CUdevice_attribute which);

/* Runs `work` with the device's context current, and restores the thread's own even if it fails. */
void device_call(const device *d, void (*work)(void *), void *context);

/* The rest need the context to be current. */

void device_defer(arena *memory, const device *d, void (*release)(void *), void *resource);
/* Both return NULL if memory is short. */
void *device_try_alloc(arena *memory, const device *d, size_t bytes);
void *pinned_try_alloc(arena *memory, const device *d, size_t bytes);
void *device_alloc(arena *memory, const device *d, size_t bytes);
size_t device_free_bytes(void);
CUstream device_stream(arena *memory, const device *d);

/* Sleeps until the stream has done all that it holds. */
void device_wait(CUstream stream);
/* Why the device's kernels cannot use this address, or NULL if they can. */
const char *device_cannot_reach(arena *memory, const device *d, const void *address);

/* These return once the copy is done. */
void device_put(void *to, const void *from, size_t bytes, CUstream stream);
void device_get(void *to, const void *from, size_t bytes, CUstream stream);
void *device_copy_of(arena *memory, const device *d, const void *from, size_t bytes,
                     CUstream stream);

/* Times work on a stream by the device's clock. */
typedef struct {
    CUevent marks[2];
    bool running;
} stopwatch;
stopwatch stopwatch_create(arena *memory, const device *d);
void stopwatch_start(stopwatch *w, CUstream stream);
void stopwatch_stop(stopwatch *w, CUstream stream);
/* Once the stream has been synchronised; 0 if it was read already. */
double stopwatch_read(stopwatch *w);

#endif
