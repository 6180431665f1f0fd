/* Everything that the stepper knows about the systems in its lanes. */
#ifndef BIRK_KERNELS_STATE_H
#define BIRK_KERNELS_STATE_H

#include "arrays.h"
#include "lanes/vectors.h"
#include "tuning.h"

/* A lane is in one of these phases. docs/architecture.md draws the transitions. */
enum {
    LANE_IDLE,         /* It has no system. */
    LANE_ENDED,        /* Its system has a status, and its results are not yet written. */
    LANE_RESTARTING,   /* It is at t0, a root or a record, which it has yet to take up. */
    LANE_INITIALISING, /* It solves for consistent algebraic states. */
    LANE_CONSISTENT,   /* It has found them, and has yet to complete the restart. */
    LANE_STEPPING
};

/* The gravest thing that has happened to a lane since it last stepped. */
enum { CAUSE_NONE, CAUSE_JUMP, CAUSE_START };

/* The scalars: X(type, name, whether this kernel uses it). A GPU keeps only those that it uses. */
/* clang-format off */
#define PROGRESS(X)                                                                                \
    /* t = origin + elapsed, where origin is the time of the last restart. Steps far below the     \
     * resolution of t can then follow a fast transient. */                                        \
    X(real, t, 1) X(real, origin, ADAPTIVE) X(real, elapsed, 1) X(real, t0, 1) X(real, t1, 1)      \
    X(whole, phase, 1) X(whole, status, 1)                                                         \
    X(whole, system, 1)                   /* its place in the job's columns */                     \
    X(whole, steps, 1) X(whole, rejected, ADAPTIVE) X(whole, iterations, 1)                        \
    X(whole, factorisations, 1)                                                                    \
    /* The method and the controller. */                                                           \
    X(real, h, 1)                         /* signed; the next attempt's length */                  \
    X(whole, misses, 1)                  /* attempts in a row that were not accepted */           \
    X(real, guess_h, 1)                   /* the last attempt's h, or 0 if it is no guess */       \
    X(coarse, last_h, ADAPTIVE)           /* of the last accepted step */                          \
    X(coarse, last_level, ADAPTIVE)       /* log2 of the h that would have met its tolerance */    \
    X(real, grid, !ADAPTIVE)              /* the grid points that were passed */                   \
    X(real, factored_h, 0)                /* CPU: the h of a constant Jacobian's factors */        \
    X(whole, double_attempts, MIXED)      /* in a row; see method/mixed_precision.h */             \
    X(whole, bad_pivots, 1)                                                                       \
    X(real, residual, ALGEBRAIC)          /* the least so far of consistent initialisation */      \
    /* The safeguards. */                                                                          \
    X(mask, needs_safeguards, ADAPTIVE)   /* at the last attempt */                                \
    X(mask, met_undefined, ADAPTIVE)      /* some attempt has left the model's domain */           \
    X(coarse, caution, POLES)             /* divides the tolerance, next to a pole */              \
    /* The discontinuities. */                                                                     \
    X(whole, cause, 1)                                                                             \
    X(coarse, stalls, ROOTS + ALGEBRAIC)  /* restarts in a row with no time between them */        \
    X(mask, cascading, WAITING)           /* an event has asked for another firing */              \
    X(whole, record, RECORDS)             /* the next one, */                                      \
    X(real, due, RECORDS)                 /* and its time */                                       \
    X(whole, cycle, CYCLES)               /* from 1, or else 0; see events/cycles.h */             \
    X(real, window_end, CYCLES)                                                                    \
    X(real, perturbed_at, PERTURBED)      /* the time of the last perturbation */                  \
    /* The observers. */                                                                           \
    X(whole, row, TIMED + RECORDS)        /* the next one to write */                              \
    X(mask, equilibrating, EQUILIBRATED)  /* see driver/equilibration.h */                         \
    X(real, duration, SETTLES)            /* these eight:  see observers/settling.h */             \
    X(real, window_start, SETTLES) X(real, last_window, SETTLES) X(whole, calm_windows, SETTLES)   \
    X(whole, window_steps, SETTLES) X(real, window_path, SETTLES)                                  \
    X(whole, earlier_attempts, SETTLES) X(coarse, longest_move, SETTLES)                           \
    X(whole, earlier_steps, SENSITIVE)    /* of the system's earlier runs */                       \
    X(mask, in_onset, SENSITIVE)          /* see sensitivity/jumps.h */                            \
    X(mask, on_kink, SENSITIVE)           /* in the last attempt; see sensitivity/kinks.h */       \
    X(real, sensitivity_h, SENSITIVE)     /* as guess_h, for `sensitivity_dense` */                \
    X(mask, sensitivity_moved, SENSITIVE) /* t is at the end of that, and not at its start */

