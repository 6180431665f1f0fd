/* Sparse LU without row exchanges, as a list of operations that the host planned.
 *
 * Each operation acts on all of a scheme's matrices (shift M - h J) at once, which keeps
 * independent arithmetic in flight. `blocks` counts the stages to treat: one for each real matrix,
 * two (real part, imaginary part) for each complex one. The diagonal ends up inverted. */
#ifndef BIRK_KERNELS_LU_PLANNED_H
#define BIRK_KERNELS_LU_PLANNED_H

#include "state.h"

/* A scheme's matrices: so many stages, of which so many are real. */
typedef struct {
    int reals, stages;
} blocking;

#define EACH_REAL(j) UNROLLED for (int j = 0; j < m.reals && j < blocks; j++)
#define EACH_PAIR(j) UNROLLED for (int j = m.reals; j < blocks; j += 2)
#define EACH_BLOCK(j) UNROLLED for (int j = 0; j < blocks; j++)

/* x *= a */
INLINED void multiply_blocks(blocking m, int blocks, real *x, vec a) {
    EACH_REAL (j) x[j] *= a[j];
    EACH_PAIR (j) {
        real re = x[j], im = x[j + 1], a_re = a[j], a_im = a[j + 1];
        x[j] = madd(re, a_re, -(im * a_im));
        x[j + 1] = madd(re, a_im, im * a_re);
    }
}

/* x -= a * b */
INLINED void subtract_blocks(blocking m, int blocks, real *x, vec a, vec b) {
    EACH_REAL (j) x[j] = madd(-a[j], b[j], x[j]);
    EACH_PAIR (j) {
        real a_re = a[j], a_im = a[j + 1], b_re = b[j], b_im = b[j + 1];
        x[j] = madd(a_im, b_im, madd(-a_re, b_re, x[j]));
        x[j + 1] = madd(-a_im, b_re, madd(-a_re, b_im, x[j + 1]));
    }
}

INLINED void invert_blocks(blocking m, int blocks, real *x) {
    EACH_REAL (j) x[j] = 1.0 / x[j];
    EACH_PAIR (j) {
        real scale = 1.0 / madd(x[j], x[j], x[j + 1] * x[j + 1]);
        x[j] *= scale;
        x[j + 1] *= -scale;
    }
}

#define ENTRY(k) (s->factors + (k)*m->stages)
#define BLOCKS_AT(array, k) ((array) + (k)*m.stages)

/* The factorisation and the solve do the same, to the entries or to the unknowns: `targets`. A
 * target takes away its products, and is then finished. It stays in registers meanwhile. */
INLINED void finish_target(state *s, blocking m, int blocks, real *x, vec target, int kind, int a) {
    if (kind == LU_scale) multiply_blocks(m, blocks, x, BLOCKS_AT(s->factors, a));
    if (kind == LU_invert) invert_blocks(m, blocks, x);
    EACH_BLOCK(j) target[j] = x[j];
}

/* A kernel that has its plan unrolled calls this with constants. */
INLINED void lu_step(state *s, blocking m, int blocks, vec targets, int kind, int to, int a,
                     int b) {
    real x[MAX_STAGES];
    EACH_BLOCK(j) x[j] = BLOCKS_AT(targets, to)[j];
    if (kind == LU_subtract)
        subtract_blocks(m, blocks, x, BLOCKS_AT(s->factors, a), BLOCKS_AT(targets, b));
    finish_target(s, m, blocks, x, BLOCKS_AT(targets, to), kind, a);
}

INLINED void lu_steps(state *s, blocking m, int blocks, vec targets, const int *at,
                      const int *end) {
    const vec factors = s->factors;
    while (at < end) {
        const int *heading = at, *last = at + LU_PAIRS + 2 * at[LU_PRODUCTS];
        real x[MAX_STAGES];
        EACH_BLOCK(j) x[j] = BLOCKS_AT(targets, heading[LU_TARGET])[j];
        ROLLED for (at += LU_PAIRS; at < last; at += 2)
            subtract_blocks(m, blocks, x, BLOCKS_AT(factors, at[0]), BLOCKS_AT(targets, at[1]));
        finish_target(s, m, blocks, x, BLOCKS_AT(targets, heading[LU_TARGET]), heading[LU_FINISH],
                      heading[LU_PIVOT]);
    }
}

