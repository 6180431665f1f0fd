/* LU on the stand-in's device memory, by LAPACK: the work behind the stand-in cuBLAS and cuSOLVER.
 */
#ifndef STANDIN_LAPACK_LU_H
#define STANDIN_LAPACK_LU_H

#include <stdlib.h>

#include "standin.h"

void dgetrf_(const int *, const int *, void *, const int *, int *, int *);
void zgetrf_(const int *, const int *, void *, const int *, int *, int *);
void dgetrs_(const char *, const int *, const int *, void *, const int *, int *, void *,
             const int *, int *, size_t);
void zgetrs_(const char *, const int *, const int *, void *, const int *, int *, void *,
             const int *, int *, size_t);

/* `count` items of device memory, aligned to their size; else a fault, and NULL. */
static inline void *device_items(const void *pointer, size_t count, size_t size, const char *what) {
    void *bytes =
        (uintptr_t)pointer % size ? NULL : standin_reach((uintptr_t)pointer, count * size);
    if (!bytes)
        standin_fault(CUDA_ERROR_ILLEGAL_ADDRESS, "%s must be aligned device memory of %zu bytes",
                      what, count * size);
    return bytes;
}

typedef struct {
    bool is_complex;
    int n, leading;
} matrix_form;

static inline void *device_columns(matrix_form m, const void *pointer, int columns,
                                   const char *what) {
    return device_items(pointer, (size_t)m.leading * (size_t)(columns - 1) + (size_t)m.n,
                        (m.is_complex ? 2 : 1) * sizeof(double), what);
}

/* `pivots` and `info` are host addresses. */
static inline void factor_one(matrix_form m, const void *matrix, int *pivots, int *info) {
    void *a = device_columns(m, matrix, m.n, "a matrix");
    if (a) (m.is_complex ? zgetrf_ : dgetrf_)(&m.n, &m.n, a, &m.leading, pivots, info);
    standin_count(COUNT_FACTORISATIONS, 1);
}

static inline void solve_one(matrix_form m, const void *matrix, int *pivots, const void *vector) {
    void *a = device_columns(m, matrix, m.n, "a matrix"),
         *b = device_columns(m, vector, 1, "a right-hand side");
    int one = 1, info = 0;
    for (int k = 0; a && k < m.n; k++) {
        if (pivots[k] > k && pivots[k] <= m.n) continue;
        standin_fault(CUDA_ERROR_ILLEGAL_ADDRESS, "these pivots do not come from a factorisation");
        a = NULL;
    }
    if (a && b)
        (m.is_complex ? zgetrs_ : dgetrs_)("N", &m.n, &one, a, &m.leading, pivots, b, &m.n, &info,
                                           1);
}

#endif
