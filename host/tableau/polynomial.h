/* Polynomials over a field, and where their roots lie. */
#ifndef BIRK_TABLEAU_POLYNOMIAL_H
#define BIRK_TABLEAU_POLYNOMIAL_H

#include "tableau/exact.h"

/* Lowest power first, and the last is not zero. The zero polynomial has degree -1. */
typedef struct {
    int degree;
    const num *c;
} polynomial;

polynomial poly_from(const num *coefficients, int count);
num poly_coefficient(field *f, polynomial p, int power);
polynomial poly_scale(field *f, polynomial p, num factor);
polynomial poly_sub(field *f, polynomial p, polynomial q);
polynomial poly_mul(field *f, polynomial p, polynomial q);
polynomial poly_divide(field *f, polynomial p, polynomial q, polynomial *remainder);
polynomial poly_gcd(field *f, polynomial p, polynomial q);
polynomial poly_mirror(field *f, polynomial p); /* p(-x) */
polynomial poly_derivative(field *f, polynomial p);
polynomial poly_integral(field *f, polynomial p); /* from 0 */
num poly_value(field *f, polynomial p, num x);

/* The polynomial that is 1 at nodes[j] and 0 at the others. */
polynomial poly_lagrange(field *f, const num *nodes, int count, int j);

/* Whether every root has a negative real part, by Routh's table. */
bool poly_is_hurwitz(field *f, polynomial p);
/* Whether p(x) >= 0 for all x >= 0, by Sturm's theorem. */
bool poly_is_nonnegative(field *f, polynomial p);

#endif
