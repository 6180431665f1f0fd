/* The sensitivities' stage equations.
 *
 * They are linear, with the exact derivatives of f at each stage, and are solved like the states'
 * own, with the same factors. All of it takes place in s->z and s->w, which the states no longer
 * need.
 *
 * The derivatives are two sparse matrices, each with a row for every state and then every cut. One
 * multiplies the sensitivities of the states and cuts, and the other the rest of a sensitivity. The
 * job's table has where each row starts, and then the entries' columns. */
#ifndef BIRK_KERNELS_SENSITIVITY_STAGES_H
#define BIRK_KERNELS_SENSITIVITY_STAGES_H

#include "sensitivity/vectors.h"

#define PARTIAL_COLUMNS (s->work->partial_table + 2LL * SENSITIVITY_ROWS + 1)
#define EACH_ENTRY(entry, row)                                                                    \
    ROLLED for (int entry = s->work->partial_table[row], end = s->work->partial_table[(row) + 1]; \
                entry < end; entry++)

#define PARTIAL(entry, stage) s->partials[(long long)(entry)*FIRST->stages + (stage)]
#define LAST_STAGE(row) s->sensitivity_stages[((row) + 1) * FIRST->stages - 1]
#define SENSITIVITY_ERROR(i) s->sensitivity_spare[i]

/* Marks a partial derivative that is not finite, like that of sqrt at 0. It is as good as 0, which
 * is right for as long as it multiplies 0. */
#define UNDEFINED_PARTIAL 1.2345e-300

/* At s->point, for the stages from `first` up to `last`. Returns the lanes with undefined ones. An
 * idle lane gets no marks, as their products are denormal, and would slow all lanes down. */
SHARED mask evaluate_partials(state *s, mask who, real t, int first, int last) {
    const real mark = pick(who, splat(UNDEFINED_PARTIAL), ZERO);
    mask undefined = NONE;
    model_partials(s, t, s->point, s->result);
    EACH (entry, PARTIALS) {
        const mask finite = is_finite(s->result[entry]);
        ROLLED for (int j = first; j <= last; j++) PARTIAL(entry, j) =
            pick(finite, s->result[entry], mark);
        undefined |= ~finite;
    }
    return who & team_any(undefined);
}

/* The stages' dips below 0 are levelled. */
KERNEL mask partials_at_stages(state *s, mask who) {
    mask undefined = NONE;
    ROLLED for (int j = 0; j < FIRST->stages; j++) {
        const real t = go_to_stage(s, FIRST, j);
        EACH (i, STATES)
            set((s->y[i] >= 0.0) & (s->point[i] * s->weight[i] > -1.0), &s->point[i],
                larger(ZERO, s->point[i]));
        undefined |= evaluate_partials(s, who, t, j, j);
    }
    return undefined;
}

KERNEL mask partials_at_present(state *s, mask who) {
    load_state(s);
    return evaluate_partials(s, who, s->now.t, 0, FIRST->stages - 1);
}

/* Adds a row times x, for all stages. x has each of them, or else one value for all, which is
 * mostly 0. */
INLINED void add_row(state *s, real *sums, int row, vec x, int has_stages) {
    const int *columns = PARTIAL_COLUMNS;
    EACH_ENTRY (entry, row) {
        const vec column = x + columns[entry] * (has_stages ? FIRST->stages : 1);
        if (!has_stages && !any(column[0] != 0.0)) continue;
        EACH_STAGE (j, FIRST)
            sums[j] = madd(PARTIAL(entry, j), column[has_stages ? j : 0], sums[j]);
    }
}

INLINED void load_stages(state *s, vec sensitivity, int i) {
    const real start = sensitivity[i];
    EACH_STAGE (j, FIRST)
        s->sensitivity_stages[i * FIRST->stages + j] = start + s->z[i * FIRST->stages + j];
}

/* Sets s->forcing, and s->sensitivity_stages from s->z. */
INLINED void begin_sensitivity(state *s, vec sensitivity) {
    EACH (row, SENSITIVITY_ROWS) {
        real sums[MAX_STAGES];
        EACH_STAGE (j, FIRST) sums[j] = ZERO;
        add_row(s, sums, SENSITIVITY_ROWS + row, sensitivity, 0);
        EACH_STAGE (j, FIRST) s->forcing[row * FIRST->stages + j] = sums[j];
        if (row < STATES) load_stages(s, sensitivity, row);
    }
}

/* At s->sensitivity_stages. */
INLINED void evaluate_row(state *s, int row, real *sums) {
    gather_stages(FIRST, sums, s->forcing, row);
    add_row(s, sums, row, s->sensitivity_stages, 1);
}

INLINED void evaluate_cuts(state *s) {
    EACH (k, CUTS) {
        real sums[MAX_STAGES];
        evaluate_row(s, STATES + k, sums);
        EACH_STAGE (j, FIRST) s->sensitivity_stages[(STATES + k) * FIRST->stages + j] = sums[j];
    }
}

KERNEL real evaluate_last_row(state *s, int row) {
    const int last = FIRST->stages - 1;
    real sum = s->forcing[row * FIRST->stages + last];
    EACH_ENTRY (entry, row)
        sum = madd(PARTIAL(entry, last), LAST_STAGE(PARTIAL_COLUMNS[entry]), sum);
    return sum;
}

KERNEL void evaluate_last_cuts(state *s) {
    EACH (k, CUTS) LAST_STAGE(STATES + k) = evaluate_last_row(s, STATES + k);
}

KERNEL real sensitivity_increment(state *s, int i) { return s->z[(i + 1) * FIRST->stages - 1]; }

