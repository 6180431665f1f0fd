/* The tangents over a step that the states have passed.
 *
 * Their stage equations are linear, with the exact derivatives of f at each stage. They are solved
 * like the states' own, with the same factors, and their errors count alike. All of it takes place
 * in s->z and s->w, which the states no longer need.
 *
 * The derivatives are two sparse matrices, each with a row for every state and then every cut. One
 * multiplies the tangents of the states and cuts, and the other the rest of a tangent. The job's
 * table has where each row starts, and then the entries' columns. */
#ifndef BIRK_KERNELS_TANGENT_STEP_H
#define BIRK_KERNELS_TANGENT_STEP_H

#include "tangents.h"

#define PARTIAL_COLUMNS (s->work->partial_table + 2LL * TANGENT_ROWS + 1)
#define EACH_ENTRY(entry, row)                                                                    \
    ROLLED for (int entry = s->work->partial_table[row], end = s->work->partial_table[(row) + 1]; \
                entry < end; entry++)

#define GUESS_STEP s->tangent_guess[0]
#define GUESS_ANCHOR s->tangent_guess[1]

/* Marks a partial derivative that is not finite, like that of sqrt at 0. It is as good as 0, which
 * is right for as long as it multiplies 0. */
#define UNDEFINED_PARTIAL 1.2345e-300

/* At the attempt's stages, with their dips below 0 levelled; or else all at the present state.
 * Returns the lanes with undefined ones. */
SHARED mask evaluate_partials(state *s, int at_stages) {
    if (!at_stages) load_state(s);
    ROLLED for (long long j = 0; j < FIRST->stages; j++) {
        const real t = at_stages ? go_to_stage(s, FIRST, (int)j) : s->now.t;
        EACH (i, at_stages * STATES)
            set((s->y[i] >= 0.0) & (s->point[i] * s->weight[i] > -1.0), &s->point[i],
                larger(ZERO, s->point[i]));
        model_partials(s, t, s->point, s->partials + j * PARTIALS);
    }
    const mask undefined = ~all_finite(s->partials, PARTIALS * FIRST->stages);
    EACH (k, any(undefined) * PARTIALS * FIRST->stages)
        set(~is_finite(s->partials[k]), &s->partials[k], splat(UNDEFINED_PARTIAL));
    return undefined;
}

/* Adds a row times x, for all stages. x has each of them, or else one value for all. */
INLINED void add_row(state *s, real *sums, int row, vec x, int has_stages) {
    const int *columns = PARTIAL_COLUMNS;
    EACH_ENTRY (entry, row) {
        EACH_STAGE (j, FIRST)
            sums[j] =
                madd(s->partials[j * PARTIALS + entry],
                     x[has_stages ? columns[entry] * FIRST->stages + j : columns[entry]], sums[j]);
    }
}

INLINED void form_forcing(state *s, vec tangent) {
    EACH (row, TANGENT_ROWS) {
        real sums[MAX_STAGES];
        EACH_STAGE (j, FIRST) sums[j] = ZERO;
        add_row(s, sums, TANGENT_ROWS + row, tangent, 0);
        EACH_STAGE (j, FIRST) s->forcing[row * FIRST->stages + j] = sums[j];
    }
}

INLINED void evaluate_row(state *s, int row, vec to) {
    real sums[MAX_STAGES];
    gather_stages(FIRST, sums, s->forcing, row);
    add_row(s, sums, row, s->tangent_stages, 1);
    EACH_STAGE (j, FIRST) to[row * FIRST->stages + j] = sums[j];
}

/* The tangent's rates at the stages s->z, into s->w. */
INLINED void evaluate_tangent(state *s, vec tangent) {
    EACH (i, STATES) {
        EACH_STAGE (j, FIRST)
            s->tangent_stages[i * FIRST->stages + j] = tangent[i] + s->z[i * FIRST->stages + j];
    }
    EACH (k, CUTS) evaluate_row(s, STATES + k, s->tangent_stages);
    EACH (i, STATES) evaluate_row(s, i, s->w);
}

