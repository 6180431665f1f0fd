/* The simplified Newton iteration for the stage increments Z (Hairer and Wanner, Solving Ordinary
 * Differential Equations II, section IV.8); see "Newton's iteration" in docs/mathematics.md.
 *
 * With a = T L T^-1 the inverse of A, and F = f at the stages y + Z, a round is
 *     R = h (F + a0 f0) - a M Z,    (L M - h J) V = T^-1 R,    Z += T V.
 * The residual R is formed from Z itself and only the correction passes through T, so the condition
 * number of T does not limit the accuracy. A lane that has stopped iterating keeps its Z while the
 * others go on. */
#ifndef BIRK_KERNELS_METHOD_NEWTON_H
#define BIRK_KERNELS_METHOD_NEWTON_H

#include "method/mixed_precision.h"
#include "method/tolerance.h"

/* Puts row i of T^-1 R into s->linear, given that row of F. */
INLINED void residual_of_rates(state *s, const scheme *m, int i, const real *f) {
    real r[MAX_STAGES];
    residual_row(s, m, i, f, r);
    EACH_STAGE (j, m)
        s->linear[i * m->stages + j] =
            m->kind == SCHEME_COUPLED ? r[j] : combine(m, EMPTY_SUM, m->to_blocks[j], r);
}

INLINED void transform_residual(state *s, const scheme *m) {
    EACH (i, STATES) {
        real f[MAX_STAGES];
        gather_stages(m, f, s->stage_f, i);
        residual_of_rates(s, m, i, f);
    }
}

/* Row i of T V. */
INLINED void state_correction(state *s, const scheme *m, int i, real *correction) {
    real solved[MAX_STAGES];
    gather_stages(m, solved, s->linear, i);
    EACH_STAGE (j, m)
        correction[j] = m->kind == SCHEME_COUPLED
                            ? solved[j]
                            : combine(m, EMPTY_SUM, m->from_blocks[j], solved);
}

/* Corrects row i of Z, and returns the correction's weighted sum of squares. */
INLINED real correct_state(state *s, const scheme *m, int i) {
    real correction[MAX_STAGES], square = EMPTY_SUM;
    const real weight = s->weight[i];
    state_correction(s, m, i, correction);
    EACH_STAGE (j, m) {
        real scaled = correction[j] * weight;
        square = madd(scaled, scaled, square);
        set(s->step.iterating, &s->z[i * m->stages + j], s->z[i * m->stages + j] + correction[j]);
    }
    return square;
}

/* Adaptive steps: stop once the error that is left is a small part of the tolerance, and give up
 * as soon as a shorter step looks cheaper. With the rate Theta = |dZ| / |last dZ|, what is left is
 * taken to be Theta |dZ|. Norms and rates are squared here. */
INLINED void judge_iteration(state *s, attempt *step, const scheme *m, real norm, double part) {
    const double goal = part * part * m->stages;
    const rough size = norm, last = step->correction;
    mask later = step->round > 1.0, finite = is_finite(norm);
    mask contracting = size < ROUGH(NEWTON_SLOWEST_RATE * NEWTON_SLOWEST_RATE) * last;
    mask near = (size * size < ROUGH(goal) * last) &
                (size * ROUGH(NEWTON_FASTEST_RATE * NEWTON_FASTEST_RATE) < ROUGH(goal));
    mask done = (size < ROUGH(goal)) | (later & contracting & near);
    if (AFFINE) done |= size * ROUGH(AFFINE_RATE * AFFINE_RATE) < ROUGH(goal);
    mask hopeless = ~finite | (later & ~contracting) | (step->round >= NEWTON_MOST_ROUNDS);
    step->converged |= step->iterating & done;
    step->not_finite |= step->iterating & ~finite;
    step->iterating &= ~(done | hopeless);
    step->correction = size;
}

INLINED real correct_states(state *s, const scheme *m) {
    max_norm norm = empty_norm();
    EACH (i, STATES) include(&norm, correct_state(s, m, i));
    return norm_value(norm);
}

