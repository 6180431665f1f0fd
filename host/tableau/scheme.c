#include "tableau/scheme.h"

#include <math.h>

#include "tableau/analysis.h"
#include "tableau/eigen.h"

/* The stages that are left once an explicit first one is taken out. */
typedef struct {
    field *f;
    int n;
    num *c, *a, *a0, *b, b0;
} implicit_part;

static bool is_explicit(const birk_tableau *t) {
    for (int k = 0; k < t->stages * t->stages; k++)
        if (k % t->stages >= k / t->stages && num_sign(t->a[k])) return false;
    return true;
}

/* With `closed`, a stage at 1 with the row b is appended, whose Z is the step's increment. */
static implicit_part take_implicit_part(field *f, const birk_tableau *t, bool closed) {
    const int s = t->stages, skip = has_zero_row(t, 0) && !num_sign(t->c[0]), own = s - skip,
              n = own + closed;
    implicit_part p = {f,
                       n,
                       nums_filled(f, n, f->one),
                       nums_filled(f, n * n, f->zero),
                       nums_filled(f, n, f->zero),
                       nums_filled(f, n, f->zero),
                       skip ? t->b[0] : f->zero};
    for (int i = 0; i < n; i++) {
        const num *row = i < own ? &t->a[(i + skip) * s] : t->b;
        if (skip) p.a0[i] = row[0];
        for (int j = 0; j < own; j++) p.a[i * n + j] = row[j + skip];
        if (i == own) continue;
        p.c[i] = t->c[i + skip];
        p.b[i] = t->b[i + skip];
    }
    return p;
}

/* A linear form in (Z, h f0, h F_last). */
static num *unit_form(const implicit_part *p, int index) {
    num *form = nums_filled(p->f, p->n + 2, p->f->zero);
    if (index >= 0) form[index] = p->f->one;
    return form;
}

/* The step's increment h b F, with h F = inverse (Z - h a0 f0). It is formed from Z, since a stiff
 * f would amplify rounding errors. */
static num *increment_form(const implicit_part *p, const num *inverse) {
    if (!inverse) return unit_form(p, p->n - 1);
    num *form = unit_form(p, -1);
    const num *weights = matrix_product(p->f, p->b, inverse, 1, p->n, p->n);
    for (int j = 0; j < p->n; j++) form[j] = weights[j];
    form[p->n] = num_sub(p->f, p->b0, num_dot(p->f, weights, p->a0, p->n));
    return form;
}

/* What is known of y - y0 along the step: at knots[k], its value or (if `slope`) its derivative. */
typedef struct {
    int count;
    num knots[MAX_STAGES + 1];
    bool slope[MAX_STAGES + 1];
    const num *forms[MAX_STAGES + 1];
} conditions;

static void add_condition(conditions *all, num knot, bool slope, const num *form) {
    all->knots[all->count] = knot;
    all->slope[all->count] = slope;
    all->forms[all->count++] = form;
}

/* An explicit method's stages are too rough to interpolate, but its end slopes are safe to use. */
static conditions interpolation_conditions(const implicit_part *p, const num *increment,
                                           bool explicit) {
    field *f = p->f;
    conditions all = {0};
    add_condition(&all, f->zero, false, unit_form(p, -1));
    add_condition(&all, f->one, false, increment);
    if (explicit) {
        add_condition(&all, f->zero, true, unit_form(p, p->n));
        add_condition(&all, f->one, true, unit_form(p, p->n + 1));
    }
    for (int j = p->n - 1; j >= 0 && !explicit; j--) {
        bool known = false;
        for (int k = 0; k < all.count; k++)
            known |= fabs(num_double(all.knots[k]) - num_double(p->c[j])) < 1e-6;
        if (!known) add_condition(&all, p->c[j], false, unit_form(p, j));
    }
    return all;
}