/* Once it is fitted. The start sets a floor, for one that ends near zero. */
KERNEL real sensitivity_end(state *s, long long d, int i) {
    return SENSITIVITY(d)[i] + SENSITIVITY_FIT(d)[i * DEGREE];
}
KERNEL real sensitivity_size(state *s, long long d, int i) {
    return larger(magnitude(sensitivity_end(s, d, i)), 0.25 * magnitude(SENSITIVITY(d)[i]));
}

/* Of a sensitivity's atol: per unit of the input, or per its own size if that is larger. */
KERNEL real sensitivity_unit(state *s, vec sensitivity) {
    (void)s;
    return rough_reciprocal(larger(magnitude(sensitivity[SENSITIVITY_INPUT]), ONE));
}

/* `reach` is the largest relative change of a state, for a unit of the input. */
KERNEL void weigh_sensitivity(state *s, long long d) {
    const vec sensitivity = SENSITIVITY(d);
    const real own = magnitude(sensitivity[SENSITIVITY_INPUT]),
               unit = sensitivity_unit(s, sensitivity);
    const real noise = larger(sensitivity[SENSITIVITY_DIVISOR], unit) * SENSITIVITY_NOISE;
    real reach = ZERO;
    EACH (i, STATES) {
        s->sensitivity_weight[i] = larger(magnitude(sensitivity[i] + sensitivity_increment(s, i)),
                                          0.25 * magnitude(sensitivity[i]));
        reach = larger(s->sensitivity_weight[i] * s->weight[i], reach);
    }
    reach = smaller(team_largest(reach) * s->work->rtol, pick(own > 0.0, 1.0 / own, ONE));
    const real lag = magnitude(sensitivity[SENSITIVITY_TIME]);
    set(lag > 0.0, &reach, larger(lag / magnitude(s->now.t - s->now.t0), reach));
    EACH (i, STATES) {
        const real size = magnitude(s->y[i]);
        const real least =
            madd(size, noise,
                 madd(unit, s->atol[i], SENSITIVITY_FLOOR * reach * tolerance_of(s, i, size)));
        s->sensitivity_weight[i] =
            rough_reciprocal(madd(s->sensitivity_weight[i], splat(s->work->rtol),
                                  madd(least, LOWERING(d, i), splat(SENSITIVITY_LEAST))));
    }
}

/* s->sensitivity_stages keeps up with s->z. */
INLINED void form_sensitivity_residual(state *s) {
    evaluate_cuts(s);
    EACH (i, STATES) {
        real rates[MAX_STAGES];
        evaluate_row(s, i, rates);
        residual_of_rates(s, FIRST, i, rates);
    }
}

/* Leaves each state's largest correction in SENSITIVITY_ERROR. */
INLINED void correct_sensitivity(state *s, vec sensitivity) {
    EACH (i, STATES) {
        real correction[MAX_STAGES], size = ZERO;
        const real start = sensitivity[i];
        state_correction(s, FIRST, i, correction);
        EACH_STAGE (j, FIRST) {
            const int k = i * FIRST->stages + j;
            const real z = pick(s->step.iterating, s->z[k] + correction[j], s->z[k]);
            s->z[k] = z;
            s->sensitivity_stages[k] = start + z;
            size = larger(size, magnitude(correction[j]));
        }
        SENSITIVITY_ERROR(i) = size;
    }
}

KERNEL real weighted_square(state *s) {
    max_norm size = empty_norm();
    EACH (i, STATES) {
        const real scaled = SENSITIVITY_ERROR(i) * s->sensitivity_weight[i];
        include(&size, scaled * scaled);
    }
    return norm_value(size);
}

/* From the guess in s->z. Returns the lanes in which it converges. */
SHARED mask solve_sensitivity(state *s, const mask who, long long d) {
    const vec sensitivity = SENSITIVITY(d);
    const attempt own = s->step;
    BY_SCHEME(FIRST, begin_sensitivity(s, sensitivity));
    begin_iteration(s, who);
    ROLLED for (int round = 0; any(s->step.iterating); round++) {
        s->step.round += one_if(s->step.iterating);
        BY_SCHEME(FIRST, form_sensitivity_residual(s));
        solve_stage_matrices(s, FIRST, FIRST->stages);
        BY_SCHEME(FIRST, correct_sensitivity(s, sensitivity));
        if (round == 0) weigh_sensitivity(s, d);
        judge_iteration(s, FIRST, weighted_square(s), SENSITIVITY_GOAL);
    }
    const mask converged = s->step.converged;
    s->step = own;
    return converged;
}

/* For a sensitivity that has just been solved. */
KERNEL mask uses_undefined(state *s, mask who, vec sensitivity) {
    mask used = NONE;
    if (!any(who)) return NONE;
    EACH (row, 2 * SENSITIVITY_ROWS) {
        EACH_ENTRY (entry, row) {
            const int column = PARTIAL_COLUMNS[entry];
            EACH_STAGE (j, FIRST)
                used |= (PARTIAL(entry, j) == UNDEFINED_PARTIAL) &
                        (magnitude(row < SENSITIVITY_ROWS
                                       ? s->sensitivity_stages[column * FIRST->stages + j]
                                       : sensitivity[column]) > 0.0);
        }
    }
    return who & team_any(used);
}

INLINED void fit_sensitivity(state *s, mask who, vec fit) {
    EACH (i, STATES) {
        real d[MAX_STAGES + 1];
        UNROLLED for (int k = 0; k < DEGREE; k++) d[k] = fit_coefficient(s, FIRST, i, k);
        UNROLLED for (int k = 0; k < DEGREE; k++) set(who, &fit[i * DEGREE + k], d[k]);
    }
}

#endif
