/* Small operations on a system's arrays. */
#ifndef BIRK_KERNELS_LANES_VECTORS_H
#define BIRK_KERNELS_LANES_VECTORS_H

#include "lanes/team.h"

KERNEL void copy_where(mask m, vec to, vec from, int count) {
    EACH (i, count) set(m, &to[i], from[i]);
}

KERNEL mask all_finite(vec x, int count) {
    real probe = ZERO;
    EACH (i, count) probe = madd(x[i], ZERO, probe);
    return team_nan(probe) == 0.0;
}

/* x[k] for a k that is known only at run time. Indexing would take a GPU's array out of
 * registers. */
#if defined(__CUDACC__) && defined(SMALL)
KERNEL real item_of(vec x, int count, int k) {
    real found = x[0];
    EACH (j, count) found = pick(j == k, x[j], found);
    return found;
}
KERNEL void set_item(vec x, int count, int k, real value) {
    EACH (j, count) set(j == k, &x[j], value);
}
#else
#define item_of(x, count, k) ((x)[k])
#define set_item(x, count, k, value) ((x)[k] = (value))
#endif

/* sum + factor * x. A factor known to be zero costs nothing, and does not let a NaN in. */
KERNEL real add_scaled(real sum, double factor, real x) {
    return factor == 0.0 ? sum : madd(splat(factor), x, sum);
}

/* The start of a sum: unlike +0, the compiler may drop it. */
#define EMPTY_SUM splat(-0.0)

/* The largest of some squares, or NaN if any is not finite. A maximum does not depend on the order
 * of its terms, so splitting it over a team's threads changes no result. */
typedef struct {
    real largest, probe;
} max_norm;

KERNEL max_norm empty_norm(void) {
    max_norm n = {ZERO, ZERO};
    return n;
}
KERNEL void include(max_norm *n, real square) {
    n->largest = larger(square, n->largest);
    n->probe = madd(square, ZERO, n->probe);
}
KERNEL real norm_value(max_norm n) { return team_largest(n.largest) + team_nan(n.probe); }

KERNEL real squared(real x) { return x * x; }

/* Unlike !=, this is false for NaN, so a compiler knows it to be false where x is y. */
KERNEL mask differs(real x, real y) { return (x < y) | (x > y); }

#endif