/* Only an attempt whose LU a library runs pauses between launches. */
#define PAUSES (LINEAR == LINEAR_LIBRARY)
#define ATTEMPT(X)                                                                                 \
    X(real, h, PAUSES) X(real, t_end, PAUSES)                                                      \
    X(whole, round, PAUSES)              /* Newton iterations so far */                           \
    X(rough, correction, PAUSES)         /* the last one's squared norm */                        \
    X(mask, iterating, PAUSES) X(mask, converged, PAUSES) X(mask, not_finite, PAUSES)              \
    X(mask, in_single, 0)                 /* the precision of the factors */                       \
    X(mask, has_unknown_scale, 0)         /* see linear/single_lu.h */                             \
    X(mask, bad_pivot, PAUSES)                                                                     \
    X(mask, watched, PAUSES)              /* `motion_tolerance` applies */                         \
    X(mask, outruns_growth, PAUSES)
/* clang-format on */

#define SCALAR_MEMBER(type, name, used) type name;
typedef struct {
    PROGRESS(SCALAR_MEMBER)
} progress;
typedef struct {
    ATTEMPT(SCALAR_MEMBER)
} attempt;

/* What acceptance.h has decided about an attempt. */
typedef struct {
    real error; /* squared, and 1 at the tolerance; not a number if there is no step to judge */
    real theta; /* the part of the step that is taken: 1, unless a root cuts it */
    mask attempted, accepted, cut, not_finite;
} verdict;

/* Tests put this many cells after each array; see driver/guards.h. */
#ifndef GUARD_CELLS
#define GUARD_CELLS 0
#endif
#define WITH_GUARD(length) ((length) + GUARD_CELLS)

#ifdef IN_WORKSPACE
#define ARRAY_TYPE(name, length, ...) typedef vec name##_array;
#define COARSE_MEMBER(name, length) coarse_vec name;
#define SINGLE_MEMBER(name, length) float *name;
#else
#define ARRAY_TYPE(name, length, ...) typedef real name##_array[GREATER(WITH_GUARD(length), 1)];
#define COARSE_MEMBER(name, length) coarse name[GREATER(WITH_GUARD(length), 1)];
#define SINGLE_MEMBER(name, length) float name[WITH_GUARD(length)];
#endif
#define ARRAY_MEMBER(name, length) name##_array name;
#ifdef SEPARATE_ARRAYS
#define OVERLAID_MEMBERS(name, length, ...) name##_array name, __VA_ARGS__;
#else
#define OVERLAID_MEMBERS(name, length, ...) \
    union {                                 \
        name##_array name, __VA_ARGS__;     \
    };
#endif

