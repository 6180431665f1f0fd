#include "device_arrays.h"

#include <dlfcn.h>

#include "../cli.h"

/* The command builds without CUDA's headers. On 64-bit systems a device address has a pointer's
 * size, and every call returns 0 or the code of an error. */
static struct {
    int (*cuDeviceGet)(int *device, int ordinal);
    int (*cuDevicePrimaryCtxRetain)(void **context, int device);
    int (*cuCtxPushCurrent_v2)(void *context);
    int (*cuCtxPopCurrent_v2)(void **context);
    int (*cuMemAlloc_v2)(void **array, size_t bytes);
    int (*cuMemFree_v2)(void *array);
    int (*cuMemcpyHtoDAsync_v2)(void *to, const void *from, size_t bytes, void *stream);
    int (*cuMemcpyDtoHAsync_v2)(void *to, void *from, size_t bytes, void *stream);
    int (*cuStreamSynchronize)(void *stream);
} driver;

static void *find_call(const char *name) {
    void *library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL),
         *call = library ? dlsym(library, name) : NULL;
    if (!call) die(EXIT_SYSTEM, "the CUDA driver lacks %s", name);
    return call;
}

static void require_success(int result, const char *name) {
    if (result) die(EXIT_SYSTEM, "%s failed with CUDA error %d", name, result);
}

#define CALL(name, ...)                                                     \
    (driver.name = __extension__(__typeof__(driver.name)) find_call(#name), \
     require_success(driver.name(__VA_ARGS__), #name))

void device_enter(int ordinal) {
    int device = 0;
    void *context = NULL;
    CALL(cuDeviceGet, &device, ordinal);
    CALL(cuDevicePrimaryCtxRetain, &context, device);
    CALL(cuCtxPushCurrent_v2, context);
}

void device_leave(void) {
    void *context = NULL;
    CALL(cuCtxPopCurrent_v2, &context);
}

void *device_copy(const void *from, size_t bytes) {
    void *array = NULL;
    CALL(cuMemAlloc_v2, &array, bytes);
    CALL(cuMemcpyHtoDAsync_v2, array, from, bytes, NULL);
    return array;
}

void device_take_back(void *to, void *array, size_t bytes) {
    CALL(cuMemcpyDtoHAsync_v2, to, array, bytes, NULL);
    CALL(cuStreamSynchronize, NULL);
    CALL(cuMemFree_v2, array);
}
