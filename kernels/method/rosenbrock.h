/* The stiffly accurate Rosenbrock methods (Hairer and Wanner II, sections IV.7 and VI.4); see
 * "Rosenbrock methods" in docs/mathematics.md.
 *
 * With J and f_t taken at the step's start, and E = mu M - h J, stage j is one linear solve:
 *     E k_j = h f(t + c_j h, y + sum_l a_jl k_l) + M sum_l coupling_jl k_l + h^2 d_j f_t.
 * The last stage's argument is the embedded solution. Adding the last k gives the method's own, so
 * that k estimates the error. Nothing makes up for an error in J or f_t, which must be exact. */
#ifndef BIRK_KERNELS_METHOD_ROSENBROCK_H
#define BIRK_KERNELS_METHOD_ROSENBROCK_H

#include "linear/linear.h"
#include "method/tolerance.h"

#define RODAS (&FIRST->rosenbrock)
#define ARGUMENT(i) s->dense[(i)*DEGREE] /* less y; it ends as the increment */
#define SOLVED(j, i) s->solved_stages[(i)*ROSENBROCK_STAGES + (j)]

/* start + row . k_i, over the first `stages` stages. */
INLINED real add_stages(state *s, real start, const double *row, int stages, int i) {
    ALWAYS_UNROLLED for (int l = 0; l < MAX_ROSENBROCK_STAGES; l++) {
        if (l < stages) start = madd(splat(row[l]), SOLVED(l, i), start);
    }
    return start;
}

/* Adds the terms in f and f_t to s->linear, and solves for k_j there. */
KERNEL void solve_stage(state *s, int j, vec f) {
    const real forcing = s->step.h * RODAS->d[j];
    EACH (i, STATES) {
        const real rate = AUTONOMOUS ? f[i] : madd(forcing, s->time_partial[i], f[i]);
        s->linear[i] = madd(s->step.h, rate, s->linear[i]);
    }
    solve_newton_matrices(s, FIRST, 1);
}

/* Keeps k_(j-1), and forms stage j's two sums over the earlier stages. */
INLINED void sum_earlier_stages(state *s, int j) {
    EACH (i, STATES) {
        SOLVED(j - 1, i) = s->linear[i];
        ARGUMENT(i) = j < RODAS->rows ? add_stages(s, EMPTY_SUM, RODAS->a[j], j, i)
                                      : ARGUMENT(i) + SOLVED(j - 1, i);
        s->point[i] = s->y[i] + ARGUMENT(i);
        s->linear[i] = i < DIFFERENTIAL ? add_stages(s, EMPTY_SUM, RODAS->coupling[j], j, i) : ZERO;
    }
}

KERNEL void evaluate_and_solve_stage(state *s, int j) {
    model_rhs(s, node_time(s, RODAS->c[j]), s->point, s->trial_f);
    solve_stage(s, j, s->trial_f);
}

/* A large system has one copy of f and the solve, but the sums are always unrolled. */
KERNEL void solve_later_stages(state *s) {
#ifdef SMALL
    UNROLLED for (int j = 1; j < ROSENBROCK_STAGES; j++) {
        sum_earlier_stages(s, j);
        evaluate_and_solve_stage(s, j);
    }
#else
    ROLLED for (int j = 1; j < ROSENBROCK_STAGES; j++) {
        ALWAYS_UNROLLED for (int known = 1; known < MAX_ROSENBROCK_STAGES; known++) {
            if (known == j) sum_earlier_stages(s, known);
        }
        evaluate_and_solve_stage(s, j);
    }
#endif
}

/* Like J's entries, one of f_t that is not finite counts as 0: sqrt(t) has no slope at the start.
 */
KERNEL void evaluate_time_partial(state *s) {
    model_time_partial(s, s->now.t, s->y, s->time_partial);
    EACH (i, STATES)
        s->time_partial[i] = pick(is_finite(s->time_partial[i]), s->time_partial[i], ZERO);
}

/* The first stage of a very short step is a Newton step on the algebraic equations, and that is all
 * that an initialising lane wants. Such a lane has no f0 yet. */
