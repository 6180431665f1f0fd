/* The Newton matrices' LU in single precision; see "Mixed precision" in docs/mathematics.md. Its
 * unknowns are in units of the states' scales. */
#ifndef BIRK_KERNELS_LINEAR_SINGLE_LU_H
#define BIRK_KERNELS_LINEAR_SINGLE_LU_H

#include "linear/sparse_lu.h"

/* The first matrix is real for an odd number of stages, and else complex. */
#define FIRST_PARTS (FIRST->reals ? 1 : 2)

/* A state's scale is the power of two below its size, or below its expected move if that is larger.
 * Where neither is known it is a small part of the tolerance. */
KERNEL void choose_scales(state *s) {
    const bool guessed = s->now.guess_h != 0.0;
    bool unknown = false;
    EACH (i, STATES) {
        const real move = guessed ? s->z[(i + 1) * FIRST->stages - 1] : s->step.h * s->f0[i];
        int size = max(size_bits(s->y[i]), i < DIFFERENTIAL ? size_bits(move) : 0);
        unknown |= size == 0;
        if (size == 0) size = EXPONENT(UNKNOWN_SCALE_LOG2) + (EXPONENT(0) - s->weight[i].upper);
        set_scale(s, i, min(max(size, EXPONENT(-1000)), EXPONENT(1000)) & EXPONENT(1024));
    }
    s->step.has_unknown_scale = team_any(unknown);
}

KERNEL float first_size(state *s, int row) {
    const float re = magnitude(s->singles[cell_of(FIRST, row, 0)]);
    return FIRST_PARTS == 1 ? re : re + magnitude(s->singles[cell_of(FIRST, row, 1)]);
}

/* No pivot may cancel, nor grow so that its own entry is lost in it, by SINGLE_CONDITION. The
 * square of a complex one must be in range. Also tells whether any diagonal entry is large enough
 * to cancel that far over several pivots. */
KERNEL bool has_tame_pivots(state *s, bool *is_stiff) {
    const float limit = SINGLE_CONDITION;
    bool tame = true;
    float largest = 0;
    EACH (i, STATES) {
        const float own = s->diagonal[i], ratio = first_size(s, i) * own;
        tame &= ratio > 1 / limit && ratio < limit && (i < DIFFERENTIAL || own > 0x1p-44F);
        largest = larger(own, largest);
    }
    *is_stiff = ALGEBRAIC || any(team_any(largest > limit));
    return !any(team_any(!tame || largest > 0x1p44F));
}

/* Rounding the matrix E by eps changes a correction x by about eps |E^-1| |E| |x|. With G the size
 * of E's diagonal, the spectral radius of E^-1 G estimates that factor. Unlike the pivots one by
 * one, it also sees a cancellation that is spread over several of them. This is one round of the
 * power iteration, whose vector is in s->scaled_weight. It also finds any entry that has
 * overflowed. */
KERNEL bool amplifies_rounding(state *s) {
    bool bounded = true;
    EACH (i, STATES) {
        const float x[2] = {s->diagonal[i] * s->scaled_weight[i]};
        put_row(FIRST, FIRST_PARTS, s->singles, UNKNOWN(i), x);
    }
    solve_matrices(s, FIRST, FIRST_PARTS, s->singles);
    EACH (i, STATES) {
        const float size = first_size(s, UNKNOWN(i));
        bounded &= size < (float)SINGLE_CONDITION * s->scaled_weight[i];
        s->scaled_weight[i] = larger(size, 1.0F);
    }
    return any(team_any(!bounded));
}

/* Whether single precision is enough for the factored matrices, of which this reads the first. The
 * power iteration starts from the scales, and needs a second round only where those are far too
 * small. */
KERNEL bool is_single_enough(state *s, bool may_overflow) {
    bool is_stiff;
    if (!has_tame_pivots(s, &is_stiff)) return false;
    if (!is_stiff && !may_overflow) return true;
    EACH (i, STATES) s->scaled_weight[i] = 1;
    return !amplifies_rounding(s) || !amplifies_rounding(s);
}

/* From s->jacobian. Returns whether single precision is enough. s->diagonal has the sizes of the
 * diagonal entries, but for a factor near mu. An overflow is cheaper to find now than after the
 * attempt, and is likely at a start or if it has just happened. */
KERNEL bool factor_in_single(state *s) {
    const bool may_overflow = s->now.guess_h == 0.0 || s->now.double_attempts > 0.0;
    choose_scales(s);
    EACH (i, STATES) s->diagonal[i] = (i < DIFFERENTIAL) + magnitude((float)own_term(s, i));
#ifdef IN_CREW
    call_crew(s, {.kind = TASK_FACTOR_IN_SINGLE, .may_overflow = may_overflow});
    if (!*warp_results()) return false;
#else
    factor_matrices(s, FIRST, s->singles);
    if (!is_single_enough(s, may_overflow)) return false;
#endif
    EACH (i, STATES) s->scaled_weight[i] = (float)(s->weight[i] * scale_of(s, i));
    return true;
}

/* Solves in s->linear with the first matrix. */
KERNEL void filter_in_single(state *s) {
    const int blocks = FIRST_PARTS;
    EACH (i, STATES) {
        float x[2];
        EACH_BLOCK(j) x[j] = (float)(s->linear[i * FIRST->stages + j] * inverse_scale_of(s, i));
        put_row(FIRST, blocks, s->singles, UNKNOWN(i), x);
    }
    solve_matrices(s, FIRST, blocks, s->singles);
    EACH (i, STATES) {
        float x[2];
        get_row(FIRST, blocks, s->singles, UNKNOWN(i), x);
        EACH_BLOCK(j) s->linear[i * FIRST->stages + j] = x[j] * scale_of(s, i);
    }
}

/* After a factorisation in double precision. spectrum.h reads the pivots in single precision, and
 * the first one must keep its sign. */
KERNEL void round_pivots(state *s) {
    EACH (i, STATES) {
        EACH_STAGE (j, FIRST)
            s->singles[cell_of(FIRST, i, j)] = (float)s->factors[cell_of(FIRST, i, j)];
        float &first = s->singles[cell_of(FIRST, i, 0)];
        first = copysignf(larger(magnitude(first), 0x1p-120F), first);
    }
}

#endif
