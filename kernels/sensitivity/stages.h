/* The sensitivities' stage equations.
 *
 * M S' = f_y S + f_p is solved by the states' method, with the exact f_y and f_p at each stage. The
 * equations are linear, and are iterated with the states' factors, in s->z and s->linear.
 *
 * s->partials holds two sparse matrices, each with a row for every state and then every cut (a
 * value that is frozen in the Jacobian). The first multiplies s->sensitivity_stages. The second
 * multiplies the rest of a vector, which gives s->forcing. The job's table has where each row
 * starts, and then the entries' columns. */
#ifndef BIRK_KERNELS_SENSITIVITY_STAGES_H
#define BIRK_KERNELS_SENSITIVITY_STAGES_H

#include "method/runge_kutta.h"
#include "safeguards/positivity.h"
#include "sensitivity/vectors.h"

#define PARTIAL_COLUMNS (s->work->partial_table + 2LL * SENSITIVITY_ROWS + 1)
#define EACH_ENTRY(entry, row)                                                                    \
    ROLLED for (int entry = s->work->partial_table[row], end = s->work->partial_table[(row) + 1]; \
                entry < end; entry++)

#define PARTIAL(entry, stage) s->partials[(long long)(entry)*FIRST->stages + (stage)]
#define LAST_STAGE(row) s->sensitivity_stages[((row) + 1) * FIRST->stages - 1]

/* Marks a partial derivative that is not finite, like that of sqrt at 0. It is as good as 0, which
 * is right for as long as it multiplies 0. */
#define UNDEFINED_PARTIAL 1.2345e-300

/* An idle lane gets no marks, as their products are denormal, and would slow all lanes down. */
KERNEL real marked_if_undefined(real partial, mask who) {
    return pick(is_finite(partial), partial, pick(who, splat(UNDEFINED_PARTIAL), ZERO));
}

/* At s->point, for one stage, and with no direction to choose a side of a kink. Returns the lanes
 * with undefined ones. */
SHARED mask evaluate_partials(state *s, mask who, real t, int stage) {
    const vec values = s->new_partials, first = s->partials + stage;
    const long long stages = FIRST->stages;
    const int count = PARTIALS;
    mask undefined = NONE;
    EACH (k, SENSITIVITY_LENGTH) s->point[STATES + k] = ZERO;
    model_partials(s, t, s->point, values);
    EACH (entry, count) {
        const real value = values[entry];
        first[entry * stages] = marked_if_undefined(value, who);
        undefined |= ~is_finite(value);
    }
    return who & team_any(undefined);
}

/* h df_i/dy_i at a stage: the e-folds that the state's own term gives it over the attempt. */
KERNEL real own_growth(state *s, int i, int stage) {
    EACH_ENTRY (entry, i)
        if (PARTIAL_COLUMNS[entry] == i) return PARTIAL(entry, stage) * s->step.h;
    return ZERO;
}

KERNEL mask partials_at_stages(state *s, mask who) {
    mask undefined = NONE;
    ROLLED for (int j = 0; j < FIRST->stages; j++) {
        const real t = go_to_stage(s, FIRST, j);
        EACH (i, STATES) s->point[i] = within_step(s, i, s->point[i]);
        undefined |= evaluate_partials(s, who, t, j);
    }
    EACH (i, SENSITIVITY_ROWS)
        s->persistence[i] =
            i < DIFFERENTIAL
                ? rough_reciprocal(1.0 + magnitude(own_growth(s, i, FIRST->stages - 1)))
                : ZERO;
    return undefined;
}

