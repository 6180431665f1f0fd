/* Newton's iteration with a residual in double precision, and everything after it in single. See
 * "Mixed precision" in docs/mathematics.md.
 *
 * An attempt is in double precision throughout if single is not enough for its matrices. One whose
 * numbers turn out to leave the range of a float does not count, and is made again in double. */
#ifndef BIRK_KERNELS_METHOD_MIXED_PRECISION_H
#define BIRK_KERNELS_METHOD_MIXED_PRECISION_H

#include "method/residual.h"

#ifdef IN_MIXED_PRECISION
KERNEL void transform_residual_in_single(state *s, const scheme *m) {
    EACH_IN_CREW (i, STATES) {
        const real inverse_scale = inverse_scale_of(s, i);
        real f[MAX_STAGES], r[MAX_STAGES];
        float scaled[MAX_STAGES], transformed[MAX_STAGES];
        gather_stages(m, f, s->stage_f, i);
        residual_row(s, m, i, f, r);
        EACH_STAGE (j, m) scaled[j] = (float)(r[j] * inverse_scale);
        EACH_STAGE (j, m) transformed[j] = combine(m, -0.0F, m->to_blocks[j], scaled);
        put_row(m, m->stages, s->singles, UNKNOWN(i), transformed);
    }
}

/* Corrects Z, and returns the bits of the correction's squared norm. As integers, the bits of
 * squares are in the order of their values, with NaN last. */
KERNEL unsigned correct_in_single(state *s, const scheme *m) {
    unsigned largest = 0;
    EACH_IN_CREW (i, STATES) {
        const real scale = scale_of(s, i);
        const float weight = s->scaled_weight[i];
        float solved[MAX_STAGES], square = -0.0F;
        get_row(m, m->stages, s->singles, UNKNOWN(i), solved);
        EACH_STAGE (j, m) {
            const float correction = combine(m, -0.0F, m->from_blocks[j], solved);
            square = madd(correction, correction, square);
            s->z[i * m->stages + j] = madd((real)correction, scale, s->z[i * m->stages + j]);
        }
        largest = max(__float_as_uint(square * weight * weight), largest);
    }
    return team_largest(largest);
}

#ifdef IN_CREW
KERNEL void share_iteration(state *s) {
    transform_residual_in_single(s, FIRST);
    crew_wait();
    share_lu(s, FIRST, s->singles, true);
    crew_wait();
    const unsigned largest = correct_in_single(s, FIRST);
    /* The compiler loads them four at a time, so the last four must be whole. */
    EACH_WARP (k, (CREW + 3) / 4 * 4)
        if (is_leader()) warp_results()[k] = largest;
}
#endif

/* One round, from F. Returns the correction's squared norm. */
KERNEL real iterate_in_single(state *s) {
#ifdef IN_CREW
    unsigned largest = 0;
    call_crew(s, {.kind = TASK_ITERATE_IN_SINGLE});
    UNROLLED for (int warp = 0; warp < CREW; warp++) largest = max(warp_results()[warp], largest);
    return __uint_as_float(largest);
#else
    transform_residual_in_single(s, FIRST);
    solve_matrices(s, FIRST, FIRST->stages, s->singles);
    return __uint_as_float(correct_in_single(s, FIRST));
#endif
}

/* A state at 0 may have been given a scale far above the move that f at the step's end asks for. */
KERNEL mask has_underflow(state *s) {
    mask lost = NONE;
    if (!any(s->step.has_unknown_scale)) return NONE;
    EACH (i, STATES) {
        if (size_bits(s->y[i]) != 0 || s->f1[i] == 0.0) continue;
        const real move = larger(magnitude(s->z[(i + 1) * FIRST->stages - 1]),
                                 i < DIFFERENTIAL ? magnitude(s->step.h * s->f1[i]) : ZERO);
        lost |= move * inverse_scale_of(s, i) < SMALLEST_SINGLE_MOVE;
    }
    return team_any(lost);
}

/* Returns the lanes whose attempt does not count. With f at the step's end in s->f1. */
KERNEL mask leaves_single_range(state *s, mask not_finite) {
    if (!any(s->step.in_single) || !any(not_finite | has_underflow(s))) return NONE;
    s->now.double_attempts = SINGLE_RETRY_PERIOD - 1; /* The next one does not try single. */
    return ALL;
}
#else
#define iterate_in_single(s) ZERO
KERNEL mask leaves_single_range(state *s, mask not_finite) {
    (void)s, (void)not_finite;
    return NONE;
}
#endif

#endif
