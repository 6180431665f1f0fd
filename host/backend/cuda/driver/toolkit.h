/* The CUDA Toolkit's libraries, loaded when first needed from the generation, 12 or 13, that suits
 * the device and the driver. */
#ifndef BIRK_BACKEND_CUDA_DRIVER_TOOLKIT_H
#define BIRK_BACKEND_CUDA_DRIVER_TOOLKIT_H

#include <cublas_v2.h>
#include <cusolverDn.h>
#include <nvrtc.h>

#include "backend/cuda/driver/api.h"

/* clang-format off */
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

typedef struct {
    const char *nvrtc_path;
    NVRTC_CALLS(CALL_FIELD)
    CUBLAS_CALLS(CALL_FIELD)
    CUSOLVER_CALLS(CALL_FIELD)
} toolkit;

typedef enum { LIBRARY_NVRTC, LIBRARY_CUBLAS, LIBRARY_CUSOLVER, LIBRARY_COUNT } toolkit_library;

/* A toolkit in which this library's calls work, for a device of this capability: 80 for sm_80.
 * Fails with what was tried. */
const toolkit *toolkit_for(toolkit_library which, int capability);

void check_library(int status, const char *name);
#define LIBRARY(tools, name, ...) check_library((int)(tools)->name(__VA_ARGS__), #name)

#endif
