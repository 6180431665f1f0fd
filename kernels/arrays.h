/* A system's arrays, and their lengths in terms of the SHAPE macros. */
#ifndef BIRK_KERNELS_ARRAYS_H
#define BIRK_KERNELS_ARRAYS_H

#include "job.h"

/* `held` has what is constant during a step: the parameters, then these. */
#define HELD_HOISTED PARAMETERS
#define HELD_MODES (HELD_HOISTED + HOISTED)    /* each guard's floor, or its side: 1 if >= 0 */
#define HELD_FIRED (HELD_MODES + GUARDS)       /* 1 for each event that fires now */
#define HELD_LOOSE (HELD_FIRED + EVENTS)       /* 1 to let switches follow their arguments */
#define HELD_PEAKS (HELD_LOOSE + (GUARDS > 0)) /* each one's height so far, and its time */
#define HELD (HELD_PEAKS + 2 * PEAKS)

#define SWITCHES (GUARDS - EVENTS)
#define DIFFERENTIAL (STATES - ALGEBRAIC)

/* Whether values between steps are used, and so need error control of their own. */
#define INTERPOLATING (ADAPTIVE && (TIMED || EXTREMA || GUARDS + PEAKS > 0))

#define SQUARED(n) ((long long)(n) * (n))
#define PLANNED_REALS (LINEAR == LINEAR_PLANNED ? (long long)FACTOR_ENTRIES * STAGES : 0)
#define DENSE_REALS GREATER(SQUARED(STATES) * STAGES, SQUARED(COUPLED * STATES))
#define RESULT_REALS                                                               \
    GREATER(GREATER(PARAMETERS + STATES + 2 + EVENTS, 2 * GREATER(GUARDS, PEAKS)), \
            GREATER(GREATER(HOISTED, POLES), GREATER(AUX + STATES, FIGURES)))
/* A team evaluates f at all stages at once, each with its time. */
#define POINT_REALS GREATER(INPUTS, TEAM ? (STATES + 1) * STAGES : STATES)
#define WATCHED GREATER(GUARDS, PEAKS) /* one kind after the other */
#define KEEPS_SLOPE (INTERPOLATING || ALGEBRAIC)

enum {
    SUM_LARGEST,
    SUM_PLAIN,
    SUM_SQUARES,
    SUM_LARGEST_EXACT,
    SUM_SQUARES_EXACT,
    SUM_LAST,
    SUM_COUNT
};

/* clang-format off */
/* Arrays that outlive an attempt: X(name, length). Those with stages are indexed [state][stage]. */
#define LASTING_ARRAYS(X)                                                                          \
    X(y, STATES)                                                                                   \
    X(f0, STATES)                  /* f(t, y) */                                                   \
    X(held, HELD)                                                                                  \
    X(fit, STATES * DEGREE)        /* the last attempt's interpolant */                            \
    X(slope, KEEPS_SLOPE * STATES) /* the last step's final y'; while settling, the last move */   \
    X(lowest, EXTREMA * STATES)                                                                    \
    X(highest, EXTREMA * STATES)                                                                   \
    X(sums, MEASURED * SUM_COUNT)

/* The same, of coarse numbers. */
#define COARSE_ARRAYS(X)                                                                           \
    X(weight, ADAPTIVE * STATES)   /* 1 / tolerance */                                             \
    X(atol, ADAPTIVE * STATES)     /* in this run of the system */                                 \
    X(trough, ADAPTIVE * STATES)   /* the least |y| since the state was last fed */                \
    X(travel, ADAPTIVE * STATES)   /* the length of its path since the restart */                  \
    X(rebounding, EVENTS)          /* above 0 while an event's guard lies where the event turned it */

#define ATTEMPT_ARRAYS(X)                                                                          \
    X(z, STATES * STAGES)          /* the stage increments; lasting with fixed steps */            \
    X(w, STATES * STAGES)          /* F, then the residual, then the correction */                 \
    X(point, POINT_REALS)          /* a program's y */                                             \
    X(result, RESULT_REALS)        /* and its output */                                            \
    X(f1, STATES)                  /* the filtered defect, then f at the attempt's end */          \
    X(jacobian, ENTRIES)                                                                           \
    X(factors, LINEAR == LINEAR_DENSE ? DENSE_REALS : PLANNED_REALS)                               \
    X(pivots, LINEAR == LINEAR_DENSE ? STATES * STAGES : 0)                                        \
    X(samples, WATCHED * (GUARD_SAMPLES + 1)) /* for each: its values, then its size */            \
    X(dips, WATCHED)                                                                               \
    X(poles, POLES)                /* at the attempt's start */                                    \
    X(registers, REGISTERS)
/* clang-format on */

#define ALL_ARRAYS(X) \
    LASTING_ARRAYS(X) \
    COARSE_ARRAYS(X) ATTEMPT_ARRAYS(X)

#endif