KERNEL real tangent_increment(state *s, int i) { return s->z[(i + 1) * FIRST->stages - 1]; }

/* Of a sensitivity's atol: per unit of the input, or per its own size if that is larger. */
KERNEL real tangent_unit(state *s, vec tangent) {
    (void)s;
    return rough_reciprocal(larger(magnitude(tangent[TANGENT_INPUT]), ONE));
}

/* `reach` is the largest relative change of a state, for a unit of the input. */
KERNEL void weigh_tangent(state *s, vec tangent) {
    const real own = magnitude(tangent[TANGENT_INPUT]), unit = tangent_unit(s, tangent);
    real reach = ZERO;
    EACH (i, STATES) {
        s->tangent_weight[i] =
            larger(magnitude(tangent[i] + tangent_increment(s, i)), 0.25 * magnitude(tangent[i]));
        reach = larger(s->tangent_weight[i] * s->weight[i], reach);
    }
    reach = smaller(team_largest(reach) * s->work->rtol, pick(own > 0.0, 1.0 / own, ONE));
    EACH (i, STATES) {
        const real size = magnitude(s->y[i]);
        const real least =
            madd(unit, madd(size, splat(TANGENT_NOISE), s->atol[i]),
                 madd(TANGENT_FLOOR * reach, tolerance_of(s, i, size), splat(SMALLEST_TOLERANCE)));
        s->tangent_weight[i] =
            rough_reciprocal(madd(s->tangent_weight[i], splat(s->work->rtol), least));
    }
}

INLINED void form_tangent_residual(state *s, vec tangent) {
    evaluate_tangent(s, tangent);
    EACH (i, STATES) state_residual(s, FIRST, i);
}

INLINED void correct_tangent(state *s) {
    max_norm size = empty_norm();
    EACH (i, STATES) include(&size, correct_state(s, FIRST, i, s->tangent_weight[i]));
    judge_iteration(s, FIRST, norm_value(size), TANGENT_GOAL);
}

/* From the guess in s->z. Returns the lanes in which it converges. */
SHARED mask solve_tangent(state *s, const mask who, vec tangent) {
    const attempt own = s->step;
    BY_SCHEME(FIRST, form_forcing(s, tangent));
    weigh_tangent(s, tangent);
    begin_iteration(s, who);
    ROLLED for (int round = 0; any(s->step.iterating); round++) {
        s->step.round += one_if(s->step.iterating);
        BY_SCHEME(FIRST, form_tangent_residual(s, tangent));
        solve_stage_matrices(s, FIRST, FIRST->stages);
        BY_SCHEME(FIRST, correct_tangent(s));
        if (round == 0) weigh_tangent(s, tangent);
    }
    const mask converged = s->step.converged;
    s->step = own;
    return converged;
}

/* For a tangent that has just been solved. */
KERNEL mask uses_undefined(state *s, mask who, vec tangent) {
    mask used = NONE;
    if (!any(who)) return NONE;
    EACH (row, 2 * TANGENT_ROWS) {
        EACH_ENTRY (entry, row) {
            const int column = PARTIAL_COLUMNS[entry];
            EACH_STAGE (j, FIRST)
                used |=
                    (s->partials[j * PARTIALS + entry] == UNDEFINED_PARTIAL) &
                    (magnitude(row < TANGENT_ROWS ? s->tangent_stages[column * FIRST->stages + j]
                                                  : tangent[column]) > 0.0);
        }
    }
    return who & team_any(used);
}

INLINED void fit_tangent(state *s, mask who, vec fit) {
    EACH (i, STATES) {
        real d[MAX_STAGES + 1];
        UNROLLED for (int k = 0; k < DEGREE; k++) d[k] = fit_coefficient(s, FIRST, i, k);
        UNROLLED for (int k = 0; k < DEGREE; k++) set(who, &fit[i * DEGREE + k], d[k]);
    }
}

