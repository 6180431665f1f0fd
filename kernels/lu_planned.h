/* Sparse LU without row exchanges, as a list of operations that the host planned.
 *
 * Each operation acts on all of a scheme's matrices (shift M - h J) at once, which keeps
 * independent arithmetic in flight. `blocks` counts the stages to treat: one for each real matrix,
 * two (real part, imaginary part) for each complex one. The diagonal ends up inverted. */
#ifndef BIRK_KERNELS_LU_PLANNED_H
#define BIRK_KERNELS_LU_PLANNED_H

#include "state.h"

#define EACH_REAL(j) UNROLLED for (int j = 0; j < m->reals && j < blocks; j++)
#define EACH_PAIR(j) UNROLLED for (int j = m->reals; j < blocks; j += 2)

/* x *= a */
KERNEL void multiply_blocks(const scheme *m, int blocks, vec x, vec a) {
    EACH_REAL (j) x[j] *= a[j];
    EACH_PAIR (j) {
        real re = x[j], im = x[j + 1], a_re = a[j], a_im = a[j + 1];
        x[j] = madd(re, a_re, -(im * a_im));
        x[j + 1] = madd(re, a_im, im * a_re);
    }
}

/* x -= a * b */
KERNEL void subtract_blocks(const scheme *m, int blocks, vec x, vec a, vec b) {
    EACH_REAL (j) x[j] = madd(-a[j], b[j], x[j]);
    EACH_PAIR (j) {
        real a_re = a[j], a_im = a[j + 1], b_re = b[j], b_im = b[j + 1];
        x[j] = madd(a_im, b_im, madd(-a_re, b_re, x[j]));
        x[j + 1] = madd(-a_im, b_re, madd(-a_re, b_im, x[j + 1]));
    }
}

KERNEL void invert_blocks(const scheme *m, int blocks, vec x) {
    EACH_REAL (j) x[j] = 1.0 / x[j];
    EACH_PAIR (j) {
        real scale = 1.0 / madd(x[j], x[j], x[j + 1] * x[j + 1]);
        x[j] *= scale;
        x[j + 1] *= -scale;
    }
}

#define ENTRY(k) (s->factors + (k)*m->stages)
#define UNKNOWN(i) (s->w + (i)*m->stages)

/* A kernel that has its plan unrolled calls these with constants. */
KERNEL void factor_step(state *s, const scheme *m, int kind, int to, int a, int b) {
    if (kind == LU_eliminate)
        subtract_blocks(m, m->stages, ENTRY(to), ENTRY(a), ENTRY(b));
    else if (kind == LU_scale)
        multiply_blocks(m, m->stages, ENTRY(to), ENTRY(a));
    else
        invert_blocks(m, m->stages, ENTRY(to));
}

KERNEL void solve_step(state *s, const scheme *m, int blocks, int kind, int to, int a, int b) {
    if (kind == LU_substitute)
        subtract_blocks(m, blocks, UNKNOWN(to), ENTRY(a), UNKNOWN(b));
    else
        multiply_blocks(m, blocks, UNKNOWN(to), ENTRY(a));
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
    UNROLLED_FACTOR
#else
    for (const lu_op *op = s->work->lu_ops, *end = op + s->work->factor_ops; op < end; op++)
        factor_step(s, m, op->kind, op->to, op->a, op->b);
#endif
    s->step.bad_pivot |= s->step.iterating & has_bad_pivot(s, m);
}

KERNEL void planned_solve(state *s, const scheme *m, int blocks) {
#ifdef UNROLLED_SOLVE
    UNROLLED_SOLVE
#else
    const lu_op *op = s->work->lu_ops + s->work->factor_ops;
    for (const lu_op *end = op + s->work->solve_ops; op < end; op++)
        solve_step(s, m, blocks, op->kind, op->to, op->a, op->b);
#endif
}

#endif
