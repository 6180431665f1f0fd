/* The staged path's linear algebra: cuBLAS's batched LU, or cuSOLVER's for one matrix at a time. */
#ifndef BIRK_BACKEND_CUDA_LIBRARY_LU_H
#define BIRK_BACKEND_CUDA_LIBRARY_LU_H

#include "backend/backend.h"
#include "backend/cuda/driver/device.h"

typedef struct library_lu library_lu;

library_lu *library_lu_create(arena *memory, const device *d, const problem *p);

/* Device memory for each slot. */
size_t library_lu_slot_bytes(const library_lu *lu);
/* Allocates for this many slots, and sets on->matrices and on->vectors. False if memory is short.
 */
bool library_lu_reserve(library_lu *lu, arena *memory, int slots, launch *on, CUstream stream);

/* Says which slots take part. Pivots go by place in the batch, so the factors are lost. */
void library_lu_select(library_lu *lu, const launch *on, CUstream stream);
void library_lu_factor(library_lu *lu, const scheme *m);
/* Solves with the blocks of the first `stages` stages. */
void library_lu_solve(library_lu *lu, const scheme *m, int stages);

#endif