KERNEL mask partials_at_present(state *s, mask who) {
    load_state(s);
    EACH (i, SENSITIVITY_ROWS) s->persistence[i] = ZERO;
    const mask undefined = evaluate_partials(s, who, s->now.t, 0);
    EACH (entry, PARTIALS)
        ROLLED for (int j = 1; j < FIRST->stages; j++) PARTIAL(entry, j) = PARTIAL(entry, 0);
    return undefined;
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

KERNEL real last_increment(state *s, int i) { return s->z[(i + 1) * FIRST->stages - 1]; }

/* What the terms of row i would each add to S_i over the attempt. S_i is no surer than they are,
 * even where they cancel. A stiff component's error soon decays, so s->persistence, which is
 * 1 / (1 + |h df_i/dy_i|), discounts both the terms and the sum. */
INLINED real inflow(state *s, int i) {
    real sum = ZERO;
    EACH_ENTRY (entry, i) {
        const int j = PARTIAL_COLUMNS[entry];
        sum = madd(magnitude(PARTIAL(entry, FIRST->stages - 1) * LAST_STAGE(j)), s->persistence[j],
                   sum);
    }
    return sum * s->persistence[i] * magnitude(s->step.h);
}

/* A component's tolerance is rtol |S_i| plus a floor. It inherits the states' errors, and so need
 * not be surer than a part of what those cause: `reach` is the largest relative change of any state
 * for a unit of p. */
INLINED void weigh_sensitivity(state *s, mask who, long long p) {
    const solution v = sensitivities_by(s, p);
    const real own = magnitude(PART_OF(p, OWN_VALUE)), delay = magnitude(DELAY(p)),
               noise = larger(v.noise, v.unit * SENSITIVITY_NOISE);
    real reach = ZERO;
    EACH (i, STATES) reach = larger(size_over_step(v.y[i], LAST_STAGE(i)) * s->weight[i], reach);
    reach = smaller(team_largest(reach) * s->work->rtol, pick(own > 0.0, 1.0 / own, ONE));
    set(delay > 0.0, &reach, larger(delay / magnitude(s->now.t - s->now.t0), reach));
    EACH (i, STATES) {
        const real size = magnitude(s->y[i]),
                   inherited = SENSITIVITY_FLOOR *
                               madd(reach, tolerance_of(s, i, size), inflow(s, i) * s->work->rtol),
                   floor = madd(size, noise, madd(v.unit, s->atol[i], inherited));
        set(who, &s->sensitivity_weight[i],
            rough_reciprocal(madd(size_over_step(v.y[i], LAST_STAGE(i)), splat(s->work->rtol),
                                  madd(floor, v.lowered[i], splat(SENSITIVITY_LEAST)))));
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

/* Leaves each state's largest correction in s->correction_size. */
INLINED void correct_sensitivity(state *s, mask who, vec sensitivity) {
    EACH (i, STATES) {
        real correction[MAX_STAGES], size = ZERO;
        const real start = sensitivity[i];
        state_correction(s, FIRST, i, correction);
        EACH_STAGE (j, FIRST) {
            const int k = i * FIRST->stages + j;
            const real z = pick(who, s->z[k] + correction[j], s->z[k]);
            s->z[k] = z;
            s->sensitivity_stages[k] = start + z;
            size = larger(size, magnitude(correction[j]));
        }
        s->correction_size[i] = size;
    }
}

KERNEL real weighted_square(state *s, vec x) {
    max_norm size = empty_norm();
    EACH (i, STATES) include(&size, squared(x[i] * s->sensitivity_weight[i]));
    return norm_value(size);
}

/* From the guess in s->z. Returns the lanes in which it converges. The second correction need not
 * be the smaller: the first may only have passed an error on to a component with a tighter
 * tolerance, and one more round costs far less than a new attempt. */
SHARED mask solve_sensitivity(state *s, const mask who, long long p) {
    attempt own = s->step;
    BY_SCHEME(FIRST, begin_sensitivity(s, SENSITIVITY(p)));
    begin_iteration(&own, who);
    ROLLED for (int round = 0; any(own.iterating); round++) {
        count_if(own.iterating, &own.round);
        BY_SCHEME(FIRST, form_sensitivity_residual(s));
        solve_newton_matrices(s, FIRST, FIRST->stages);
        BY_SCHEME(FIRST, correct_sensitivity(s, own.iterating, SENSITIVITY(p)));
        if (round == 0) BY_SCHEME(FIRST, weigh_sensitivity(s, who, p));
        const real size = weighted_square(s, s->correction_size);
        const mask excused = round == 1 ? own.iterating & is_finite(size) : NONE;
        judge_iteration(s, &own, FIRST, size, SENSITIVITY_GOAL);
        own.iterating |= excused & ~own.converged;
    }
    return own.converged;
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

#endif
