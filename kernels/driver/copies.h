/* The GPU's kernels that only move the host's columns about. Each has a thread for an element. */
#ifndef BIRK_KERNELS_DRIVER_COPIES_H
#define BIRK_KERNELS_DRIVER_COPIES_H

#include "lanes/lanes.h"

KERNEL long long own_element(void) { return (long long)blockIdx.x * blockDim.x + threadIdx.x; }

/* A GPU has no instruction to divide integers. */
KERNEL long long quotient(long long a, long long b) { return (long long)((double)a / (double)b); }

extern "C" __global__ void birk_key_columns(const key_columns all) {
    const long long row = own_element(), system = quotient(row, all.times);
    if (system >= all.count) return;
    long long *cells = all.rows + row * all.row_width;
    cells[0] = all.first + system;
    const long long *key = all.inputs + system * all.input_width + all.first_key;
    ROLLED for (int k = 0; k < all.keys; k++) cells[1 + k] = key[k];
}

extern "C" __global__ void birk_find_retries(const retry_search all) {
    const long long system = own_element();
    if (system < all.count &&
        *(const long long *)(all.status.base + system * all.status.stride) == STATUS_RETRY)
        all.systems[fetch_add(all.found, 1)] = system;
}

extern "C" __global__ void birk_copy_column(const column_copy all) {
    const long long cell = own_element(), k = quotient(cell, all.each);
    if (k >= all.count) return;
    const long long element = (all.systems[k] - k) * all.each + cell;
    long long *scattered = (long long *)(all.scattered.base + element * all.scattered.stride);
    if (all.packs)
        all.packed[cell] = *scattered;
    else
        *scattered = all.packed[cell];
}

#endif
