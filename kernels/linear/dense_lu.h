/* Dense LU with partial pivoting, for one lane. Matrices are column-major. `parts` is 1 for real
 * entries and 2 for complex ones, whose parts are interleaved. The diagonal ends up inverted. */
#ifndef BIRK_KERNELS_LINEAR_DENSE_LU_H
#define BIRK_KERNELS_LINEAR_DENSE_LU_H

#include "lanes/lanes.h"

typedef struct {
    double re, im;
} entry;

KERNEL entry get_entry(vec x, long long at, int parts) {
    entry e = {x[at], parts == 2 ? x[at + 1] : 0.0};
    return e;
}

KERNEL void put_entry(vec x, long long at, int parts, entry e) {
    x[at] = e.re;
    if (parts == 2) x[at + 1] = e.im;
}

KERNEL void swap_entries(vec x, long long i, long long j, int parts) {
    entry kept = get_entry(x, i, parts);
    put_entry(x, i, parts, get_entry(x, j, parts));
    put_entry(x, j, parts, kept);
}

KERNEL entry product(entry a, entry b, int parts) {
    entry e = {a.re * b.re, 0.0};
    if (parts == 2) {
        e.re = madd(-a.im, b.im, e.re);
        e.im = madd(a.re, b.im, a.im * b.re);
    }
    return e;
}

KERNEL entry inverse_of(entry a, int parts) {
    double scale = 1.0 / (parts == 2 ? madd(a.re, a.re, a.im * a.im) : a.re);
    entry e = {parts == 2 ? a.re * scale : scale, -a.im * scale};
    return e;
}

KERNEL double entry_size(entry a) { return magnitude(a.re) + magnitude(a.im); }

/* x[i] -= factor * column[i] for i in [from, to). Entries of x lie `stride` reals apart. */
KERNEL void subtract_column(vec x, int stride, vec column, entry factor, int from, int to,
                            int parts) {
    if (entry_size(factor) == 0.0) return;
    for (long long i = from; i < to; i++) {
        entry part = product(get_entry(column, i * parts, parts), factor, parts);
        x[i * stride] -= part.re;
        if (parts == 2) x[i * stride + 1] -= part.im;
    }
}

KERNEL int largest_below(vec column, int k, int n, int parts) {
    int best = k;
    for (int i = k + 1; i < n; i++)
        if (entry_size(get_entry(column, i * parts, parts)) >
            entry_size(get_entry(column, best * parts, parts)))
            best = i;
    return best;
}

/* A singular matrix leaves entries that are not finite, and Newton's iteration then fails. */
KERNEL void dense_factor(vec a, vec pivots, int n, int parts) {
    const long long height = (long long)n * parts;
    ROLLED for (int k = 0; k < n; k++) {
        vec column = a + k * height;
        int best = largest_below(column, k, n, parts);
        pivots[k] = best;
        for (int j = k; j < n && best != k; j++)
            swap_entries(a + j * height, k * parts, best * parts, parts);
        entry inverse = inverse_of(get_entry(column, k * parts, parts), parts);
        put_entry(column, k * parts, parts, inverse);
        for (int i = k + 1; i < n; i++)
            put_entry(column, i * parts, parts,
                      product(get_entry(column, i * parts, parts), inverse, parts));
        ROLLED for (int j = k + 1; j < n; j++)
            subtract_column(a + j * height, parts, column,
                            get_entry(a + j * height, k * parts, parts), k + 1, n, parts);
    }
}

KERNEL void dense_solve(vec a, vec pivots, int n, int parts, vec x, int stride) {
    const long long height = (long long)n * parts;
    ROLLED for (int k = 0; k < n; k++) {
        swap_entries(x, k * stride, (int)pivots[k] * stride, parts);
        subtract_column(x, stride, a + k * height, get_entry(x, k * stride, parts), k + 1, n,
                        parts);
    }
    ROLLED for (int k = n - 1; k >= 0; k--) {
        vec column = a + k * height;
        entry value =
            product(get_entry(x, k * stride, parts), get_entry(column, k * parts, parts), parts);
        put_entry(x, k * stride, parts, value);
        subtract_column(x, stride, column, value, 0, k, parts);
    }
}

#endif