ALL_ARRAYS(ARRAY_TYPE)
typedef struct {
    progress now;
    attempt step;
    LASTING_ARRAYS(ARRAY_MEMBER)
    COARSE_ARRAYS(COARSE_MEMBER)
    ATTEMPT_ARRAYS(ARRAY_MEMBER)
#if defined(IN_MIXED_PRECISION) && !defined(IN_TEAM)
    interleaved factors;
#else
    FACTOR_ARRAYS(ARRAY_MEMBER)
#endif
#ifdef IN_MIXED_PRECISION
    SINGLE_ARRAYS(SINGLE_MEMBER)
#endif
    OVERLAID_ARRAYS(OVERLAID_MEMBERS)
    long long next, end; /* CPU: systems claimed from the queue and not yet loaded */
    int exhausted;       /* the queue is empty */
    const job *work;
    unsigned neighbours; /* GPU: the threads of this warp that are in the main loop */
#ifdef IN_TEAM
    double *slot; /* where its arrays start in device memory */
#endif
#ifdef STAGED
    double *matrices, *vectors;
    const int *row_pivots;
    int row_pivot_pitch;
#endif
#ifdef ENTRY_FIELDS
    ENTRY_FIELDS
#endif
} state;

#define PLUS_LENGTH(name, length, ...) +WITH_GUARD(length)
#if defined(IN_WORKSPACE) && !defined(IN_TEAM)
#define ARRAY_PLACE(name, length, ...) s->name = memory, memory = memory + WITH_GUARD(length);
KERNEL void place_arrays(state *s, vec memory) { ALL_ARRAYS(ARRAY_PLACE) }
#endif

#define HELD(part, k) s->held[HELD_START(part) + (k)]

KERNEL mask is_in(const state *s, int phase) { return s->now.phase == (double)phase; }
KERNEL mask is_live(const state *s) { return s->now.phase > (double)LANE_ENDED; }
KERNEL mask is_initialising(const state *s) {
    return ALGEBRAIC ? is_in(s, LANE_INITIALISING) : NONE;
}
KERNEL mask is_consistent(const state *s) { return ALGEBRAIC ? is_in(s, LANE_CONSISTENT) : NONE; }

/* A system that has ended stays so. */
KERNEL void enter(state *s, mask who, int phase) {
    set(who & is_live(s), &s->now.phase, splat(phase));
}

KERNEL void end_system(state *s, mask who, int status) {
    who &= is_live(s);
    set(who, &s->now.status, splat(status));
    set(who, &s->now.phase, splat(LANE_ENDED));
}

KERNEL real direction(const state *s) { return pick(s->now.t1 < s->now.t0, -ONE, ONE); }

KERNEL mask is_cycling(const state *s) { return CYCLES ? s->now.cycle > 0.0 : NONE; }
KERNEL mask is_equilibrating(const state *s) { return EQUILIBRATED ? s->now.equilibrating : NONE; }
KERNEL mask is_settling(const state *s) { return STEADY ? ALL : is_equilibrating(s); }

/* The length of the run. That of a run to a steady state is not known, and grows as it goes. */
KERNEL real span(const state *s) {
    const real whole_run = magnitude(s->now.t1 - s->now.t0);
    if (!SETTLES) return whole_run;
    return pick(is_settling(s),
                larger(magnitude(s->now.t - s->now.t0) * SETTLING_SPAN, s->now.duration),
                whole_run);
}

/* No step has been accepted since the last restart. */
KERNEL mask is_fresh(const state *s) { return s->now.elapsed == 0.0; }

/* The time that no step may pass: that of the next record, or the end. */
KERNEL real next_landing(const state *s) { return RECORDS ? s->now.due : s->now.t1; }

/* The time at a fraction of the attempt. Rounding never takes a root past the attempt's end, where
 * a model may be undefined, or a grid point may lie. */
KERNEL real time_at(const state *s, real theta) {
    const real t = madd(theta, s->step.h, s->now.t);
    if (!ROOTS) return pick(theta == 1.0, s->step.t_end, t);
    return pick((theta == 1.0) | ((t - s->step.t_end) * direction(s) > 0.0), s->step.t_end, t);
}

KERNEL void load_state(state *s) {
    EACH (i, STATES) s->point[i] = s->y[i];
}

#endif
