/* Eigenvalues are the characteristic polynomial's roots: found together in double precision by
 * Durand and Kerner's iteration, then polished by Newton's in MPC. An eigenvector is a column of
 * the adjugate of (lambda I - a). */
#include "tableau/eigen.h"

#include <complex.h>
#include <math.h>
#include <mpc.h>

#include "tableau/tableau.h"

enum { MOST = MOST_TABLEAU_STAGES, SEARCH_ROUNDS = 500, POLISH_ROUNDS = 8 };

/* Roots nearer than this, relatively, count as one. */
static const double DISTINCT = 1e-3;
/* A correction loses about this factor of its accuracy; Newton's iteration makes up the rest. */
static const double WORST_CONDITION = 1e11;

/* `c` has the highest power first. */
static bool find_distinct_roots(const num *c, int n, long double complex *roots) {
    long double rounded[MOST + 1], radius = powl(fabsl((long double)num_double(c[n])), 1.0L / n);
    for (int k = 0; k <= n; k++) rounded[k] = num_double(c[k]);
    for (int i = 0; i < n; i++) roots[i] = radius * cexpl(I * (0.4L + 6.283L * i / n));
    long double moved = 1;
    for (int round = 0; round < SEARCH_ROUNDS && moved > 1e-12L; round++) {
        moved = 0;
        for (int i = 0; i < n; i++) {
            long double complex step = 0;
            for (int k = 0; k <= n; k++) step = step * roots[i] + rounded[k];
            for (int j = 0; j < n; j++) step /= j == i ? 1 : roots[i] - roots[j];
            roots[i] -= step;
            moved = fmaxl(moved, cabsl(step) / radius);
        }
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            if (!(cabsl(roots[i] - roots[j]) > DISTINCT * cabsl(roots[i]))) return false;
    return moved < 1e-6L;
}

typedef struct {
    mpc_t root, value, slope, last;
} workspace;

static void clear_workspace(void *resource) {
    workspace *w = resource;
    mpc_clear(w->root);
    mpc_clear(w->value);
    mpc_clear(w->slope);
    mpc_clear(w->last);
}

/* to = to * root + coefficient */
static void horner_step(mpc_ptr to, mpc_srcptr root, num coefficient) {
    MPFR_DECL_INIT(term, PRECISION);
    num_get(term, coefficient);
    mpc_mul(to, to, root, MPC_RNDNN);
    mpc_add_fr(to, to, term, MPC_RNDNN);
}

static void polish_root(workspace *w, const num *c, int n) {
    for (int round = 0; round < POLISH_ROUNDS; round++) {
        mpc_set_ui(w->value, 0, MPC_RNDNN);
        mpc_set_ui(w->slope, 0, MPC_RNDNN);
        for (int k = 0; k <= n; k++) {
            mpc_fma(w->slope, w->slope, w->root, w->value, MPC_RNDNN);
            horner_step(w->value, w->root, c[k]);
        }
        mpc_div(w->value, w->value, w->slope, MPC_RNDNN);
        mpc_sub(w->root, w->root, w->value, MPC_RNDNN);
    }
}

static double adjugate_entry(workspace *w, const num *const *adjugate, int n, int entry) {
    mpc_set_ui(w->value, 0, MPC_RNDNN);
    for (int k = 0; k < n; k++) horner_step(w->value, w->root, adjugate[k][entry]);
    return hypot(mpfr_get_d(mpc_realref(w->value), MPFR_RNDN),
                 mpfr_get_d(mpc_imagref(w->value), MPFR_RNDN));
}

/* Writes the eigenvector, scaled so that its largest entry is 1, to `column` and, for a complex
 * one, minus its imaginary part to the next. */
static void add_eigenvector(field *f, workspace *w, const num *const *adjugate, int n, num *column,
                            int parts) {
    int best = 0;
    double largest = -1;
    for (int entry = 0; entry < n * n; entry++) {
        double size = adjugate_entry(w, adjugate, n, entry);
        if (size > largest) best = entry;
        largest = fmax(largest, size);
    }
    adjugate_entry(w, adjugate, n, best);
    mpc_set(w->last, w->value, MPC_RNDNN);
    for (int i = 0; i < n; i++) {
        adjugate_entry(w, adjugate, n, i * n + best % n);
        mpc_div(w->value, w->value, w->last, MPC_RNDNN);
        column[i * n] = num_inexact(f, mpc_realref(w->value));
        if (parts == 2)
            column[i * n + 1] = num_sub(f, f->zero, num_inexact(f, mpc_imagref(w->value)));
    }
}

static double largest_entry(const num *a, int count) {
    double largest = 0;
    for (int k = 0; k < count; k++) largest = fmax(largest, fabs(num_double(a[k])));
    return largest;
}

bool block_diagonalise(field *f, const num *a, int n, blocks *result) {
    const num *adjugate[MOST], *c = matrix_characteristic(f, a, n, adjugate);
    long double complex roots[MOST];
    if (!find_distinct_roots(c, n, roots)) return false;

    workspace *w = NEW(f->memory, workspace, 1);
    mpc_ptr all[] = {w->root, w->value, w->slope, w->last};
    for (int k = 0; k < COUNT(all); k++) mpc_init2(all[k], PRECISION);
    arena_defer(f->memory, clear_workspace, w);
    num *eigenvalues = NEW(f->memory, num, n), *basis = NEW(f->memory, num, n * n);
    int filled = 0, reals = 0;
    for (int parts = 1; parts <= 2; parts++) {
        for (int i = 0; i < n; i++) {
            bool is_real = fabsl(cimagl(roots[i])) < DISTINCT / 4 * cabsl(roots[i]);
            if (is_real != (parts == 1) || (!is_real && cimagl(roots[i]) < 0) || filled + parts > n)
                continue;
            mpc_set_ld_ld(w->root, creall(roots[i]), is_real ? 0 : cimagl(roots[i]), MPC_RNDNN);
            polish_root(w, c, n);
            add_eigenvector(f, w, adjugate, n, basis + filled, parts);
            eigenvalues[filled++] = num_inexact(f, mpc_realref(w->root));
            if (is_real)
                reals++;
            else
                eigenvalues[filled++] = num_inexact(f, mpc_imagref(w->root));
        }
    }
    const num *inverse = filled == n ? matrix_solve(f, basis, matrix_identity(f, n), n, n) : NULL;
    *result = (blocks){reals, eigenvalues, basis, inverse};
    return inverse && largest_entry(inverse, n * n) < WORST_CONDITION;
}
