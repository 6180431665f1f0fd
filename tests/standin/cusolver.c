/* cuSOLVER's 64-bit LU. Pivots and info are on the device, and getrf needs both of its workspaces.
 */
#include <string.h>

#include "lapack_lu.h"

#pragma GCC visibility push(default)
#include <cusolverDn.h>
#pragma GCC visibility pop

struct cusolverDnContext {
    CUstream stream;
    int device;
};
struct cusolverDnParams {
    int unused;
};

typedef struct {
    matrix_form form;
    const void *matrix, *vector, *pivots, *info, *workspace;
} call;

static size_t workspace_size(matrix_form m) { return (size_t)m.n * (m.is_complex ? 16 : 8); }

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t *handle) {
    if (standin_state() != CUDA_SUCCESS) return CUSOLVER_STATUS_NOT_INITIALIZED;
    *handle = calloc(1, sizeof **handle);
    (*handle)->device = standin_device();
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
    free(handle);
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnCreateParams(cusolverDnParams_t *parameters) {
    *parameters = calloc(1, sizeof **parameters);
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroyParams(cusolverDnParams_t parameters) {
    free(parameters);
    return CUSOLVER_STATUS_SUCCESS;
}

static void run_call(void *data) {
    const call *c = data;
    int64_t *pivots = device_items(c->pivots, (size_t)c->form.n, sizeof *pivots, "the pivots");
    int *info = device_items(c->info, 1, sizeof *info, "info");
    if (!pivots || !info ||
        (!c->vector && !device_items(c->workspace, workspace_size(c->form), 1, "the workspace")))
        return;
    int *narrow = calloc((size_t)c->form.n, sizeof *narrow);
    for (int k = 0; k < c->form.n; k++) narrow[k] = (int)pivots[k];
    if (c->vector)
        solve_one(c->form, c->matrix, narrow, c->vector);
    else
        factor_one(c->form, c->matrix, narrow, info);
    for (int k = 0; k < c->form.n; k++) pivots[k] = narrow[k];
    free(narrow);
}

static cusolverStatus_t vet(cusolverDnHandle_t handle, int64_t n, int64_t lda, cudaDataType type,
                            cudaDataType other, matrix_form *form) {
    *form = (matrix_form){type == CUDA_C_64F, (int)n, (int)lda};
    if (handle->device != standin_device()) return CUSOLVER_STATUS_NOT_INITIALIZED;
    return n < 1 || lda < n || type != other || (type != CUDA_R_64F && type != CUDA_C_64F)
               ? CUSOLVER_STATUS_INVALID_VALUE
               : CUSOLVER_STATUS_SUCCESS;
}

static cusolverStatus_t submit(cusolverDnHandle_t handle, const call *c) {
    return standin_enqueue(handle->stream, run_call, c, sizeof *c) == CUDA_SUCCESS
               ? CUSOLVER_STATUS_SUCCESS
               : CUSOLVER_STATUS_EXECUTION_FAILED;
}

cusolverStatus_t cusolverDnXgetrf_bufferSize(cusolverDnHandle_t handle,
                                             cusolverDnParams_t parameters, int64_t m, int64_t n,
                                             cudaDataType type, const void *a, int64_t lda,
                                             cudaDataType compute, size_t *on_device,
                                             size_t *on_host) {
    matrix_form form;
    cusolverStatus_t status = vet(handle, n, lda, type, compute, &form);
    *on_device = *on_host = workspace_size(form);
    return m != n || !a || !parameters ? CUSOLVER_STATUS_NOT_SUPPORTED : status;
}

cusolverStatus_t cusolverDnXgetrf(cusolverDnHandle_t handle, cusolverDnParams_t parameters,
                                  int64_t m, int64_t n, cudaDataType type, void *a, int64_t lda,
                                  int64_t *pivots, cudaDataType compute, void *device_work,
                                  size_t device_size, void *host_work, size_t host_size,
                                  int *info) {
    call c = {.matrix = a, .pivots = pivots, .info = info, .workspace = device_work};
    cusolverStatus_t status = m != n || !parameters ? CUSOLVER_STATUS_NOT_SUPPORTED
                                                    : vet(handle, n, lda, type, compute, &c.form);
    if (status != CUSOLVER_STATUS_SUCCESS) return status;
    if (device_size < workspace_size(c.form) || host_size < workspace_size(c.form))
        return CUSOLVER_STATUS_INVALID_VALUE;
    memset(host_work, 0, workspace_size(c.form));
    return submit(handle, &c);
}

cusolverStatus_t cusolverDnXgetrs(cusolverDnHandle_t handle, cusolverDnParams_t parameters,
                                  cublasOperation_t operation, int64_t n, int64_t columns,
                                  cudaDataType type, const void *a, int64_t lda,
                                  const int64_t *pivots, cudaDataType vector_type, void *b,
                                  int64_t ldb, int *info) {
    call c = {.matrix = a, .vector = b, .pivots = pivots, .info = info};
    cusolverStatus_t status = operation != CUBLAS_OP_N || columns != 1 || !parameters
                                  ? CUSOLVER_STATUS_NOT_SUPPORTED
                                  : vet(handle, n, lda, type, vector_type, &c.form);
    return status != CUSOLVER_STATUS_SUCCESS ? status
           : ldb < n || !b                   ? CUSOLVER_STATUS_INVALID_VALUE
                                             : submit(handle, &c);
}
