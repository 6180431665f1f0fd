/* The Newton matrices mu M - h J of a step, one for each eigenvalue mu of the inverse of A. This
 * file evaluates J, and assembles, factors and solves with whichever LU the kernel was built for.
 */
#ifndef BIRK_KERNELS_LINEAR_LINEAR_H
#define BIRK_KERNELS_LINEAR_LINEAR_H

#include "linear/sparse_lu.h"

#ifdef IN_MIXED_PRECISION
#include "linear/single_lu.h"

/* This bit of now.double_attempts bars single precision from the system; see safeguards/drift.h. */
#define DOUBLE_THROUGHOUT 0x80000000U

KERNEL int is_single(const state *s) { return any(s->step.in_single); }

/* Returns whether single precision serves this attempt. What stands against it tends to last, so
 * after some attempts in double precision it is tried only now and then. */
KERNEL int tries_single(state *s) {
    const unsigned run = s->now.double_attempts.value;
    s->step.in_single = NONE;
    if (run >= DOUBLE_THROUGHOUT) return 0;
    if (!any(is_initialising(s)) && (run < 2 || run % SINGLE_RETRY_PERIOD == 0)) {
        model_jacobian(s, go_to_stage(s, FIRST, FIRST->stages / 2), s->point, s->jacobian);
        EACH (k, ALGEBRAIC) s->own_slope[k] = s->jacobian[DIFFERENTIAL + k];
        s->step.in_single = factor_in_single(s);
    }
    s->now.double_attempts.value = is_single(s) ? 0 : run + 1;
    return is_single(s);
}
#else
#define is_single(s) 0
#define tries_single(s) 0
#define round_pivots(s)
#define filter_in_single(s) (void)0
#endif

/* An entry that is not finite, like the slope of sqrt at 0, counts as 0. In Newton's iteration
 * that changes no solution. A Rosenbrock step loses its order, and its estimate then shortens it.
 */
KERNEL void evaluate_jacobian_at(state *s, real t, vec y) {
    model_jacobian(s, t, y, s->jacobian);
    if (any(~all_finite(s->jacobian, ENTRIES))) {
        EACH (k, ENTRIES) s->jacobian[k] = pick(is_finite(s->jacobian[k]), s->jacobian[k], ZERO);
    }
}

KERNEL void evaluate_jacobian(state *s, const scheme *m, int stage) {
    evaluate_jacobian_at(s, go_to_stage(s, m, stage), s->point);
}

KERNEL int block_parts(const scheme *m, int stage) { return stage < m->reals ? 1 : 2; }

#if LANES == 1 && !defined(IN_MIXED_PRECISION)
#define HAS_DENSE_LU
#include "linear/dense_lu.h"

#ifdef STAGED
typedef double *matrix;
#define BLOCK_MATRIX(j) (s->matrices + (j)*PITCH((long long)STATES * STATES))
KERNEL real real_inverse_pivot(state *s, long long i) { return 1.0 / s->matrices[i * STATES + i]; }
KERNEL mask was_swapped(state *s, int i) { return s->row_pivots[i * s->row_pivot_pitch] != i + 1; }
#else
typedef vec matrix;
#define BLOCK_MATRIX(j) (s->factors + (long long)(j)*STATES * STATES)
KERNEL real real_inverse_pivot(state *s, long long i) { return s->factors[i * STATES + i]; }
KERNEL mask was_swapped(state *s, int i) { return s->pivots[i] != i; }
#endif

/* mu M - h J for the block that starts at stage j. */
KERNEL void assemble_block(state *s, const scheme *m, int j) {
    const int parts = block_parts(m, j);
    matrix a = BLOCK_MATRIX(j);
    EACH (k, STATES * STATES * parts) a[k] = 0.0;
    EACH (k, ENTRIES) {
        const position at = s->work->positions[k];
        const int place = (at.column * STATES + at.row) * parts;
        a[place] = -(s->step.h * s->jacobian[k]);
        for (int part = 0; part < parts && k < DIFFERENTIAL; part++)
            a[place + part] += m->eigenvalue[j + part];
    }
}

