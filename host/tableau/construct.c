/* Tableaux from their nodes.
 *
 * Mizerova and Tvrda, "A new way of deriving implicit Runge-Kutta methods based on repeated
 * integrals": let row W_k be a quadrature rule for the k-fold repeated integral over the step. As
 * y' = f, the k-fold integral of y - y0 is the (k+1)-fold one of f, so W_k A = W_(k+1). A node at 0
 * has a zero row, a node at 1 has the row b, and the first such equations fix the other rows. */
#include "tableau/tableau.h"

typedef struct {
    field *f;
    int s;
    const num *c;
    num *b, *a;
    const polynomial *basis;
} draft;

/* Rows W_1 to W_count. */
static num *repeated_weights(const draft *d, int count, rule_kind rule) {
    field *f = d->f;
    num *w = NEW(f->memory, num, count * d->s);
    for (int j = 0; j < d->s; j++) {
        polynomial integral = poly_integral(f, d->basis[j]);
        w[j] = d->b[j];
        for (int k = 1; k < count; k++) {
            if (rule == RULE_CAUCHY) {
                w[k * d->s + j] = num_scale(
                    f, num_mul(f, w[(k - 1) * d->s + j], num_sub(f, f->one, d->c[j])), 1, k);
            } else {
                integral = poly_integral(f, integral);
                w[k * d->s + j] = poly_value(f, integral, f->one);
            }
        }
    }
    return w;
}

static bool by_repeated_integrals(draft *d, rule_kind rule) {
    field *f = d->f;
    const int s = d->s;
    int unknown[MOST_TABLEAU_STAGES], count = 0;
    for (int i = 0; i < s; i++) {
        if (num_equal(f, d->c[i], f->one))
            for (int j = 0; j < s; j++) d->a[i * s + j] = d->b[j];
        else if (num_sign(d->c[i]))
            unknown[count++] = i;
    }
    const num *w = repeated_weights(d, count + 1, rule);
    num *left = NEW(f->memory, num, count * count),
        *right = matrix_product(f, w, d->a, count, s, s);
    for (int k = 0; k < count; k++) {
        for (int i = 0; i < count; i++) left[k * count + i] = w[k * s + unknown[i]];
        for (int j = 0; j < s; j++)
            right[k * s + j] = num_sub(f, w[(k + 1) * s + j], right[k * s + j]);
    }
    const num *rows = matrix_solve(f, left, right, count, s);
    for (int k = 0; rows && k < count * s; k++) d->a[unknown[k / s] * s + k % s] = rows[k];
    return rows != NULL;
}

static num integral_to(field *f, polynomial p, num x) {
    return poly_value(f, poly_integral(f, p), x);
}

/* D(s) says that b_i a_ij is b_j times the integral of l_i from c_j to 1. Lobatto IIIC has b_1 all
 * down its first column, and integrates polynomials of degree s - 2 with the others. */
static num closed_form(const draft *d, rule_kind rule, int i, int j) {
    field *f = d->f;
    if (rule == RULE_COLLOCATION) return integral_to(f, d->basis[j], d->c[i]);
    if (rule == RULE_CONDITION_D)
        return num_div(
            f, num_mul(f, d->b[j], num_sub(f, d->b[i], integral_to(f, d->basis[i], d->c[j]))),
            d->b[i]);
    if (j == 0) return d->b[0];
    polynomial shorter = poly_lagrange(f, d->c + 1, d->s - 1, j - 1);
    return num_sub(f, integral_to(f, shorter, d->c[i]),
                   num_mul(f, d->b[0], poly_value(f, shorter, f->zero)));
}

static birk_tableau *finish(const draft *d, const char *name) {
    birk_tableau *t = NEW(d->f->memory, birk_tableau, 1);
    *t = (birk_tableau){d->f->memory, name, d->s, d->c, d->b, d->a, d->f->trusted_bits, false};
    return t;
}

birk_tableau *tableau_construct(field *f, const char *name, const num *nodes, int stages,
                                rule_kind rule) {
    polynomial *basis = NEW(f->memory, polynomial, stages);
    draft d = {
        f,    stages, nodes, NEW(f->memory, num, stages), nums_filled(f, stages * stages, f->zero),
        basis};
    for (int j = 0; j < stages; j++) {
        basis[j] = poly_lagrange(f, nodes, stages, j);
        d.b[j] = integral_to(f, basis[j], f->one);
    }
    if (rule != RULE_REPEATED && rule != RULE_CAUCHY) {
        for (int k = 0; k < stages * stages; k++)
            d.a[k] = closed_form(&d, rule, k / stages, k % stages);
    } else if (!by_repeated_integrals(&d, rule)) {
        bad_input("%s: the construction is singular on these nodes; move a node, or use --rule "
                  "collocation",
                  name);
    }
    return finish(&d, name);
}

/* The weights are those of the closed Newton-Cotes rule; the classical method visits Simpson's
 * middle node twice, with half the weight each time. */
birk_tableau *tableau_explicit(field *f, const char *name, int stages) {
    const bool classical = stages == 4;
    const int distinct = stages - classical;
    const num *nodes =
        stages == 1 ? nums_filled(f, 1, f->zero) : nodes_create(f, NODES_CLOSED, distinct);
    const birk_tableau *rule = tableau_construct(f, name, nodes, distinct, RULE_COLLOCATION);
    num *c = NEW(f->memory, num, stages);
    draft d = {
        f, stages, c, NEW(f->memory, num, stages), nums_filled(f, stages * stages, f->zero), NULL};
    for (int i = 0; i < stages; i++) {
        int node = i - (classical && i > 1);
        c[i] = nodes[node];
        d.b[i] = num_scale(f, rule->b[node], 1, classical && node == 1 ? 2 : 1);
        if (i > 0) d.a[i * stages + i - 1] = c[i];
    }
    return finish(&d, name);
}
