/* Loops and sums over the stages of a scheme, which job.h defines. */
#ifndef BIRK_KERNELS_METHOD_SCHEME_H
#define BIRK_KERNELS_METHOD_SCHEME_H

#include "state.h"

#define EACH_STAGE(j, m) UNROLLED for (int j = 0; j < (m)->stages; j++)

/* Where the scheme is no constant, the usual three get copies of a statement in which the compiler
 * knows their sizes. What it calls must be INLINED. */
#if defined(SPECIALISED) || defined(ONE_LANE)
#define BY_SCHEME(m, ...) __VA_ARGS__
#else
#define IS_RADAU(m, n) \
    ((m)->stages == (n) && (m)->reals == 1 && (m)->kind == SCHEME_TRANSFORMED && DEGREE == (n))
#define IS_RODAS5(m) ((m)->stages == 1 && (m)->reals == 1 && ROSENBROCK_STAGES == 8 && DEGREE == 4)
#define BY_SCHEME(m, ...)                                                                   \
    do {                                                                                    \
        if (IS_RADAU(m, 3)) { /* NOLINT(bugprone-branch-clone): the copies are the point */ \
            __VA_ARGS__;                                                                    \
        } else if (IS_RADAU(m, 5)) {                                                        \
            __VA_ARGS__;                                                                    \
        } else if (IS_RODAS5(m)) {                                                          \
            __VA_ARGS__;                                                                    \
        } else {                                                                            \
            __VA_ARGS__;                                                                    \
        }                                                                                   \
    } while (0)
#endif

/* start + row . x, over a scheme's stages. Only a compiler gains by looking for zeros. */
INLINED ANY_REAL combine(const scheme *m, ANY_REAL start, const double *row, const ANY_REAL *x) {
#ifdef SPECIALISED
    EACH_STAGE (k, m) start = add_scaled(start, row[k], x[k]);
#else
    EACH_STAGE (k, m) start = madd(splat(row[k]), x[k], start);
#endif
    return start;
}

INLINED void gather_stages(const scheme *m, real *to, vec from, int i) {
    EACH_STAGE (j, m) to[j] = from[i * m->stages + j];
}

KERNEL real node_time(const state *s, double c) {
    return c == 1.0 ? s->step.t_end : madd(splat(c), s->step.h, s->now.t);
}

KERNEL real stage_time(const state *s, const scheme *m, int j) { return node_time(s, m->c[j]); }

/* Puts y + Z_j into s->point and returns the stage's time. */
KERNEL real go_to_stage(state *s, const scheme *m, int j) {
    EACH (i, STATES) s->point[i] = s->y[i] + s->z[i * m->stages + j];
    return stage_time(s, m, j);
}

#endif
