/* cuBLAS's batched LU. Pointer arrays, pivots and getrf's info are on the device, and getrs's info
 * is on the host. Pivots go by place in the batch. */
#include "lapack_lu.h"

#pragma GCC visibility push(default)
#include <cublas_v2.h>
#pragma GCC visibility pop

struct cublasContext {
    CUstream stream;
    int device;
};

typedef struct {
    matrix_form form;
    int count;
    const void *matrices, *vectors, *pivots, *info;
} batch;

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    if (standin_state() != CUDA_SUCCESS) return CUBLAS_STATUS_NOT_INITIALIZED;
    *handle = calloc(1, sizeof **handle);
    (*handle)->device = standin_device();
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    free(handle);
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return CUBLAS_STATUS_SUCCESS;
}

static void run_batch(void *data) {
    const batch *b = data;
    const size_t count = (size_t)b->count, n = (size_t)b->form.n;
    void **matrices = device_items(b->matrices, count, sizeof(void *), "the array of matrices");
    void **vectors =
        b->vectors ? device_items(b->vectors, count, sizeof(void *), "the array of vectors") : NULL;
    int *pivots = device_items(b->pivots, count * n, sizeof(int), "the pivots"),
        *info = b->vectors ? NULL : device_items(b->info, count, sizeof(int), "getrf's info");
    for (size_t k = 0; k < count && matrices && pivots; k++) {
        if (vectors) solve_one(b->form, matrices[k], pivots + k * n, vectors[k]);
        if (info) factor_one(b->form, matrices[k], pivots + k * n, info + k);
    }
}

static cublasStatus_t submit(cublasHandle_t handle, batch b) {
    if (handle->device != standin_device()) return CUBLAS_STATUS_NOT_INITIALIZED;
    if (b.form.n < 1 || b.form.leading < b.form.n || b.count < 1)
        return CUBLAS_STATUS_INVALID_VALUE;
    return standin_enqueue(handle->stream, run_batch, &b, sizeof b) == CUDA_SUCCESS
               ? CUBLAS_STATUS_SUCCESS
               : CUBLAS_STATUS_EXECUTION_FAILED;
}

static cublasStatus_t submit_solve(cublasHandle_t handle, batch b, cublasOperation_t operation,
                                   int columns, int leading, int *info) {
    *info = 0; /* a device address would fault here, as it does in cuBLAS */
    return operation != CUBLAS_OP_N || columns != 1 ? CUBLAS_STATUS_NOT_SUPPORTED
           : leading < b.form.n || !b.vectors       ? CUBLAS_STATUS_INVALID_VALUE
                                                    : submit(handle, b);
}

cublasStatus_t cublasDgetrfBatched(cublasHandle_t handle, int n, double *const a[], int lda,
                                   int *pivots, int *info, int count) {
    return submit(handle, (batch){{false, n, lda}, count, a, NULL, pivots, info});
}

cublasStatus_t cublasZgetrfBatched(cublasHandle_t handle, int n, cuDoubleComplex *const a[],
                                   int lda, int *pivots, int *info, int count) {
    return submit(handle, (batch){{true, n, lda}, count, a, NULL, pivots, info});
}

cublasStatus_t cublasDgetrsBatched(cublasHandle_t handle, cublasOperation_t operation, int n,
                                   int columns, const double *const a[], int lda, const int *pivots,
                                   double *const b[], int ldb, int *info, int count) {
    return submit_solve(handle, (batch){{false, n, lda}, count, a, b, pivots, NULL}, operation,
                        columns, ldb, info);
}

cublasStatus_t cublasZgetrsBatched(cublasHandle_t handle, cublasOperation_t operation, int n,
                                   int columns, const cuDoubleComplex *const a[], int lda,
                                   const int *pivots, cuDoubleComplex *const b[], int ldb,
                                   int *info, int count) {
    return submit_solve(handle, (batch){{true, n, lda}, count, a, b, pivots, NULL}, operation,
                        columns, ldb, info);
}
