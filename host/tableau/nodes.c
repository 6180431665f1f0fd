/* Quadrature nodes on [0, 1]. Those of Gauss, Radau and Lobatto are the roots of the shifted
 * Legendre polynomial P_s, of P_s +- P_(s-1), and of P_s - P_(s-2). */
#include <math.h>

#include "tableau/tableau.h"

/* The coefficient of x^k is (-1)^(n+k) C(n, k) C(n+k, k). */
static polynomial shifted_legendre(field *f, int n) {
    num *c = nums_filled(f, n + 1, num_ratio(f, n % 2 ? -1 : 1, 1));
    for (long k = 1; k <= n; k++) c[k] = num_scale(f, c[k - 1], -(n - k + 1) * (n + k), k * k);
    return poly_from(c, n + 1);
}

static polynomial node_polynomial(field *f, node_kind kind, int s) {
    polynomial p = shifted_legendre(f, s);
    if (kind == NODES_GAUSS) return p;
    polynomial other = shifted_legendre(f, kind == NODES_LOBATTO ? s - 2 : s - 1);
    return poly_sub(f, p, poly_scale(f, other, num_ratio(f, kind == NODES_RADAU_LEFT ? -1 : 1, 1)));
}

/* Left of all the roots of a polynomial whose roots are real, Newton's method rises to the first.
 */
static num smallest_root(field *f, polynomial p) {
    enum { MOST_ITERATIONS = 100, LARGEST_DENOMINATOR = 3 };
    polynomial slope = poly_derivative(f, p);
    MPFR_DECL_INIT(start, PRECISION);
    mpfr_set_d(start, -1e-3, MPFR_RNDN);
    num x = num_inexact(f, start);
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        num step = num_div(f, poly_value(f, p, x), poly_value(f, slope, x));
        x = num_sub(f, x, step);
        if (fabs(num_double(step)) < 1e-80) break; /* the error is now about its square */
    }
    for (long denominator = 1; denominator <= LARGEST_DENOMINATOR; denominator++) {
        num near = num_ratio(f, lround(num_double(x) * (double)denominator), denominator);
        if (fabs(num_double(num_sub(f, x, near))) < 1e-60) return near;
    }
    return x;
}

const num *nodes_create(field *f, node_kind kind, int stages) {
    num *c = NEW(f->memory, num, stages);
    if (kind == NODES_CLOSED || kind == NODES_OPEN) {
        for (int i = 0; i < stages; i++)
            c[i] =
                kind == NODES_OPEN ? num_ratio(f, i + 1, stages + 1) : num_ratio(f, i, stages - 1);
        return c;
    }
    field fine = field_create(f->memory, PRECISION); /* Newton needs the small residuals */
    polynomial p = node_polynomial(&fine, kind, stages);
    for (int i = 0; i < stages; i++) {
        c[i] = smallest_root(&fine, p);
        num factor[] = {num_scale(&fine, c[i], -1, 1), fine.one};
        p = poly_divide(&fine, p, poly_from(factor, 2), NULL);
    }
    return c;
}