/* Leaves the corrections in s->linear and returns their squared size relative to the stages. */
KERNEL real relative_correction(state *s, const scheme *m) {
    vec sizes = s->stage_sizes;
    real largest = ZERO;
    EACH (i, STATES) {
        real correction[MAX_STAGES];
        state_correction(s, m, i, correction);
        sizes[i] = magnitude(s->y[i]);
        EACH_STAGE (j, m) {
            s->linear[i * m->stages + j] = correction[j];
            sizes[i] = larger(magnitude(s->y[i] + s->z[i * m->stages + j]), sizes[i]);
        }
        largest = larger(sizes[i], largest);
    }
    largest = team_largest(largest);
    max_norm norm = empty_norm();
    EACH (i, STATES) {
        real weight = 1.0 / (sizes[i] +
                             madd(largest, splat(FIXED_NEGLIGIBLE_STATE), splat(s->work->atol[i])));
        EACH_STAGE (j, m) {
            real scaled = s->linear[i * m->stages + j] * weight;
            include(&norm, scaled * scaled);
        }
    }
    return norm_value(norm);
}

/* Fixed steps: go on to rounding level. A lane that slows down stops with its best Z, and its next
 * attempt goes on from there with a new Jacobian. */
KERNEL void update_to_rounding(state *s, const scheme *m, real size) {
    attempt *step = &s->step;
    const real last = step->correction;
    mask later = step->round > 1.0, finite = is_finite(size);
    mask helps = step->iterating & finite & (~later | (size < last));
    EACH (i, STATES) {
        EACH_STAGE (j, m)
            set(helps, &s->z[i * m->stages + j],
                s->z[i * m->stages + j] + s->linear[i * m->stages + j]);
    }
    mask slow = later & (size > FIXED_SLOW_RATE * FIXED_SLOW_RATE * last);
    mask stagnant = (size > 0.5 * last) | (s->now.misses >= FIXED_NOISY_MISSES);
    mask noise = slow & stagnant & (size < FIXED_NOISE * FIXED_NOISE);
    mask done = (size < 4 * EPSILON * EPSILON) | noise;
    step->converged |= step->iterating & done;
    step->not_finite |= step->iterating & ~finite;
    step->iterating &= ~(done | slow | ~finite | (step->round >= FIXED_MOST_ROUNDS));
    step->correction = size;
}

/* From V in s->linear. Returns the correction's squared norm. Only adaptive steps apply it here. */
KERNEL real take_correction(state *s, const scheme *m) {
    if (!ADAPTIVE) return relative_correction(s, m);
    real size;
    BY_SCHEME(m, size = correct_states(s, m));
    return size;
}

/* One round, from F. Returns the correction's squared norm. */
KERNEL real iterate(state *s, const scheme *m) {
    if (is_single(s)) return iterate_in_single(s);
    BY_SCHEME(m, transform_residual(s, m));
    solve_newton_matrices(s, m, m->stages);
    return take_correction(s, m);
}

KERNEL void end_round(state *s, const scheme *m, real size) {
    count_if(s->step.iterating, &s->step.round);
    count_if(s->step.iterating, &s->now.iterations);
    if (ADAPTIVE)
        judge_iteration(s, &s->step, m, size, NEWTON_GOAL);
    else
        update_to_rounding(s, m, size);
    s->step.iterating &= ~is_initialising(s);
}

/* An explicit method needs no iteration: each stage follows from those before it. */
KERNEL void explicit_stages(state *s, const scheme *m) {
    EACH_STAGE (j, m) {
        EACH (i, STATES) {
            real slope = add_scaled(EMPTY_SUM, m->a0[j], s->f0[i]);
            UNROLLED for (int k = 0; k < j; k++) slope =
                add_scaled(slope, m->a[j][k], s->stage_f[i * m->stages + k]);
            s->z[i * m->stages + j] = s->step.h * slope;
        }
        evaluate_stage(s, m, j);
    }
    s->step.converged = s->step.iterating;
    s->step.iterating = NONE;
}

KERNEL void begin_iteration(attempt *step, mask who) {
    step->iterating = who;
    step->converged = NONE;
    step->round = ZERO;
    step->correction = ZERO;
}

/* With the Newton matrices factored. */
KERNEL void solve_stages(state *s, const scheme *m) {
    if (m->kind == SCHEME_EXPLICIT) explicit_stages(s, m);
    while (any(s->step.iterating)) {
        evaluate_stages(s, m);
        end_round(s, m, iterate(s, m));
    }
}

#endif
