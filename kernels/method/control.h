/* Error estimates and the choice of step size. Errors are squared, and 1 is the tolerance.
 *
 * Radau IIA's estimate is the collocation polynomial's defect at the step's start, filtered through
 * a Newton matrix (Hairer and Wanner II, section IV.8). A second pass through the filter tells its
 * stiff part from its slow part, which stand for errors of different sizes. Any other method is
 * guided: a Radau IIA step goes first, and the difference of the two is the method's error. Unlike
 * step doubling, that sees the stiff errors which a symmetric method does not damp. */
#ifndef BIRK_KERNELS_METHOD_CONTROL_H
#define BIRK_KERNELS_METHOD_CONTROL_H

#include "safeguards/growth.h"

KERNEL real given_atol(const state *s, int i) {
    return splat(s->work->atol[i] + SMALLEST_TOLERANCE);
}

KERNEL real tolerance_of(const state *s, int i, real size) {
    return madd(size, splat(s->work->rtol), ADAPTIVE ? (real)s->atol[i] : given_atol(s, i));
}

KERNEL real weight_of(const state *s, int i, real size) {
    real weight = rough_reciprocal(tolerance_of(s, i, size));
    return POLES ? smaller(weight * s->now.caution, splat(1.0 / SMALLEST_TOLERANCE)) : weight;
}

/* Newton's corrections are weighed by the step's start: the first guess may be wild. */
KERNEL void weigh_by_start(state *s) {
    EACH (i, STATES) s->weight[i] = weight_of(s, i, magnitude(s->y[i]));
}

/* Errors are weighed by its end. The start sets a floor, for a state that ends near zero. */
KERNEL void weigh_by_end(state *s) {
    EACH (i, STATES) {
        real size = larger(magnitude(end_value(s, i)), 0.25 * magnitude(s->y[i]));
        s->weight[i] = weight_of(s, i, size);
    }
}

INLINED real start_slope(state *s, int i) {
    real z[MAX_STAGES];
    gather_stages(FIRST, z, s->z, i);
    return combine(FIRST, EMPTY_SUM, FIRST->start_slope, z);
}

/* The filter is the first block: real for an odd number of stages, else complex. */
#define FILTER_BLOCKS block_parts(FIRST, 0)
#define FILTERED(i, part) s->w[(i)*FIRST->stages + (part)]

KERNEL real filtered_size(state *s, int i) {
    return larger(magnitude(FILTERED(i, 0)), magnitude(FILTERED(i, FILTER_BLOCKS - 1)));
}

INLINED void form_defect(state *s, vec f0) {
    EACH (i, STATES) {
        FILTERED(i, 0) = i < DIFFERENTIAL ? madd(s->step.h, f0[i], -start_slope(s, i)) : ZERO;
        if (FILTER_BLOCKS == 2) FILTERED(i, 1) = ZERO;
    }
}

/* Keeps the filtered defect, and readies it for a second pass that leaves only its slow part. */
KERNEL void form_second_defect(state *s, vec kept) {
    EACH (i, STATES) {
        real re = kept[i] = FILTERED(i, 0), im = FILTERED(i, FILTER_BLOCKS - 1);
        const double *shift = FIRST->shift, mass = i < DIFFERENTIAL;
        FILTERED(i, 0) =
            add_scaled(re * (mass * shift[0]), -mass * shift[1] * (FILTER_BLOCKS - 1), im);
        if (FILTER_BLOCKS == 2)
            FILTERED(i, 1) = madd(re, splat(mass * shift[1]), im * (mass * shift[0]));
    }
}

KERNEL void filter_defect(state *s, vec f0, vec kept) {
    BY_SCHEME(FIRST, form_defect(s, f0));
    solve_stage_matrices(s, FIRST, FILTER_BLOCKS);
    form_second_defect(s, kept);
    solve_stage_matrices(s, FIRST, FILTER_BLOCKS);
}

/* A stiff state's defect has two parts: this step's own, which grows as h^s, and the last step's
 * final one, which is s times as large for the same h. Returns this step's share. */
KERNEL real own_share(const state *s) {
    real ratio = s->step.h / s->now.last_h, power = ratio;
    UNROLLED for (int k = 1; k < FIRST->stages; k++) power *= ratio;
    return pick(s->now.fresh, ONE, smaller(power / (power + (double)FIRST->stages), ONE));
}

