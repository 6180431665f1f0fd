/* Guard cells, with which tests catch a write past the end of a system's array. A kernel fills them
 * on entry and checks them on return. Their value is absurd, so a read of one spoils the results.
 */
#ifndef BIRK_KERNELS_DRIVER_GUARDS_H
#define BIRK_KERNELS_DRIVER_GUARDS_H

#include "state.h"

#if GUARD_CELLS
#define GUARD_VALUE 0x1.5a5a5p+1000 /* A coarse cell holds it exactly, and a float as infinity. */

#ifdef __CUDACC__
/* A store to an illegal address fails the launch, on the stand-in driver too. */
KERNEL void report_overrun(const char *array) {
    *(double *)(sizeof(double) * (1 + threadIdx.x)) = 0.0;
}
#else
#include <stdio.h>
#include <stdlib.h>

KERNEL void report_overrun(const char *array) {
    fprintf(stderr, "birk: a kernel wrote past the end of its array '%s'\n", array);
    abort();
}
#endif

#define FILL_GUARD(name, length, ...) \
    EACH (k, GUARD_CELLS) s->name[(length) + k] = splat(GUARD_VALUE);
#define CHECK_GUARD(name, length, ...) \
    EACH (k, GUARD_CELLS)              \
        if (any(s->name[(length) + k] != SCALAR_LIKE(s->name, GUARD_VALUE))) report_overrun(#name);

#ifdef IN_MIXED_PRECISION
#define GUARDED_ARRAYS(X) \
    ALL_ARRAYS(X)         \
    SINGLE_ARRAYS(X)
#else
#define GUARDED_ARRAYS ALL_ARRAYS
#endif

KERNEL void fill_guards(state *s){GUARDED_ARRAYS(FILL_GUARD)} KERNEL
    void check_guards(const state *s) {
    GUARDED_ARRAYS(CHECK_GUARD)
}
#else
#define fill_guards(s)
#define check_guards(s)
#endif

#endif
