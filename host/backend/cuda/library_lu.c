#include "backend/cuda/library_lu.h"

#include "backend/cuda/driver/toolkit.h"

struct library_lu {
    const device *device;
    const toolkit *tools;
    int n, stages;
    cublasHandle_t blas; /* NULL with cuSOLVER */
    cusolverDnHandle_t solver;
    cusolverDnParams_t parameters;
    void *device_work, *host_work;
    size_t device_work_size, host_work_size;

    int slots, batch;
    int *order;
    double **pointers, **device_pointers; /* [matrices, vectors][stage][slots] */
    int64_t *pivots;                      /* [stage][slots][n]; cuBLAS uses half of each stage's */
    int *info; /* not read: a singular matrix shows as a failed iteration */
};

static void destroy_handles(void *resource) {
    const library_lu *lu = resource;
    if (lu->blas) lu->tools->cublasDestroy(lu->blas);
    if (lu->parameters) lu->tools->cusolverDnDestroyParams(lu->parameters);
    if (lu->solver) lu->tools->cusolverDnDestroy(lu->solver);
}

library_lu *library_lu_create(arena *memory, const device *d, const problem *p) {
    library_lu *lu = NEW(memory, library_lu, 1);
    const bool batched = p->linear == SOLVER_CUBLAS;
    *lu = (library_lu){.device = d,
                       .tools =
                           toolkit_for(batched ? LIBRARY_CUBLAS : LIBRARY_CUSOLVER, d->capability),
                       .n = p->sizes.states,
                       .stages = p->sizes.stages};
    device_defer(memory, d, destroy_handles, lu);
    if (batched) {
        LIBRARY(lu->tools, cublasCreate, &lu->blas);
    } else {
        LIBRARY(lu->tools, cusolverDnCreate, &lu->solver);
        LIBRARY(lu->tools, cusolverDnCreateParams, &lu->parameters);
    }
    return lu;
}

static size_t matrix_pitch(const library_lu *lu) { return PITCH((size_t)lu->n * (size_t)lu->n); }
static size_t vector_pitch(const library_lu *lu) { return PITCH((size_t)lu->n); }

size_t library_lu_slot_bytes(const library_lu *lu) {
    return (size_t)lu->stages * (matrix_pitch(lu) + 2 * vector_pitch(lu) + 3) * sizeof(double);
}

static bool reserve_workspace(library_lu *lu, arena *memory, const double *matrix) {
    static const cudaDataType TYPES[] = {CUDA_R_64F, CUDA_C_64F};
    for (int k = 0; k < COUNT(TYPES); k++) {
        size_t device_size = 0, host_size = 0;
        LIBRARY(lu->tools, cusolverDnXgetrf_bufferSize, lu->solver, lu->parameters, lu->n, lu->n,
                TYPES[k], matrix, lu->n, TYPES[k], &device_size, &host_size);
        if (device_size > lu->device_work_size) lu->device_work_size = device_size;
        if (host_size > lu->host_work_size) lu->host_work_size = host_size;
    }
    lu->host_work = NEW(memory, char, lu->host_work_size);
    lu->device_work = device_try_alloc(memory, lu->device, lu->device_work_size);
    return lu->device_work != NULL;
}

bool library_lu_reserve(library_lu *lu, arena *memory, int slots, launch *on, CUstream stream) {
    const size_t blocks = (size_t)slots * (size_t)lu->stages, matrices = blocks * matrix_pitch(lu),
                 reals = matrices + blocks * vector_pitch(lu);
    lu->slots = slots;
    lu->order = NEW(memory, int, slots);
    lu->pointers = NEW(memory, double *, 2 * blocks);
    lu->device_pointers = device_try_alloc(memory, lu->device, 2 * blocks * sizeof(double *));
    lu->pivots = device_try_alloc(memory, lu->device, blocks * (size_t)lu->n * sizeof(int64_t));
    lu->info = device_try_alloc(memory, lu->device, (size_t)slots * sizeof(int));
    on->matrices = device_try_alloc(memory, lu->device, reals * sizeof(double));
    if (!lu->device_pointers || !lu->pivots || !lu->info || !on->matrices) return false;
    on->vectors = on->matrices + matrices;
    on->row_pivots = (const int *)lu->pivots;
    on->row_pivot_pitch = lu->blas ? 1 : 2;
    CU(cuMemsetD8Async, address_of(on->matrices), 0, reals * sizeof(double), stream);
    return lu->blas || reserve_workspace(lu, memory, on->matrices);
}

