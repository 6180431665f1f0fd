/* The tangents' stage equations.
 *
 * They are linear, with the exact derivatives of f at each stage, and are solved like the states'
 * own, with the same factors. All of it takes place in s->z and s->w, which the states no longer
 * need.
 *
 * The derivatives are two sparse matrices, each with a row for every state and then every cut. One
 * multiplies the tangents of the states and cuts, and the other the rest of a tangent. The job's
 * table has where each row starts, and then the entries' columns. */
#ifndef BIRK_KERNELS_TANGENT_STAGES_H
#define BIRK_KERNELS_TANGENT_STAGES_H

#include "tangents.h"

#define PARTIAL_COLUMNS (s->work->partial_table + 2LL * TANGENT_ROWS + 1)
#define EACH_ENTRY(entry, row)                                                                    \
    ROLLED for (int entry = s->work->partial_table[row], end = s->work->partial_table[(row) + 1]; \
                entry < end; entry++)

#define LAST_STAGE(row) s->tangent_stages[((row) + 1) * FIRST->stages - 1]
#define TANGENT_ERROR(i) s->tangent_spare[i]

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
        const vec partials = s->partials + entry,
                  column = x + columns[entry] * (has_stages ? FIRST->stages : 1);
        EACH_STAGE (j, FIRST)
            sums[j] = madd(partials[j * PARTIALS], column[has_stages ? j : 0], sums[j]);
    }
}

INLINED void load_stages(state *s, vec tangent, int i) {
    const real start = tangent[i];
    EACH_STAGE (j, FIRST)
        s->tangent_stages[i * FIRST->stages + j] = start + s->z[i * FIRST->stages + j];
}

/* Sets s->forcing, and s->tangent_stages from s->z. */
INLINED void begin_tangent(state *s, vec tangent) {
    EACH (row, TANGENT_ROWS) {
        real sums[MAX_STAGES];
        EACH_STAGE (j, FIRST) sums[j] = ZERO;
        add_row(s, sums, TANGENT_ROWS + row, tangent, 0);
        EACH_STAGE (j, FIRST) s->forcing[row * FIRST->stages + j] = sums[j];
        if (row < STATES) load_stages(s, tangent, row);
    }
}

/* At s->tangent_stages. */
INLINED void evaluate_row(state *s, int row, real *sums) {
    gather_stages(FIRST, sums, s->forcing, row);
    add_row(s, sums, row, s->tangent_stages, 1);
}

INLINED void evaluate_cuts(state *s) {
    EACH (k, CUTS) {
        real sums[MAX_STAGES];
        evaluate_row(s, STATES + k, sums);
        EACH_STAGE (j, FIRST) s->tangent_stages[(STATES + k) * FIRST->stages + j] = sums[j];
    }
}

KERNEL real evaluate_last_row(state *s, int row) {
    const int last = FIRST->stages - 1;
    real sum = s->forcing[row * FIRST->stages + last];
    EACH_ENTRY (entry, row)
        sum = madd(s->partials[last * PARTIALS + entry], LAST_STAGE(PARTIAL_COLUMNS[entry]), sum);
    return sum;
}

/* The rates at the last stage alone, into s->w. */
KERNEL void evaluate_last_stage(state *s) {
    EACH (k, CUTS) LAST_STAGE(STATES + k) = evaluate_last_row(s, STATES + k);
    EACH (i, STATES) s->w[i] = evaluate_last_row(s, i);
}

KERNEL real tangent_increment(state *s, int i) { return s->z[(i + 1) * FIRST->stages - 1]; }

/* Once it is fitted. The start sets a floor, for one that ends near zero. */
KERNEL real tangent_end(state *s, long long d, int i) {
    return TANGENT(d)[i] + TANGENT_FIT(d)[i * DEGREE];
}
KERNEL real tangent_size(state *s, long long d, int i) {
    return larger(magnitude(tangent_end(s, d, i)), 0.25 * magnitude(TANGENT(d)[i]));
}

/* Of a sensitivity's atol: per unit of the input, or per its own size if that is larger. */
KERNEL real tangent_unit(state *s, vec tangent) {
    (void)s;
    return rough_reciprocal(larger(magnitude(tangent[TANGENT_INPUT]), ONE));
}

/* `reach` is the largest relative change of a state, for a unit of the input. */
KERNEL void weigh_tangent(state *s, long long d) {
    const vec tangent = TANGENT(d);
    const real own = magnitude(tangent[TANGENT_INPUT]), unit = tangent_unit(s, tangent);
    const real noise = larger(tangent[TANGENT_DIVISOR], unit) * TANGENT_NOISE;
    real reach = ZERO;
    EACH (i, STATES) {
        s->tangent_weight[i] =
            larger(magnitude(tangent[i] + tangent_increment(s, i)), 0.25 * magnitude(tangent[i]));
        reach = larger(s->tangent_weight[i] * s->weight[i], reach);
    }
    reach = smaller(team_largest(reach) * s->work->rtol, pick(own > 0.0, 1.0 / own, ONE));
    const real lag = magnitude(tangent[TANGENT_TIME]);
    set(lag > 0.0, &reach, larger(lag / magnitude(s->now.t - s->now.t0), reach));
    EACH (i, STATES) {
        const real size = magnitude(s->y[i]);
        const real least = madd(
            size, noise, madd(unit, s->atol[i], TANGENT_FLOOR * reach * tolerance_of(s, i, size)));
        s->tangent_weight[i] =
            rough_reciprocal(madd(s->tangent_weight[i], splat(s->work->rtol),
                                  madd(least, LOWERING(d, i), splat(TANGENT_LEAST))));
    }
}

/* s->tangent_stages keeps up with s->z. */
INLINED void form_tangent_residual(state *s) {
    evaluate_cuts(s);
    EACH (i, STATES) {
        real rates[MAX_STAGES];
        evaluate_row(s, i, rates);
        residual_of_rates(s, FIRST, i, rates);
    }
}

INLINED void correct_tangent(state *s, vec tangent) {
    max_norm size = empty_norm();
    EACH (i, STATES) {
        include(&size, correct_state(s, FIRST, i, s->tangent_weight[i]));
        load_stages(s, tangent, i);
    }
    judge_iteration(s, FIRST, norm_value(size), TANGENT_GOAL);
}

/* From the guess in s->z. Returns the lanes in which it converges. */
SHARED mask solve_tangent(state *s, const mask who, long long d) {
    const vec tangent = TANGENT(d);
    const attempt own = s->step;
    BY_SCHEME(FIRST, begin_tangent(s, tangent));
    weigh_tangent(s, d);
    begin_iteration(s, who);
    ROLLED for (int round = 0; any(s->step.iterating); round++) {
        s->step.round += one_if(s->step.iterating);
        BY_SCHEME(FIRST, form_tangent_residual(s));
        solve_stage_matrices(s, FIRST, FIRST->stages);
        BY_SCHEME(FIRST, correct_tangent(s, tangent));
        if (round == 0) weigh_tangent(s, d);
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

#endif