/* A stiff state's error at the step's end is s times its own part of the filtered defect. A slow
 * state's is of a much higher order than its defect, which is therefore given slack. */
KERNEL real estimated_error(state *s, vec kept, int i, real share) {
    real slow = FILTERED(i, 0), stiff = kept[i] - slow;
    return madd(magnitude(stiff), share * (FIRST->stages * STIFF_WEIGHT),
                magnitude(slow) * (1.0 / ESTIMATE_SLACK));
}

#define STATE_ERROR(i) s->result[i]

/* Of the watched states. */
KERNEL real growth_error(state *s) {
    max_norm size = empty_norm();
    EACH (i, DIFFERENTIAL) {
        real scaled =
            smaller(STATE_ERROR(i) * growth_weight(s, i, s->work->motion_share), splat(TOO_LONG));
        include(&size, pick(s->now.delicate, scaled * scaled, ZERO));
    }
    return norm_value(size);
}

/* No step mends what the states' rounding errors do, as to a velocity whose position has come to
 * rest. A guided method is spared them by an end to the watch. */
KERNEL void overlook_rounding(state *s, mask who) {
    EACH (i, STATES) {
        FILTERED(i, FILTER_BLOCKS - 1) = ZERO;
        FILTERED(i, 0) = magnitude(s->y[i]) * (i < DIFFERENTIAL ? GATHERED_NOISE : 0.0);
    }
    solve_stage_matrices(s, FIRST, FILTER_BLOCKS);
    EACH (i, DIFFERENTIAL) {
        const mask noise = who & (STATE_ERROR(i) < filtered_size(s, i));
        set(noise, &STATE_ERROR(i), ZERO);
        if (GUIDED) set(noise, &s->travel[i], magnitude(s->travel[i]));
    }
}

KERNEL real filtered_error(state *s) {
    max_norm size = empty_norm();
    EACH (i, STATES) {
        real scaled = STATE_ERROR(i) * s->weight[i];
        include(&size, scaled * scaled);
    }
    const real error = norm_value(size);
    s->now.delicate = is_delicate(s);
    if (!any(s->now.delicate)) return error;
    EACH (i, DIFFERENTIAL) watch_state(s, i);
    real growth = growth_error(s);
    if (LINEAR != LINEAR_LIBRARY && any(growth > error)) {
        overlook_rounding(s, growth > error);
        growth = growth_error(s);
    }
    return pick(growth > error, growth, error);
}

/* The filter lets a stiff state take steps that its interpolant cannot follow. The jump in slope
 * from the last step shows that error; after a restart, the polynomial's last term bounds it. */
INLINED real interpolant_defect(state *s, vec slope, vec kept, vec fit, int i, real share) {
    const double last_term = 1.0 / (double)(1LL << 2 * (DEGREE - 1));
    real jump = madd(s->step.h, slope[i], -start_slope(s, i)), slow = kept[i] * FIRST->shift[0];
    real defect = madd(jump - slow, share, slow) * FIRST->defect_to_interpolation;
    return pick(s->now.fresh, fit[i * DEGREE + DEGREE - 1] * last_term, defect);
}

INLINED real interpolation_error(state *s, real share) {
    max_norm size = empty_norm();
    EACH (i, STATES) {
        real scaled = interpolant_defect(s, s->slope, s->f1, s->fit, i, share) * s->weight[i];
        include(&size, scaled * scaled);
    }
    return norm_value(size);
}

KERNEL void reject_as_too_long(state *s, mask who) {
    set(who, &s->step.error, larger(splat(TOO_LONG), s->step.error));
}

/* The first scheme's stages are solved, and with adaptive steps its defect is filtered. */
KERNEL void judge_first_scheme(state *s) {
    const real share = ADAPTIVE ? own_share(s) : ONE;
    EACH (i, ADAPTIVE * STATES) STATE_ERROR(i) = estimated_error(s, s->f1, i, share);
    BY_SCHEME(FIRST, fit_interpolant(s));
    if (!ADAPTIVE) return;
    weigh_by_end(s);
    if (LINEAR != LINEAR_SPARSE) keep_at_rest(s);
    s->step.error = filtered_error(s);
    if (INTERPOLATING)
        BY_SCHEME(FIRST, s->step.error = larger(interpolation_error(s, share), s->step.error));
    reject_as_too_long(s, outruns_growth(s));
    if (GUIDED) {
        guess_stages(s, SECOND, s->fit, s->step.converged, ZERO, ONE);
        level_guess(s, SECOND, s->now.delicate);
        begin_iteration(s, s->step.converged);
    }
}