KERNEL void solve_first_stage(state *s) {
    if (any(is_initialising(s))) {
        model_rhs(s, s->now.t, s->y, s->trial_f);
        copy_where(is_initialising(s), s->f0, s->trial_f, STATES);
    }
    EACH (i, STATES) s->linear[i] = ZERO;
    solve_stage(s, 0, s->f0);
}

/* With the last k in s->linear. Returns the lanes whose increment is finite.
 *
 * The last k vanishes for a mode that the step skips, even one that should have grown. The last
 * term of the dense output does not, so the error is the larger of the two. */
INLINED mask combine_stages(state *s) {
    real probe = ZERO;
    EACH (i, STATES) {
        const real last = SOLVED(ROSENBROCK_STAGES - 1, i) = s->linear[i];
        const real whole = ARGUMENT(i) + last;
        s->dense[i * DEGREE] = ALGEBRAIC ? pick(is_initialising(s), SOLVED(0, i), whole) : whole;
        UNROLLED for (int k = 1; k < DEGREE; k++) s->dense[i * DEGREE + k] =
            add_stages(s, EMPTY_SUM, FIRST->dense[k], ROSENBROCK_STAGES, i);
        s->error[i] = larger(magnitude(last),
                             magnitude(s->dense[(i + 1) * DEGREE - 1]) * ROSENBROCK_LAST_TERM);
        probe = madd(increment(s, i), ZERO, probe);
    }
    return ~team_any(~is_finite(probe));
}

/* Next to the edge of f's domain, some stage may leave it however short the step is, as in a tank
 * that runs dry. Such a lane is offered the step mu k_1 of order 1, if the whole of that is within
 * the tolerance. Returns those that take it. */
KERNEL mask fall_back_to_first_stage(state *s, mask who) {
    mask far = NONE;
    if (!ADAPTIVE || !any(who)) return NONE;
    EACH (i, STATES) {
        const real move = SOLVED(0, i) * FIRST->eigenvalue[0];
        far |= unless(magnitude(move) <= tolerance_of(s, i, magnitude(s->y[i])));
        UNROLLED for (int k = 0; k < DEGREE; k++)
            set(who, &s->dense[i * DEGREE + k], k ? ZERO : move);
        set(who, &s->error[i], magnitude(move));
    }
    return who & ~team_any(far);
}

/* The dense output u is tested by its defect at one more point. For a stiff or an algebraic state,
 *     E^-1 (h f(u) - M u')
 * is Newton's step from u back to the solution. Where f is not defined at u, it says nothing. */
INLINED void estimate_dense_errors(state *s) {
    const real theta = splat(ROSENBROCK_PROBE);
    EACH (i, STATES) {
        s->point[i] = s->y[i] + increment_at(s, s->dense, i, theta);
        s->linear[i] = i < DIFFERENTIAL ? -derivatives_at(s, s->dense, i, theta).first : ZERO;
    }
    model_rhs(s, node_time(s, ROSENBROCK_PROBE), s->point, s->trial_f);
    EACH (i, STATES) s->linear[i] = madd(s->step.h, s->trial_f[i], s->linear[i]);
    solve_newton_matrices(s, FIRST, 1);
    EACH (i, STATES)
        s->dense_error[i] =
            pick(is_finite(s->linear[i]), magnitude(s->linear[i]) * ROSENBROCK_PROBE_WEIGHT, ZERO);
}

/* The scheme's one stage, at which the linear layer takes J, is the step's start. */
KERNEL void propose_rosenbrock_step(state *s) {
    attempt *step = &s->step;
    EACH (i, STATES) s->z[i] = ZERO;
    step->bad_pivot = NONE;
    step->iterating = is_live(s);
    step->round = ZERO;
    factor_newton_matrices(s, FIRST);
    count_if(step->bad_pivot, &s->now.bad_pivots);
    if (!AUTONOMOUS) evaluate_time_partial(s);
    solve_first_stage(s);
    solve_later_stages(s);
    mask finite;
    BY_SCHEME(FIRST, finite = combine_stages(s));
    step->not_finite = step->iterating & ~finite;
    step->converged = (step->iterating & finite) | fall_back_to_first_stage(s, step->not_finite);
    if (INTERPOLATING) BY_SCHEME(FIRST, estimate_dense_errors(s));
}

#endif
