/* NVIDIA's driver, loaded when first needed, and calls to it that cannot go unchecked. */
#ifndef BIRK_BACKEND_CUDA_DRIVER_API_H
#define BIRK_BACKEND_CUDA_DRIVER_API_H

#include <cuda.h>

#include "base/scope.h"

/* clang-format off */
#define DRIVER_CALLS(X)                                                                            \
    X(cuInit) X(cuGetErrorString) X(cuDriverGetVersion) X(cuDeviceGetCount) X(cuDeviceGet)         \
    X(cuDeviceGetName) X(cuDeviceGetAttribute) X(cuDeviceTotalMem) X(cuDevicePrimaryCtxRetain)     \
    X(cuCtxPushCurrent) X(cuCtxPopCurrent) X(cuMemGetInfo)                                         \
    X(cuMemAlloc) X(cuMemFree) X(cuMemHostAlloc) X(cuMemFreeHost) X(cuMemcpyHtoDAsync)             \
    X(cuMemcpyDtoHAsync) X(cuMemsetD8Async) X(cuStreamCreate) X(cuStreamDestroy)                   \
    X(cuEventSynchronize) X(cuEventCreate) X(cuEventDestroy) X(cuEventRecord)                      \
    X(cuEventElapsedTime) X(cuModuleLoadData) X(cuModuleUnload) X(cuModuleGetFunction)             \
    X(cuModuleGetGlobal) X(cuOccupancyMaxActiveBlocksPerMultiprocessor) X(cuLaunchKernel)         \
    X(cuFuncSetAttribute) X(cuPointerGetAttributes)
/* clang-format on */

/* The headers rename many calls by macro. The fields and the symbols that are looked up follow. */
#define CALL_FIELD(name) __typeof__(name) *name;
extern struct cuda_calls { DRIVER_CALLS(CALL_FIELD) } cuda;

/* Fails with a message that names what is missing. */
void load_driver(void);
/* As 12040 for 12.4; 0 until the driver is loaded. */
int driver_version(void);

/* A function's name, and where its pointer lies in a table. A list ends with one without a name. */
typedef struct {
    const char *name;
    size_t offset;
} call;
#define SPELT(name) #name
/* Returns the name of one that the library lacks, or NULL. */
const char *find_calls(void *library, const call *calls, void *table);

void check_driver(CUresult result, const char *name);
#define CU(name, ...) check_driver(cuda.name(__VA_ARGS__), #name)

/* For releasing what an arena owns. A failure there can only repeat one that was reported. */
#define RELEASE(name, ...) ((void)cuda.name(__VA_ARGS__))

/* Device addresses as the pointers that kernels and libraries take. */
// NOLINTNEXTLINE(performance-no-int-to-ptr)
static inline void *on_device(CUdeviceptr address) { return (void *)(uintptr_t)address; }
static inline CUdeviceptr address_of(const void *pointer) {
    return (CUdeviceptr)(uintptr_t)pointer;
}

#endif