/* The guided method's increment takes the place of the guide's. */
KERNEL void judge_second_scheme(state *s) {
    max_norm size = empty_norm();
    EACH (i, STATES) {
        real own = fit_coefficient(s, SECOND, i, 0);
        real weight = s->weight[i];
        if (i < DIFFERENTIAL)
            set(growth_weight(s, i, s->work->motion_share) > weight, &weight,
                growth_weight(s, i, s->work->rtol));
        real scaled = smaller(splat(TOO_LONG), magnitude(own - s->fit[i * DEGREE]) * weight);
        include(&size, scaled * scaled);
        s->fit[i * DEGREE] = own;
    }
    s->step.error = larger(s->step.error, norm_value(size));
    if (LINEAR != LINEAR_SPARSE) keep_at_rest(s);
}

/* The time in which the fastest state changes by its own size, shortened as the tolerance asks. */
KERNEL real first_step(state *s) {
    real span = magnitude(s->now.t1 - s->now.t0), rate = ZERO;
    EACH (i, DIFFERENTIAL)
        rate = larger(magnitude(s->f0[i]) / tolerance_of(s, i, magnitude(s->y[i])), rate);
    rate = team_largest(rate);
    real share = rough_exp2(rough_log2(splat(s->work->rtol)) * (1.0 / (FIRST->stages + 1)));
    real h = larger(share / (rate * s->work->rtol), splat(SMALLEST_TOLERANCE));
    const double most = ROOTS        ? FIRST_STEP_GUARDED
                        : AUTONOMOUS ? FIRST_STEP_AUTONOMOUS
                                     : FIRST_STEP_FORCED;
    mask pulsed = PULSES == PULSES_BY_TIME ? ALL : AUTONOMOUS ? NONE : rate == 0.0;
    return smaller(h, span * pick(pulsed, splat(FIRST_STEP_PULSED), splat(most)));
}

/* What starts at a switch may be far shorter than the steps before it. */
KERNEL void choose_restart_step(state *s, mask who) {
    progress *now = &s->now;
    real fresh = first_step(s), old = magnitude(now->h);
    real length = pick(now->starting, pick(old > 0.0, old, fresh),
                       PULSES || RECORDS ? smaller(fresh, old) : old);
    set(who, &now->h, direction(s) * length);
}

/* Gustafsson's predictive controller, in logarithms. A step's `level` is the log2 of the step size
 * that would have met the tolerance; if it fell since the last step, it is taken to fall again. */
KERNEL void choose_next_step(state *s, mask accepted) {
    progress *now = &s->now;
    const attempt *step = &s->step;
    real room = rough_log2(step->error) * (-0.5 / (FIRST->stages + 1));
    real level = rough_log2(step->h) + smaller(room, splat(STEP_MOST_GROWTH + 1));
    real rise = pick(accepted & ~now->fresh, level - now->last_level, ZERO);
    real trend = smaller(rise, rise * -STEP_DISTRUST);
    real most = pick(now->misses > 0.0, ZERO, splat(STEP_MOST_GROWTH));
    real by_newton = madd(step->round, splat(-STEP_LOSS_PER_ROUND), splat(STEP_NEWTON_GROWTH));
    set(step->round > STEP_EASY_ROUNDS, &most, smaller(by_newton, most));
    real change = clamp(room + trend + STEP_SAFETY, splat(STEP_MOST_SHRINKING), most);
    mask judged = step->converged & ~step->not_finite;
    set(~judged, &change, splat(STEP_AFTER_NEWTON_FAILURE));
    /* An error that does not fall with the step, like a stiff transient's, needs a deep cut. */
    set(~accepted & (now->misses > 1.0), &change, splat(STEP_MOST_SHRINKING));
    real next = step->h * rough_exp2(change);
    /* A step that was cut short to land on a record says nothing against the planned one. */
    if (RECORDS)
        set(accepted & (step->t_end == now->due) & (change >= 0.0), &next, larger(now->h, next));
    set(step->taking, &now->h, next);
    set(accepted, &now->last_level, level);
    set(accepted, &now->last_h, step->h);
    now->guessing = (now->guessing & ~step->taking) | (step->taking & judged);
    now->fit_h = step->h;
    now->fit_anchor = one_if(accepted);
}

#endif
