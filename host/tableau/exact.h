/* Numbers for deriving and analysing methods: GMP rationals while all is rational, else 512-bit
 * MPFR. They never change, and belong to their field's arena. */
#ifndef BIRK_TABLEAU_EXACT_H
#define BIRK_TABLEAU_EXACT_H

#include <mpfr.h>

#include "base/text.h"

enum { PRECISION = 512, DERIVED_BITS = 340, ROUNDED_BITS = 42 };

typedef const struct number *num;

/* An inexact sum that cancels more than `trusted_bits` is taken to be zero, so that "equal" and
 * "zero" can be asked of any number. */
typedef struct {
    arena *memory;
    int trusted_bits;
    num zero, one;
} field;

field field_create(arena *memory, int trusted_bits);

num num_ratio(field *f, long numerator, long denominator);
num num_inexact(field *f, mpfr_srcptr value);
/* "2/3", "-0.25" or "1e-3"; NULL if it is none. A decimal of over 11 digits is taken as rounded. */
num num_parse(field *f, const char *string);

num num_add(field *f, num a, num b);
num num_sub(field *f, num a, num b);
num num_mul(field *f, num a, num b);
num num_div(field *f, num a, num b);
num num_scale(field *f, num a, long numerator, long denominator);
num num_power(field *f, num a, int exponent);
num num_dot(field *f, const num *a, const num *b, int count);

int num_sign(num a);
bool num_equal(field *f, num a, num b);
bool num_is_rational(num a);
void num_get(mpfr_ptr to, num a);
double num_double(num a); /* correctly rounded */
/* A fraction, or else the nearest double. */
const char *num_string(arena *memory, num a);

/* Matrices are stored by rows. */
num *nums_filled(field *f, int count, num value);
num *matrix_identity(field *f, int n);
num *matrix_product(field *f, const num *a, const num *b, int rows, int inner, int columns);
/* The x with a x = b, or NULL if the n x n matrix a is singular. */
num *matrix_solve(field *f, const num *a, const num *b, int n, int columns);

/* The coefficients of det(I - z a), lowest power first, by Faddeev and LeVerrier. If `adjugate` is
 * not NULL it receives n matrices: adj(x I - a) is the sum of adjugate[k] x^(n-1-k). */
num *matrix_characteristic(field *f, const num *a, int n, const num **adjugate);

#endif
