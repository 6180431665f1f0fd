/* Everything that the stepper knows about the systems in its lanes. */
#ifndef BIRK_KERNELS_STATE_H
#define BIRK_KERNELS_STATE_H

#include "arrays.h"
#include "lanes/team.h"

typedef struct {
    /* t = origin + elapsed, where origin is the start or the last switch. Steps far below t's
     * own resolution can then follow a fast transient. */
    real t, origin, elapsed, t0, t1;
    real h;        /* signed; the next attempt's length */
    real fit_h;    /* the length of the attempt that `fit` describes */
    real residual; /* while settling: the best squared residual so far; else NaN */
    real steps;
#ifndef __CUDACC__
    real factored_h; /* the step that a constant Jacobian's factors are for */
#endif
    real due;  /* the next record's time */
    real grid; /* fixed steps: grid points passed */

    whole system; /* its place in the job's columns */
    whole record; /* the next one */
    whole row;    /* the next output time */
    whole rejected, iterations, factorisations;
    coarse status;
    coarse fit_anchor; /* where t lies on `fit`: 1 if its attempt was accepted, else 0 */
    coarse last_h;     /* of the last accepted step */
    coarse last_level; /* log2 of the h that would just have met the tolerance there */
    coarse caution;    /* divides the tolerance, next to a pole */
    coarse misses;     /* failed attempts in a row */
    coarse stalls;     /* switches in a row with no time between them */
    coarse bad_pivots;

    mask loaded;        /* holds a system whose results are not yet written */
    mask live;          /* and that system is still under way */
    mask restarting;    /* at its start, or at a switch */
    mask starting;      /* has not yet taken up its start values */
    mask settling;      /* solving its algebraic equations */
    mask stale;         /* its algebraic states do not fit the others */
    mask undisturbed;   /* settles only for its sensitivities, and keeps its step */
    mask stopping;      /* an event has told it to stop, once those have settled */
    mask cascading;     /* an event has asked for another firing */
    mask fresh;         /* no step accepted since the restart */
    mask guessing;      /* `fit` (adaptive) or `z` (fixed) is a usable first guess */
    mask met_undefined; /* an attempt has left the model's domain */
    mask delicate;      /* at the last attempt; see growth.h */
} progress;

typedef struct {
    real h, t_end;
    coarse error;      /* squared; 1 is the tolerance */
    coarse correction; /* the last Newton correction's squared norm */
    coarse round;      /* Newton iterations so far */
    mask taking;       /* lanes that take part */
    mask iterating, converged, not_finite, bad_pivot;
} attempt;

#ifdef IN_WORKSPACE
#define ARRAY_MEMBER(name, length) vec name;
#define COARSE_MEMBER(name, length) coarse_vec name;
#else
#define ARRAY_MEMBER(name, length) real name[GREATER(length, 1)];
#define COARSE_MEMBER(name, length) coarse name[GREATER(length, 1)];
#endif

typedef struct {
    progress now;
    attempt step;
    LASTING_ARRAYS(ARRAY_MEMBER)
    COARSE_ARRAYS(COARSE_MEMBER)
    ATTEMPT_ARRAYS(ARRAY_MEMBER)
    long long next, end; /* CPU: systems claimed from the queue and not yet loaded */
    int exhausted;       /* the queue is empty */
    const job *work;
#ifdef ENTRY_FIELDS
    ENTRY_FIELDS
#endif
} state;

#ifdef IN_WORKSPACE
#define ARRAY_LENGTH(name, length) total += (length);
#define ARRAY_PLACE(name, length) \
    s->name = memory;             \
    memory = memory + (length);

KERNEL long long workspace_length(const state *s) {
    long long total = 0;
    ALL_ARRAYS(ARRAY_LENGTH)
    return total;
}

KERNEL void place_arrays(state *s, vec memory) { ALL_ARRAYS(ARRAY_PLACE) }
#endif

#define EACH_STAGE(j, m) UNROLLED for (int j = 0; j < (m)->stages; j++)

/* Where the scheme is no constant, the usual two get copies of a statement in which the compiler
 * knows their sizes. What it calls must be INLINED. */
#if defined(SPECIALISED) || defined(ONE_LANE)
#define BY_SCHEME(m, ...) __VA_ARGS__
#else
#define IS_RADAU(m, n) \
    ((m)->stages == (n) && (m)->reals == 1 && (m)->kind == SCHEME_TRANSFORMED && DEGREE == (n))
#define BY_SCHEME(m, ...)                                                                   \
    do {                                                                                    \
        if (IS_RADAU(m, 3)) { /* NOLINT(bugprone-branch-clone): the copies are the point */ \
            __VA_ARGS__;                                                                    \
        } else if (IS_RADAU(m, 5)) {                                                        \
            __VA_ARGS__;                                                                    \
        } else {                                                                            \
            __VA_ARGS__;                                                                    \
        }                                                                                   \
    } while (0)
#endif

KERNEL void copy_where(mask m, vec to, vec from, int count) {
    EACH (i, count) to[i] = pick(m, from[i], to[i]);
}

KERNEL mask all_finite(vec x, int count) {
    real probe = ZERO;
    EACH (i, count) probe = madd(x[i], ZERO, probe);
    return team_nan(probe) == 0.0;
}

/* sum + factor * x. A factor known to be zero costs nothing, and does not let a NaN in. */
KERNEL real add_scaled(real sum, double factor, real x) {
    return factor == 0.0 ? sum : madd(splat(factor), x, sum);
}

/* The start of a sum: unlike +0, the compiler may drop it. */
#define EMPTY_SUM splat(-0.0)

/* The largest of some squares; NaN if any is not finite. */
typedef struct {
    real largest, probe;
} max_norm;

KERNEL max_norm empty_norm(void) {
    max_norm n = {ZERO, ZERO};
    return n;
}
KERNEL void include(max_norm *n, real square) {
    n->largest = larger(square, n->largest);
    n->probe = madd(square, ZERO, n->probe);
}
KERNEL real norm_value(max_norm n) { return team_largest(n.largest) + team_nan(n.probe); }

KERNEL void end_system(state *s, mask who, int status) {
    who &= s->now.live;
    set(who, &s->now.status, splat(status));
    s->now.live &= ~who;
}

KERNEL real direction(const state *s) { return pick(s->now.t1 < s->now.t0, -ONE, ONE); }

/* The time at a fraction of the attempt. Its end is exact: a model may be undefined past it. */
KERNEL real time_at(const state *s, real theta) {
    return pick(theta == 1.0, s->step.t_end, madd(theta, s->step.h, s->now.t));
}

#endif