KERNEL real tangent_error(state *s, long long d, real share) {
    max_norm size = empty_norm();
    filter_defect(s, TANGENT_SLOPE(d), s->tangent_spare);
    EACH (i, STATES) {
        real error = estimated_error(s, s->tangent_spare, i, share);
        if (INTERPOLATING)
            error = larger(magnitude(interpolant_defect(s, TANGENT_SLOPE(d), s->tangent_spare,
                                                        TANGENT_FIT(d), i, share)),
                           error);
        error *= s->tangent_weight[i] * (1.0 / TANGENT_SLACK);
        include(&size, error * error);
    }
    return norm_value(size);
}

/* Returns those of the lanes whose attempt is still good. */
KERNEL mask attempt_tangents(state *s, mask trying) {
    const real share = own_share(s), ratio = s->step.h / GUESS_STEP;
    const mask undefined = evaluate_partials(s, 1);
    mask who = trying;
    EACH_DIRECTION (d) {
        BY_SCHEME(FIRST,
                  guess_stages(s, FIRST, TANGENT_FIT(d), GUESS_STEP != 0.0, GUESS_ANCHOR, ratio));
        who &= solve_tangent(s, who, TANGENT(d));
        const mask spoilt = uses_undefined(s, who & undefined, TANGENT(d));
        end_system(s, spoilt & (s->now.misses >= MOST_UNDEFINED), STATUS_NOT_DIFFERENTIABLE);
        who &= ~spoilt;
        BY_SCHEME(FIRST, fit_tangent(s, who, TANGENT_FIT(d)));
        const real error = tangent_error(s, d, share);
        who &= is_finite(error);
        set(who, &s->step.error, larger(error, s->step.error));
        if (!any(who)) break;
    }
    s->step.converged &= ~trying | who;
    const mask accepted = who & (s->step.error <= 1.0);
    ONCE {
        set(trying, &GUESS_STEP, pick(who, s->step.h, ZERO));
        set(trying, &GUESS_ANCHOR, one_if(accepted));
    }
    return accepted;
}

INLINED void advance_tangents(state *s, mask who, real theta) {
    const real rate = 1.0 / s->step.h;
    EACH_DIRECTION (d) {
        EACH (i, STATES) {
            set(who, &TANGENT_SLOPE(d)[i], derivatives_at(s, TANGENT_FIT(d), i, ONE).first * rate);
            set(who, &TANGENT(d)[i], TANGENT(d)[i] + increment_at(s, TANGENT_FIT(d), i, theta));
        }
    }
}

KERNEL void clear_stages(state *s) {
    EACH (k, STATES * FIRST->stages) s->z[k] = ZERO;
}

/* Their slopes serve only the error estimate, and may start out infinite. */
KERNEL void restart_tangents(state *s, mask who) {
    evaluate_partials(s, 0);
    clear_stages(s);
    EACH_DIRECTION (d) {
        form_forcing(s, TANGENT(d));
        evaluate_tangent(s, TANGENT(d));
        EACH (i, STATES) set(who, &TANGENT_SLOPE(d)[i], s->w[i * FIRST->stages]);
    }
    ONCE set(who, &GUESS_STEP, ZERO);
}

/* For lanes whose algebraic states have just settled, with the factors of that attempt. */
KERNEL void settle_tangents(state *s, mask who) {
    const mask undefined = evaluate_partials(s, 0);
    EACH_DIRECTION (d) {
        clear_stages(s);
        const mask solved = solve_tangent(s, who, TANGENT(d));
        end_system(s, (who & ~solved) | uses_undefined(s, who & undefined, TANGENT(d)),
                   STATUS_NOT_DIFFERENTIABLE);
        EACH (i, STATES) {
            if (i >= DIFFERENTIAL)
                set(who, &TANGENT(d)[i], TANGENT(d)[i] + tangent_increment(s, i));
        }
    }
}

#endif
