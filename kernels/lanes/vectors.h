/* Small operations on a system's arrays. */
#ifndef BIRK_KERNELS_LANES_VECTORS_H
#define BIRK_KERNELS_LANES_VECTORS_H

#include "lanes/team.h"

KERNEL void copy_where(mask m, vec to, vec from, int count) {
    EACH (i, count) set(m, &to[i], from[i]);
}

KERNEL mask all_finite(vec x, int count) {
    /* A CPU would wait for each term of one long sum, so it keeps four. */
    const int dealt = ON_GPU ? 0 : count / 4 * 4;
    real probe = ZERO, parts[] = {ZERO, ZERO, ZERO, ZERO};
    ALONG (i, dealt / 4) {
        ALWAYS_UNROLLED for (int k = 0; k < 4; k++) parts[k] = madd(x[4 * i + k], ZERO, parts[k]);
    }
    EACH (i, count - dealt) probe = madd(x[dealt + i], ZERO, probe);
    if (dealt) probe += (parts[0] + parts[1]) + (parts[2] + parts[3]);
    return ~team_any(probe != 0.0);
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

#ifdef __CUDACC__
KERNEL float add_scaled(float sum, double factor, float x) {
    return factor == 0.0 ? sum : madd((float)factor, x, sum);
}
#endif

/* The start of a sum: unlike +0, the compiler may drop it. */
#define EMPTY_SUM splat(-0.0)

/* The largest of some squares, or NaN if any is not finite. A maximum does not depend on the order
 * of its terms, so splitting it over a team's threads changes no result. */
#ifdef __CUDACC__
/* The upper words are enough for a norm, and comparing them takes no double precision. */
typedef int max_norm;
KERNEL max_norm empty_norm(void) { return 0; }
KERNEL void include(max_norm *n, real square) { *n = max(size_bits(square), *n); }
KERNEL real norm_value(max_norm n) {
    n = team_largest(n);
    return __hiloint2double(n, n > size_bits(LARGEST)); /* The low bit makes infinity a NaN. */
}
#else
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
KERNEL real norm_value(max_norm n) { return n.largest + n.probe; }
#endif

KERNEL real squared(real x) { return x * x; }

/* Unlike !=, this is false for NaN, so a compiler knows it to be false where x is y. */
KERNEL mask differs(real x, real y) { return (x < y) | (x > y); }

#endif
