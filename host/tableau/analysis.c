/* Simplifying conditions and linear stability (Hairer and Wanner II, sections IV.3 and IV.5). */
#include "tableau/analysis.h"

static int least(int a, int b) { return a < b ? a : b; }

static num *node_powers(field *f, const birk_tableau *t, int exponent) {
    num *powers = NEW(f->memory, num, t->stages);
    for (int i = 0; i < t->stages; i++) powers[i] = num_power(f, t->c[i], exponent);
    return powers;
}

int condition_b(field *f, const birk_tableau *t) {
    int k = 0;
    while (k < 2 * t->stages &&
           num_equal(f, num_dot(f, t->b, node_powers(f, t, k), t->stages), num_ratio(f, 1, k + 1)))
        k++;
    return k;
}

/* C and D are counted up to s: beyond that they hold only for degenerate nodes. */
int condition_c(field *f, const birk_tableau *t) {
    const int s = t->stages;
    for (int k = 1; k <= s; k++) {
        const num *sums = matrix_product(f, t->a, node_powers(f, t, k - 1), s, s, 1);
        for (int i = 0; i < s; i++)
            if (!num_equal(f, sums[i], num_scale(f, num_power(f, t->c[i], k), 1, k))) return k - 1;
    }
    return s;
}

static int condition_d(field *f, const birk_tableau *t) {
    const int s = t->stages;
    for (int k = 1; k <= s; k++) {
        num *weights = node_powers(f, t, k - 1);
        for (int i = 0; i < s; i++) weights[i] = num_mul(f, weights[i], t->b[i]);
        const num *sums = matrix_product(f, weights, t->a, 1, s, s);
        for (int j = 0; j < s; j++)
            if (!num_equal(
                    f, sums[j],
                    num_scale(f, num_mul(f, t->b[j], num_sub(f, f->one, num_power(f, t->c[j], k))),
                              1, k)))
                return k - 1;
    }
    return s;
}

bool is_stiffly_accurate(field *f, const birk_tableau *t) {
    for (int j = 0; j < t->stages; j++)
        if (!num_equal(f, t->a[(t->stages - 1) * t->stages + j], t->b[j])) return false;
    return true;
}

bool has_zero_row(const birk_tableau *t, int row) {
    for (int j = 0; j < t->stages; j++)
        if (num_sign(t->a[row * t->stages + j])) return false;
    return true;
}

/* The linear conditions of one order are b A^m c^k = k! / order!, where m + k = order - 1. Where c
 * is A's row sums, k = 0 repeats k = 1 and is left out. Returns whether they all hold. */
static bool count_linear_conditions(field *f, const birk_tableau *t, int order, analysis *a,
                                    bool tally) {
    const num *row = t->b;
    num target = num_ratio(f, 1, order);
    bool all = true;
    for (int k = order - 1; k >= (a->row_sums && order > 1); k--) {
        bool met = num_equal(f, num_dot(f, row, node_powers(f, t, k), t->stages), target);
        all &= met;
        a->linear_met += tally && met;
        a->linear_conditions += tally;
        row = matrix_product(f, row, t->a, 1, t->stages, t->stages);
        if (k) target = num_scale(f, target, 1, k);
    }
    return all;
}

static void analyse_linear(field *f, const birk_tableau *t, analysis *a) {
    for (int order = 1; order <= a->order + 2 || a->linear_order == order - 1; order++)
        if (count_linear_conditions(f, t, order, a, order <= a->order + 2) &&
            a->linear_order == order - 1)
            a->linear_order = order;
}

/* A-stable: no pole on the left, and |Q(iy)|^2 - |P(iy)|^2, a polynomial in y^2, is never negative.
 */
static bool is_a_stable(field *f, polynomial p, polynomial q) {
    if (!poly_is_hurwitz(f, poly_mirror(f, q))) return false;
    polynomial even =
        poly_sub(f, poly_mul(f, q, poly_mirror(f, q)), poly_mul(f, p, poly_mirror(f, p)));
    int count = even.degree / 2 + 1;
    num *in_squares = NEW(f->memory, num, count);
    for (int k = 0; k < count; k++) in_squares[k] = poly_coefficient(f, even, 2 * k);
    return poly_is_nonnegative(f, poly_mirror(f, poly_from(in_squares, count)));
}

static int order_of_approximation(field *f, polynomial p, polynomial q) {
    int count = p.degree + q.degree + 2;
    num *series = nums_filled(f, count, f->one);
    for (int k = 1; k < count; k++) series[k] = num_scale(f, series[k - 1], 1, k);
    polynomial difference = poly_sub(f, poly_mul(f, q, poly_from(series, count)), p);
    int k = 0;
    while (k < count - 1 && !num_sign(poly_coefficient(f, difference, k))) k++;
    return k - 1;
}

/* R(z) = det(I - z (A - 1 b)) / det(I - z A). */
stability stability_of(field *f, const birk_tableau *t) {
    const int s = t->stages;
    num *lowered = NEW(f->memory, num, s * s);
    for (int k = 0; k < s * s; k++) lowered[k] = num_sub(f, t->a[k], t->b[k % s]);
    polynomial p = poly_from(matrix_characteristic(f, lowered, s, NULL), s + 1);
    polynomial q = poly_from(matrix_characteristic(f, t->a, s, NULL), s + 1);
    polynomial common = poly_gcd(f, p, q);
    if (common.degree > 0 && num_sign(common.c[0])) {
        common = poly_scale(f, common, num_div(f, f->one, common.c[0]));
        p = poly_divide(f, p, common, NULL);
        q = poly_divide(f, q, common, NULL);
    }
    stability r = {p, q, NULL, is_a_stable(f, p, q), false, order_of_approximation(f, p, q)};
    if (p.degree <= q.degree)
        r.at_infinity = num_div(f, poly_coefficient(f, p, q.degree), q.c[q.degree]);
    r.l_stable = r.a_stable && p.degree < q.degree;
    return r;
}

/* B(p), C(q) and D(r) give order p if p <= q + r + 1 and p <= 2q + 2, and B itself is necessary. */
static void analyse_order(field *f, const birk_tableau *t, analysis *a) {
    int promised = a->row_sums ? least(a->b, least(a->c + a->d + 1, 2 * a->c + 2)) : 0;
    a->order =
        promised >= HIGHEST_TREE_ORDER ? promised : order_by_trees(f, t, HIGHEST_TREE_ORDER, NULL);
    a->order_is_bound =
        a->order > HIGHEST_TREE_ORDER || (a->order == HIGHEST_TREE_ORDER && a->b > a->order);
}

analysis analysis_of(field *f, const birk_tableau *t) {
    analysis a = {.b = condition_b(f, t), .c = condition_c(f, t), .d = condition_d(f, t)};
    a.stage_order = least(a.b, a.c);
    a.row_sums = a.c > 0;
    a.stiffly_accurate = is_stiffly_accurate(f, t);
    a.explicit_first_stage = has_zero_row(t, 0);
    a.r = stability_of(f, t);
    analyse_order(f, t, &a);
    analyse_linear(f, t, &a);
    return a;
}
