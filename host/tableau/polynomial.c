#include "tableau/polynomial.h"

polynomial poly_from(const num *coefficients, int count) {
    while (count > 0 && !num_sign(coefficients[count - 1])) count--;
    return (polynomial){count - 1, coefficients};
}

num poly_coefficient(field *f, polynomial p, int power) {
    return power >= 0 && power <= p.degree ? p.c[power] : f->zero;
}

polynomial poly_scale(field *f, polynomial p, num factor) {
    return poly_mul(f, p, poly_from(&factor, 1));
}

polynomial poly_sub(field *f, polynomial p, polynomial q) {
    int count = (p.degree > q.degree ? p.degree : q.degree) + 1;
    num *c = NEW(f->memory, num, count);
    for (int k = 0; k < count; k++)
        c[k] = num_sub(f, poly_coefficient(f, p, k), poly_coefficient(f, q, k));
    return poly_from(c, count);
}

polynomial poly_mul(field *f, polynomial p, polynomial q) {
    int count = p.degree < 0 || q.degree < 0 ? 0 : p.degree + q.degree + 1;
    num *c = NEW(f->memory, num, count), *partners = NEW(f->memory, num, p.degree + 1);
    for (int k = 0; k < count; k++) {
        for (int i = 0; i <= p.degree; i++) partners[i] = poly_coefficient(f, q, k - i);
        c[k] = num_dot(f, p.c, partners, p.degree + 1);
    }
    return poly_from(c, count);
}

polynomial poly_divide(field *f, polynomial p, polynomial q, polynomial *remainder) {
    int count = p.degree < q.degree ? 0 : p.degree - q.degree + 1;
    num *quotient = NEW(f->memory, num, count), *left = NEW(f->memory, num, p.degree + 1);
    for (int k = 0; k <= p.degree; k++) left[k] = p.c[k];
    for (int k = count - 1; k >= 0; k--) {
        quotient[k] = num_div(f, left[k + q.degree], q.c[q.degree]);
        for (int i = 0; i < q.degree; i++)
            left[k + i] = num_sub(f, left[k + i], num_mul(f, quotient[k], q.c[i]));
    }
    if (remainder) *remainder = poly_from(left, p.degree + 1 - count);
    return poly_from(quotient, count);
}

polynomial poly_gcd(field *f, polynomial p, polynomial q) {
    while (q.degree >= 0) {
        polynomial remainder;
        poly_divide(f, p, q, &remainder);
        p = poly_scale(f, q, num_div(f, f->one, q.c[q.degree]));
        q = remainder;
    }
    return p;
}

polynomial poly_mirror(field *f, polynomial p) {
    num *c = NEW(f->memory, num, p.degree + 1);
    for (int k = 0; k <= p.degree; k++) c[k] = num_scale(f, p.c[k], k % 2 ? -1 : 1, 1);
    return poly_from(c, p.degree + 1);
}

polynomial poly_derivative(field *f, polynomial p) {
    num *c = NEW(f->memory, num, p.degree + 1);
    for (int k = 1; k <= p.degree; k++) c[k - 1] = num_scale(f, p.c[k], k, 1);
    return poly_from(c, p.degree > 0 ? p.degree : 0);
}

polynomial poly_integral(field *f, polynomial p) {
    num *c = nums_filled(f, p.degree + 2, f->zero);
    for (int k = 0; k <= p.degree; k++) c[k + 1] = num_scale(f, p.c[k], 1, k + 1);
    return poly_from(c, p.degree + 2);
}

num poly_value(field *f, polynomial p, num x) {
    num value = f->zero;
    for (int k = p.degree; k >= 0; k--) value = num_add(f, num_mul(f, value, x), p.c[k]);
    return value;
}

polynomial poly_lagrange(field *f, const num *nodes, int count, int j) {
    polynomial p = poly_from(nums_filled(f, 1, f->one), 1);
    for (int i = 0; i < count; i++) {
        if (i == j) continue;
        num slope = num_div(f, f->one, num_sub(f, nodes[j], nodes[i]));
        num line[] = {num_scale(f, num_mul(f, slope, nodes[i]), -1, 1), slope};
        p = poly_mul(f, poly_from(line, 2), p);
    }
    return p;
}

/* Each row of Routh's table is a polynomial of one degree less, with a lead of the same sign. */
bool poly_is_hurwitz(field *f, polynomial p) {
    num *parts[2] = {nums_filled(f, p.degree + 1, f->zero), nums_filled(f, p.degree + 1, f->zero)};
    for (int k = 0; k <= p.degree; k++) parts[(p.degree - k) % 2][k] = p.c[k];
    polynomial upper = poly_from(parts[0], p.degree + 1), below = poly_from(parts[1], p.degree + 1);
    while (upper.degree > 0) {
        if (below.degree != upper.degree - 1 ||
            num_sign(below.c[below.degree]) != num_sign(upper.c[upper.degree]))
            return false;
        polynomial next;
        poly_divide(f, upper, below, &next);
        upper = below;
        below = next;
    }
    return true;
}

static int sign_after_zero(polynomial p) {
    int k = 0;
    while (!num_sign(p.c[k])) k++;
    return num_sign(p.c[k]);
}

static int distinct_positive_roots(field *f, polynomial p) {
    int roots = 0;
    for (polynomial q = poly_derivative(f, p), next; q.degree >= 0;
         p = q, q = poly_scale(f, next, num_ratio(f, -1, 1))) {
        roots += sign_after_zero(p) != sign_after_zero(q);
        roots -= num_sign(p.c[p.degree]) != num_sign(q.c[q.degree]);
        poly_divide(f, p, q, &next);
    }
    return roots;
}

/* p changes sign only at roots of odd multiplicity. The k-th repeated gcd with the derivative has
 * those of multiplicity above k, so the alternating sum of their counts counts the odd ones. */
bool poly_is_nonnegative(field *f, polynomial p) {
    if (p.degree < 0) return true;
    if (sign_after_zero(p) < 0) return false;
    int odd_roots = 0;
    for (int sign = 1; p.degree > 0; sign = -sign, p = poly_gcd(f, p, poly_derivative(f, p)))
        odd_roots += sign * distinct_positive_roots(f, p);
    return odd_roots == 0;
}