static size_t matrices_at(const library_lu *lu, int stage) {
    return (size_t)stage * (size_t)lu->slots;
}
static size_t vectors_at(const library_lu *lu, int stage) {
    return matrices_at(lu, lu->stages + stage);
}

void library_lu_select(library_lu *lu, const launch *on, CUstream stream) {
    lu->batch = on->threads;
    device_get(lu->order, on->order, (size_t)lu->batch * sizeof(int), stream);
    for (int j = 0; j < lu->stages; j++) {
        for (int k = 0; k < lu->batch; k++) {
            size_t block = (size_t)lu->order[k] * (size_t)lu->stages + (size_t)j;
            lu->pointers[matrices_at(lu, j) + (size_t)k] = on->matrices + block * matrix_pitch(lu);
            lu->pointers[vectors_at(lu, j) + (size_t)k] = on->vectors + block * vector_pitch(lu);
        }
    }
    device_put(lu->device_pointers, lu->pointers, vectors_at(lu, lu->stages) * sizeof(double *),
               stream);
    if (lu->blas)
        LIBRARY(lu->tools, cublasSetStream, lu->blas, stream);
    else
        LIBRARY(lu->tools, cusolverDnSetStream, lu->solver, stream);
}

static int64_t *pivots_of(const library_lu *lu, int stage, int k) {
    return lu->pivots + (matrices_at(lu, stage) + (size_t)k) * (size_t)lu->n;
}

static void factor_block(library_lu *lu, int j, bool is_real) {
    const cudaDataType type = is_real ? CUDA_R_64F : CUDA_C_64F;
    void *matrices = lu->device_pointers + matrices_at(lu, j);
    if (lu->blas && is_real)
        LIBRARY(lu->tools, cublasDgetrfBatched, lu->blas, lu->n, matrices, lu->n,
                (int *)pivots_of(lu, j, 0), lu->info, lu->batch);
    if (lu->blas && !is_real)
        LIBRARY(lu->tools, cublasZgetrfBatched, lu->blas, lu->n, matrices, lu->n,
                (int *)pivots_of(lu, j, 0), lu->info, lu->batch);
    for (int k = 0; !lu->blas && k < lu->batch; k++)
        LIBRARY(lu->tools, cusolverDnXgetrf, lu->solver, lu->parameters, lu->n, lu->n, type,
                lu->pointers[matrices_at(lu, j) + (size_t)k], lu->n, pivots_of(lu, j, k), type,
                lu->device_work, lu->device_work_size, lu->host_work, lu->host_work_size, lu->info);
}

static void solve_block(library_lu *lu, int j, bool is_real) {
    const cudaDataType type = is_real ? CUDA_R_64F : CUDA_C_64F;
    void *matrices = lu->device_pointers + matrices_at(lu, j),
         *vectors = lu->device_pointers + vectors_at(lu, j);
    int refusal = 0;
    if (lu->blas && is_real)
        LIBRARY(lu->tools, cublasDgetrsBatched, lu->blas, CUBLAS_OP_N, lu->n, 1, matrices, lu->n,
                (int *)pivots_of(lu, j, 0), vectors, lu->n, &refusal, lu->batch);
    if (lu->blas && !is_real)
        LIBRARY(lu->tools, cublasZgetrsBatched, lu->blas, CUBLAS_OP_N, lu->n, 1, matrices, lu->n,
                (int *)pivots_of(lu, j, 0), vectors, lu->n, &refusal, lu->batch);
    check_library(refusal, "cuBLAS's getrsBatched");
    for (int k = 0; !lu->blas && k < lu->batch; k++)
        LIBRARY(lu->tools, cusolverDnXgetrs, lu->solver, lu->parameters, CUBLAS_OP_N, lu->n, 1,
                type, lu->pointers[matrices_at(lu, j) + (size_t)k], lu->n, pivots_of(lu, j, k),
                type, lu->pointers[vectors_at(lu, j) + (size_t)k], lu->n, lu->info);
}

void library_lu_factor(library_lu *lu, const scheme *m) {
    for (int j = 0; j < m->stages; j += j < m->reals ? 1 : 2) factor_block(lu, j, j < m->reals);
}

void library_lu_solve(library_lu *lu, const scheme *m, int stages) {
    for (int j = 0; j < stages; j += j < m->reals ? 1 : 2) solve_block(lu, j, j < m->reals);
}