/* Where the scheme is not a constant, Radau IIA's usual ones get loops of their own. */
KERNEL void follow_plan(state *s, const scheme *m, int blocks, vec targets, const int *at,
                        const int *end) {
#if !defined(SPECIALISED) && !defined(__CUDACC__)
    if (m->reals == 1 && blocks == 1)
        lu_steps(s, (blocking){1, m->stages}, 1, targets, at, end);
    else if (m->reals == 1 && blocks == 3)
        lu_steps(s, (blocking){1, m->stages}, 3, targets, at, end);
    else if (m->reals == 1 && blocks == 5)
        lu_steps(s, (blocking){1, m->stages}, 5, targets, at, end);
    else if (m->reals == 1 && blocks == 7)
        lu_steps(s, (blocking){1, m->stages}, 7, targets, at, end);
    else
#endif
    {
        const blocking all = {m->reals, m->stages};
        lu_steps(s, all, blocks, targets, at, end);
    }
}

KERNEL void planned_assemble(state *s, const scheme *m) {
    EACH (k, FACTOR_ENTRIES) {
        real entry = k < ENTRIES ? -(s->step.h * s->jacobian[k]) : ZERO;
        EACH_STAGE (j, m) {
            real part = j >= m->reals && (j - m->reals) % 2 == 1 ? ZERO : entry;
            ENTRY(k)[j] = k < DIFFERENTIAL ? part + m->shift[j] : part;
        }
    }
}

/* A pivot is bad if it cancels, or if it has grown so that its own entry is lost in it. Neither
 * test depends on the states' units. */
#define PIVOT_RANGE 1e9

KERNEL mask has_bad_pivot(state *s, const scheme *m) {
    const int blocks = m->stages;
    real probe = ZERO, most = ZERO, least = ONE;
    EACH (i, STATES) {
        real shift = i < DIFFERENTIAL ? ONE : ZERO;
        real own = shift + magnitude(s->step.h * s->jacobian[i]);
        real high = ZERO, low = splat(LARGEST);
        EACH_STAGE (j, m) {
            if (j >= m->reals && (j - m->reals) % 2 == 1) continue;
            real inverse = magnitude(ENTRY(i)[j]);
            if (j >= m->reals && j + 1 < blocks) inverse += magnitude(ENTRY(i)[j + 1]);
            probe += inverse;
            high = larger(inverse, high);
            low = smaller(inverse, low);
        }
        most = larger(high * (i < DIFFERENTIAL ? ONE : own), most);
        least = smaller(low * own, least);
    }
    return ~(is_finite(probe) & (most < PIVOT_RANGE) & (least > 1.0 / PIVOT_RANGE));
}

KERNEL void planned_factor(state *s, const scheme *m) {
    planned_assemble(s, m);
#ifdef UNROLLED_FACTOR
    const blocking all = {m->reals, m->stages};
    UNROLLED_FACTOR
#else
    follow_plan(s, m, m->stages, s->factors, s->work->lu_table,
                s->work->lu_table + s->work->solve_start);
#endif
    s->step.bad_pivot |= s->step.iterating & has_bad_pivot(s, m);
}

KERNEL void planned_solve(state *s, const scheme *m, int blocks) {
#ifdef UNROLLED_SOLVE
    const blocking all = {m->reals, m->stages};
    UNROLLED_SOLVE
#else
    follow_plan(s, m, blocks, s->w, s->work->lu_table + s->work->solve_start,
                s->work->lu_table + s->work->solve_end);
#endif
}

#endif
