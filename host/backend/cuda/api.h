/* NVIDIA's libraries, loaded when first needed, and calls to them that cannot go unchecked. */
#ifndef BIRK_BACKEND_CUDA_API_H
#define BIRK_BACKEND_CUDA_API_H

#include <cublas_v2.h>
#include <cuda.h>
#include <cusolverDn.h>
#include <nvrtc.h>

#include "base/scope.h"

/* clang-format off */
#define DRIVER_CALLS(X)                                                                            \
    X(cuInit) X(cuGetErrorString) X(cuDriverGetVersion) X(cuDeviceGetCount) X(cuDeviceGet)         \
    X(cuDeviceGetName) X(cuDeviceGetAttribute) X(cuDeviceTotalMem) X(cuDevicePrimaryCtxRetain)     \
    X(cuDevicePrimaryCtxRelease) X(cuCtxPushCurrent) X(cuCtxPopCurrent) X(cuMemGetInfo)            \
    X(cuMemAlloc) X(cuMemFree) X(cuMemHostAlloc) X(cuMemFreeHost) X(cuMemcpyHtoDAsync)             \
    X(cuMemcpyDtoHAsync) X(cuMemsetD8Async) X(cuStreamCreate) X(cuStreamDestroy)                   \
    X(cuStreamSynchronize) X(cuEventCreate) X(cuEventDestroy) X(cuEventRecord)                     \
    X(cuEventElapsedTime) X(cuModuleLoadData) X(cuModuleUnload) X(cuModuleGetFunction)             \
    X(cuModuleGetGlobal) X(cuOccupancyMaxActiveBlocksPerMultiprocessor) X(cuLaunchKernel)
#define NVRTC_CALLS(X)                                                                             \
    X(nvrtcVersion) X(nvrtcGetErrorString) X(nvrtcGetNumSupportedArchs) X(nvrtcGetSupportedArchs)  \
    X(nvrtcCreateProgram) X(nvrtcDestroyProgram) X(nvrtcCompileProgram) X(nvrtcGetProgramLogSize)  \
    X(nvrtcGetProgramLog) X(nvrtcGetCUBINSize) X(nvrtcGetCUBIN) X(nvrtcGetPTXSize) X(nvrtcGetPTX)
#define CUBLAS_CALLS(X)                                                                            \
    X(cublasCreate) X(cublasDestroy) X(cublasSetStream) X(cublasDgetrfBatched)                     \
    X(cublasZgetrfBatched) X(cublasDgetrsBatched) X(cublasZgetrsBatched)
#define CUSOLVER_CALLS(X)                                                                          \
    X(cusolverDnCreate) X(cusolverDnDestroy) X(cusolverDnSetStream) X(cusolverDnCreateParams)      \
    X(cusolverDnDestroyParams) X(cusolverDnXgetrf_bufferSize) X(cusolverDnXgetrf)                  \
    X(cusolverDnXgetrs)
/* clang-format on */

/* The headers rename many calls by macro. The fields and the symbols that are looked up follow. */
#define CALL_FIELD(name) __typeof__(name) *name;
extern struct cuda_calls {
    DRIVER_CALLS(CALL_FIELD)
    NVRTC_CALLS(CALL_FIELD)
    CUBLAS_CALLS(CALL_FIELD)
    CUSOLVER_CALLS(CALL_FIELD)
} cuda;

/* Each fails with a message that names what is missing. */
void load_driver(void);
void load_nvrtc(void);
void load_cublas(void);
void load_cusolver(void);

void check_driver(CUresult result, const char *call);
void check_library(int status, const char *call);

#define CU(call, ...) check_driver(cuda.call(__VA_ARGS__), #call)
#define LIBRARY(call, ...) check_library((int)cuda.call(__VA_ARGS__), #call)

/* For releasing what an arena owns. A failure there can only repeat one that was reported. */
#define RELEASE(call, ...) ((void)cuda.call(__VA_ARGS__))

/* Device addresses as the pointers that kernels and libraries take. */
// NOLINTNEXTLINE(performance-no-int-to-ptr)
static inline void *on_device(CUdeviceptr address) { return (void *)(uintptr_t)address; }
static inline CUdeviceptr address_of(const void *pointer) {
    return (CUdeviceptr)(uintptr_t)pointer;
}

#endif
