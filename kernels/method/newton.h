/* Simplified Newton iteration for the stage increments (Hairer and Wanner, Solving Ordinary
 * Differential Equations II, section IV.8).
 *
 * The residual is formed from Z itself and only the correction passes through the eigenvector
 * basis, so that basis's condition number does not limit the accuracy. A lane that has stopped
 * iterating keeps its Z while the others go on. */
#ifndef BIRK_KERNELS_METHOD_NEWTON_H
#define BIRK_KERNELS_METHOD_NEWTON_H

#include "linear/linear.h"
#include "tuning.h"

KERNEL void evaluate_stage(state *s, const scheme *m, int j) {
    model_rhs(s, go_to_stage(s, m, j), s->point, s->result);
    EACH (i, STATES) s->w[i * m->stages + j] = s->result[i];
}

/* start + row . x, over a scheme's stages. Only a compiler gains by looking for zeros. */
INLINED real combine(const scheme *m, real start, const double *row, const real *x) {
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

INLINED void residual_of_rates(state *s, const scheme *m, int i, const real *f) {
    real z[MAX_STAGES], r[MAX_STAGES];
    gather_stages(m, z, s->z, i);
    EACH_STAGE (j, m) {
        if (m->kind == SCHEME_COUPLED) {
            r[j] = madd(s->step.h,
                        combine(m, add_scaled(EMPTY_SUM, m->a0[j], s->f0[i]), m->a[j], f), -z[j]);
        } else {
            real needed = i < DIFFERENTIAL ? combine(m, EMPTY_SUM, m->a[j], z) : ZERO;
            r[j] = madd(s->step.h, add_scaled(f[j], m->a0[j], s->f0[i]), -needed);
        }
    }
    EACH_STAGE (j, m)
        s->w[i * m->stages + j] =
            m->kind == SCHEME_COUPLED ? r[j] : combine(m, EMPTY_SUM, m->to_blocks[j], r);
}

INLINED void state_residual(state *s, const scheme *m, int i) {
    real f[MAX_STAGES];
    gather_stages(m, f, s->w, i);
    residual_of_rates(s, m, i, f);
}

KERNEL void evaluate_stages(state *s, const scheme *m) {
#if defined(IN_TEAM)
    EACH (k, (STATES + 1) * m->stages)
        s->point[k] = k < STATES * m->stages ? s->y[k / m->stages] + s->z[k]
                                             : stage_time(s, m, k - STATES * m->stages);
    copies_of_rhs(s, m->stages, s->point, s->w);
#elif defined(SMALL)
    EACH_STAGE (j, m) evaluate_stage(s, m, j);
#else
    ROLLED for (int j = 0; j < m->stages; j++) evaluate_stage(s, m, j);
#endif
}

KERNEL void form_residual(state *s, const scheme *m) {
    evaluate_stages(s, m);
    BY_SCHEME(m, EACH (i, STATES) state_residual(s, m, i));
}

INLINED void state_correction(state *s, const scheme *m, int i, real *correction) {
    real solved[MAX_STAGES];
    gather_stages(m, solved, s->w, i);
    EACH_STAGE (j, m)
        correction[j] = m->kind == SCHEME_COUPLED
                            ? solved[j]
                            : combine(m, EMPTY_SUM, m->from_blocks[j], solved);
}

/* Returns the square of its weighted size. */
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
 * as soon as a shorter step looks cheaper. Norms and rates are squared. */
INLINED void judge_iteration(state *s, const scheme *m, real now, double part) {
    attempt *step = &s->step;
    const double goal = part * part * m->stages;
    real before = step->correction;
    mask later = step->round > 1.0, finite = is_finite(now);
    mask contracting = now < NEWTON_SLOWEST_RATE * NEWTON_SLOWEST_RATE * before;
    mask near =
        (now * now < goal * before) & (now * (NEWTON_FASTEST_RATE * NEWTON_FASTEST_RATE) < goal);
    mask done = (now < goal) | (later & contracting & near);
    if (AFFINE) done |= now * (AFFINE_RATE * AFFINE_RATE) < goal;
    mask hopeless = ~finite | (later & ~contracting) | (step->round >= NEWTON_MOST_ROUNDS);
    step->converged |= step->iterating & done;
    step->not_finite |= step->iterating & ~finite;
    step->iterating &= ~(done | hopeless);
    step->correction = now;
}

INLINED void update_to_tolerance(state *s, const scheme *m) {
    max_norm size = empty_norm();
    EACH (i, STATES) include(&size, correct_state(s, m, i));
    judge_iteration(s, m, norm_value(size), NEWTON_GOAL);
}

/* Leaves the corrections in s->w and returns their squared size relative to the stages. */
KERNEL real relative_correction(state *s, const scheme *m) {
    vec sizes = s->result;
    real largest = ZERO;
    EACH (i, STATES) {
        real correction[MAX_STAGES];
        state_correction(s, m, i, correction);
        sizes[i] = magnitude(s->y[i]);
        EACH_STAGE (j, m) {
            s->w[i * m->stages + j] = correction[j];
            sizes[i] = larger(magnitude(s->y[i] + s->z[i * m->stages + j]), sizes[i]);
        }
        largest = larger(sizes[i], largest);
    }
    largest = team_largest(largest);
    max_norm size = empty_norm();
    EACH (i, STATES) {
        real weight = 1.0 / (sizes[i] +
                             madd(largest, splat(FIXED_NEGLIGIBLE_STATE), splat(s->work->atol[i])));
        EACH_STAGE (j, m) {
            real scaled = s->w[i * m->stages + j] * weight;
            include(&size, scaled * scaled);
        }
    }
    return norm_value(size);
}

/* Fixed steps: go on to rounding level. A lane that slows down stops with its best Z, and its next
 * attempt goes on from there with a new Jacobian. */
KERNEL void update_to_rounding(state *s, const scheme *m) {
    attempt *step = &s->step;
    real now = relative_correction(s, m), before = step->correction;
    mask later = step->round > 1.0, finite = is_finite(now);
    mask helps = step->iterating & finite & (~later | (now < before));
    EACH (i, STATES) {
        EACH_STAGE (j, m)
            set(helps, &s->z[i * m->stages + j], s->z[i * m->stages + j] + s->w[i * m->stages + j]);
    }
    mask slow = later & (now > FIXED_SLOW_RATE * FIXED_SLOW_RATE * before);
    mask stagnant = (now > 0.5 * before) | (s->now.misses >= FIXED_NOISY_MISSES);
    mask noise = slow & stagnant & (now < FIXED_NOISE * FIXED_NOISE);
    mask done = (now < 4 * EPSILON * EPSILON) | noise;
    step->converged |= step->iterating & done;
    step->not_finite |= step->iterating & ~finite;
    step->iterating &= ~(done | slow | ~finite | (step->round >= FIXED_MOST_ROUNDS));
    step->correction = now;
}

KERNEL void apply_correction(state *s, const scheme *m) {
    s->step.round += one_if(s->step.iterating);
    s->now.iterations += one_if(s->step.iterating);
    if (ADAPTIVE)
        BY_SCHEME(m, update_to_tolerance(s, m));
    else
        update_to_rounding(s, m);
    if (ALGEBRAIC) s->step.iterating &= ~s->now.settling;
}

KERNEL void newton_iteration(state *s, const scheme *m) {
    form_residual(s, m);
    solve_stage_matrices(s, m, m->stages);
    apply_correction(s, m);
}

/* An explicit method needs no iteration: each stage follows from those before it. */
KERNEL void explicit_stages(state *s, const scheme *m) {
    EACH_STAGE (j, m) {
        EACH (i, STATES) {
            real slope = add_scaled(EMPTY_SUM, m->a0[j], s->f0[i]);
            UNROLLED for (int k = 0; k < j; k++) slope =
                add_scaled(slope, m->a[j][k], s->w[i * m->stages + k]);
            s->z[i * m->stages + j] = s->step.h * slope;
        }
        evaluate_stage(s, m, j);
    }
    s->step.converged = s->step.iterating;
    s->step.iterating = NONE;
}

KERNEL void begin_iteration(state *s, mask who) {
    s->step.iterating = who;
    s->step.converged = NONE;
    s->step.round = ZERO;
    s->step.correction = ZERO;
}

#endif