/* I - h (a x J), with each stage's own Jacobian. */
KERNEL void factor_coupled(state *s, const scheme *m) {
    const long long size = (long long)STATES * m->stages;
    for (long long k = 0; k < size * size; k++) s->factors[k] = 0.0;
    ROLLED for (int j = 0; j < m->stages; j++) {
        evaluate_jacobian(s, m, j);
        for (int k = 0; k < ENTRIES; k++) {
            position at = s->work->positions[k];
            vec column = s->factors + (at.column * m->stages + j) * size + at.row * m->stages;
            EACH_STAGE (i, m) column[i] = -(s->step.h * m->a[i][j] * s->jacobian[k]);
        }
    }
    for (long long k = 0; k < size; k++) s->factors[k * size + k] += 1.0;
    dense_factor(s->factors, s->pivots, (int)size, 1);
}

KERNEL void factor_dense_blocks(state *s, const scheme *m) {
    ROLLED for (int j = 0; j < m->stages; j += block_parts(m, j)) {
        assemble_block(s, m, j);
#ifndef STAGED
        if (block_parts(m, j) == 1)
            dense_factor(BLOCK_MATRIX(j), s->pivots + j * STATES, STATES, 1);
        else
            dense_factor(BLOCK_MATRIX(j), s->pivots + j * STATES, STATES, 2);
#endif
    }
}

KERNEL void solve_dense_blocks(state *s, const scheme *m, int blocks) {
    ROLLED for (int j = 0; j < blocks; j += block_parts(m, j)) {
        vec a = s->factors + (long long)j * STATES * STATES, pivots = s->pivots + j * STATES;
        if (block_parts(m, j) == 1)
            dense_solve(a, pivots, STATES, 1, s->linear + j, m->stages);
        else
            dense_solve(a, pivots, STATES, 2, s->linear + j, m->stages);
    }
}
#endif

/* A constant Jacobian's factors serve for as long as the step stays. Any other's would cost more
 * iterations than they save. A GPU's do not outlast a launch. */
KERNEL mask needs_factors(state *s) {
    if (!AFFINE || GUIDED || ON_GPU) return s->step.iterating;
    return s->step.iterating & (s->step.h != s->now.factored_h);
}

/* Where in the step the Jacobian is taken. */
#define JACOBIAN_NODE (FIRST->c[FIRST->stages / 2])

/* The transformed schemes take one Jacobian for all stages: that of the first guess's middle
 * stage, which is about twice as near to the others as the step's start is. */
KERNEL void factor_newton_matrices(state *s, const scheme *m) {
    if (m->kind == SCHEME_EXPLICIT || (AFFINE && !any(needs_factors(s)))) return;
    count_if(needs_factors(s), &s->now.factorisations);
    if (tries_single(s)) return;
    if (m->kind != SCHEME_COUPLED) evaluate_jacobian(s, m, m->stages / 2);
    EACH (k, ALGEBRAIC) s->own_slope[k] = s->jacobian[DIFFERENTIAL + k];
    if (LINEAR == LINEAR_SPARSE) sparse_factor(s, m);
#ifdef HAS_DENSE_LU
    else if (m->kind == SCHEME_COUPLED)
        factor_coupled(s, m);
    else
        factor_dense_blocks(s, m);
#endif
    round_pivots(s);
    if (AFFINE) s->now.factored_h = pick(s->step.bad_pivot, NOT_A_NUMBER, s->step.h);
    s->step.iterating &= ~s->step.bad_pivot;
}

/* Solves in s->linear, for the first `blocks` stages. */
KERNEL void solve_newton_matrices(state *s, const scheme *m, int blocks) {
    if (LINEAR == LINEAR_SPARSE) sparse_solve(s, m, blocks);
#ifdef HAS_DENSE_LU
    else if (m->kind == SCHEME_COUPLED)
        dense_solve(s->factors, s->pivots, STATES * m->stages, 1, s->linear, 1);
    else
        solve_dense_blocks(s, m, blocks);
#endif
}

#endif