static void fit_interpolant(const implicit_part *p, const conditions *all, scheme *m) {
    field *f = p->f;
    const int degree = all->count - 1, width = p->n + 2;
    num *left = NEW(f->memory, num, degree * degree), *right = NEW(f->memory, num, degree * width),
        *slopes = NEW(f->memory, num, degree);
    polynomial term = poly_from(&f->one, 1);
    for (int k = 0; k < degree; k++) {
        num factor[] = {num_scale(f, all->knots[k], -1, 1), f->one};
        term = poly_mul(f, term, poly_from(factor, 2));
        slopes[k] = poly_coefficient(f, term, 1);
        for (int i = 0; i < degree; i++)
            left[i * degree + k] = poly_value(
                f, all->slope[i + 1] ? poly_derivative(f, term) : term, all->knots[i + 1]);
        for (int j = 0; j < width; j++) right[k * width + j] = all->forms[k + 1][j];
        m->knots[k] = num_double(all->knots[k]);
    }
    const num *dense = matrix_solve(f, left, right, degree, width),
              *start_slope = matrix_product(f, slopes, dense, 1, degree, width);
    m->degree = degree;
    for (int k = 0; k < degree * width; k++) m->dense[k / width][k % width] = num_double(dense[k]);
    for (int j = 0; j < p->n; j++) m->start_slope[j] = num_double(start_slope[j]);
}

/* The interpolation error is a multiple of the product of (theta - knot). This is that product's
 * largest size over its slope at 0. */
static double defect_to_interpolation(const conditions *all) {
    enum { SAMPLES = 200 };
    double knots[MAX_STAGES + 1], largest = 0;
    for (int k = 0; k < all->count; k++) knots[k] = num_double(all->knots[k]);
    for (int sample = 1; sample < SAMPLES; sample++) {
        double theta = (double)sample / SAMPLES, size = theta;
        for (int k = 1; k < all->count; k++) size *= knots[k] == 0 ? 0 : 1 - theta / knots[k];
        largest = fmax(largest, fabs(size));
    }
    return largest;
}

static void round_matrix(double to[MAX_STAGES][MAX_STAGES], const num *from, int n) {
    for (int k = 0; k < n * n; k++) to[k / n][k % n] = num_double(from[k]);
}

static void round_vector(double *to, const num *from, int n) {
    for (int k = 0; k < n; k++) to[k] = num_double(from[k]);
}

void scheme_derive(arena *memory, const birk_tableau *t, bool coupled, scheme *m) {
    arena *scratch = arena_child(memory);
    field judge = tableau_field(scratch, t), f = field_create(scratch, DERIVED_BITS);
    const bool explicit = is_explicit(t);
    implicit_part p = take_implicit_part(&f, t, false);
    bool singular = explicit || !matrix_solve(&judge, p.a, p.a0, p.n, 1);
    const num *inverse =
        singular ? NULL : matrix_solve(&f, p.a, matrix_identity(&f, p.n), p.n, p.n);
    if (!inverse) p = take_implicit_part(&f, t, true);

    blocks form;
    bool transformed = inverse && !coupled && block_diagonalise(&f, inverse, p.n, &form);
    *m = (scheme){.kind = explicit      ? SCHEME_EXPLICIT
                          : transformed ? SCHEME_TRANSFORMED
                                        : SCHEME_COUPLED,
                  .stages = p.n};
    round_vector(m->c, p.c, p.n);
    round_matrix(m->a, transformed ? inverse : p.a, p.n);
    round_vector(m->a0, transformed ? matrix_product(&f, inverse, p.a0, p.n, p.n, 1) : p.a0, p.n);
    if (transformed) {
        m->reals = form.reals;
        round_vector(m->eigenvalue, form.eigenvalues, p.n);
        round_matrix(m->to_blocks, form.inverse, p.n);
        round_matrix(m->from_blocks, form.basis, p.n);
    }
    conditions known = interpolation_conditions(&p, increment_form(&p, inverse), explicit);
    fit_interpolant(&p, &known, m);
    m->defect_to_interpolation = defect_to_interpolation(&known);
    arena_reset(scratch);
}
