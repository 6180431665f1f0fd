/* A system's arrays, and their lengths in terms of the SHAPE macros. */
#ifndef BIRK_KERNELS_ARRAYS_H
#define BIRK_KERNELS_ARRAYS_H

#include "job.h"

/* `held` has what is constant during a step: the parameters, then these. */
#define HELD_HOISTED PARAMETERS
#define HELD_MODES (HELD_HOISTED + HOISTED)   /* each guard's floor, or its side: 1 if >= 0 */
#define HELD_FIRED (HELD_MODES + ROOTS)       /* 1 for each event that fires now */
#define HELD_OFFSETS (HELD_FIRED + EVENTS)    /* added to the guards; see guard_shifts.h */
#define HELD_LOOSE (HELD_OFFSETS + SHIFTS)    /* 1 to let switches follow their arguments */
#define HELD_PEAKS (HELD_LOOSE + (ROOTS > 0)) /* each one's height so far, and its time */
#define HELD (HELD_PEAKS + 2 * PEAKS)

#define SWITCHES (ROOTS - EVENTS)
#define SHIFTS ((ALGEBRAIC > 0) * ROOTS)
#define DIFFERENTIAL (STATES - ALGEBRAIC)

/* Whether values between steps are used, and so need error control of their own. */
#define INTERPOLATING (ADAPTIVE && (TIMED || EXTREMA || ROOTS + PEAKS > 0))

/* A sensitivity has the derivatives of the states and the carried values, then these. */
#define SENSITIVITY_TIME (STATES + CARRIED) /* that of the present instant, in a jump or a burst \
                                             */
#define SENSITIVITY_INPUT (SENSITIVITY_TIME + 1) /* the value of the direction's input */
#define SENSITIVITY_DIVISOR \
    (SENSITIVITY_INPUT + 1) /* the relative change of what f is divided by */
#define SENSITIVITY_LENGTH (SENSITIVITY_DIVISOR + 1)
#define SENSITIVE (SENSITIVITIES > 0)
#define SENSITIVITY_ROWS (SENSITIVE * (STATES + CUTS))

#define SQUARED(n) ((long long)(n) * (n))
#define PLANNED_REALS (LINEAR == LINEAR_SPARSE ? (long long)FACTOR_ENTRIES * STAGES : 0)
#define DENSE_REALS GREATER(SQUARED(STATES) * STAGES, SQUARED(COUPLED * STATES))
#define RESULT_REALS GREATER(RESULTS, AUX + STATES) /* a reference may follow the aux values */
/* A team evaluates f at all stages at once, each with its time. */
#define PLAIN_POINT GREATER(INPUTS, TEAM ? (STATES + 1) * STAGES : STATES)
#define POINT_REALS (PLAIN_POINT + SENSITIVE * SENSITIVITY_LENGTH)
#define WATCHED GREATER(ROOTS, PEAKS) /* one kind after the other */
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
    X(passed, (ROOTS > 0) * 2 * ALGEBRAIC) /* as the last step left them, and their errors */       \
    X(lowest, EXTREMA * STATES)                                                                    \
    X(highest, EXTREMA * STATES)                                                                   \
    X(sensitivities, SENSITIVITIES * SENSITIVITY_LENGTH)                                                       \
    X(sensitivity_slopes, SENSITIVITIES * STATES)                                                         \
    X(sensitivity_fits, SENSITIVITIES * STATES * DEGREE)                                                  \
    X(sensitivity_guess, SENSITIVE * 2) /* those fits' step, or 0, and where t lies on them */         \
    X(sums, MEASURED * SUM_COUNT)

/* The same, of coarse numbers. */
#define COARSE_ARRAYS(X)                                                                           \
    X(weight, ADAPTIVE * STATES)   /* 1 / tolerance */                                             \
    X(atol, ADAPTIVE * STATES)     /* in this run of the system */                                 \
    X(trough, ADAPTIVE * STATES)   /* the least |y| since the state was last fed */                \
    X(travel, ADAPTIVE * STATES)   /* the length of its path since the restart */                  \
    X(sensitivity_troughs, SENSITIVITIES * STATES) /* where each sank to, if not fed since */    \
    X(sensitivity_lowerings, SENSITIVITIES * STATES) /* of its tolerance's floor, in this run */          \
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
    X(samples, WATCHED * (ROOT_SAMPLES + 1)) /* for each: its values, then its size */            \
    X(dips, WATCHED)                                                                               \
    X(poles, POLES)                /* at the attempt's start */                                    \
    X(partials, PARTIALS * STAGES) /* [entry][stage] */                                            \
    X(sensitivity_stages, SENSITIVITY_ROWS * STAGES)                                                       \
    X(forcing, SENSITIVITY_ROWS * STAGES)                                                              \
    X(sensitivity_weight, SENSITIVE * STATES)                                                          \
    X(sensitivity_spare, SENSITIVE * STATES)                                                           \
    X(registers, REGISTERS)
/* clang-format on */

#define ALL_ARRAYS(X) \
    LASTING_ARRAYS(X) \
    COARSE_ARRAYS(X) ATTEMPT_ARRAYS(X)

#endif
