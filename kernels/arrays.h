/* A system's arrays: X(name, length). Those with stages are indexed [state][stage]. */
#ifndef BIRK_KERNELS_ARRAYS_H
#define BIRK_KERNELS_ARRAYS_H

#include "job.h"

#define SENSITIVE (SENSITIVITIES > 0)
#define SOLUTIONS (1 + SENSITIVITIES) /* the states, then each parameter's sensitivities */
#define SENSITIVITY_ROWS (SENSITIVE * (STATES + CUTS))
#define SETTLES (STEADY || EQUILIBRATED)
#define SAMPLED GREATER(ROOTS, PEAKS)

/* Whether values between steps are used, so that the dense output needs an error test. */
#define INTERPOLATING (ADAPTIVE && (TIMED || EXTREMA || ROOTS + PEAKS > JOINTS))

#define SQUARED(n) ((long long)(n) * (n))
/* See linear/storage.h. */
#define PLANE (CREW ? (FACTOR_ENTRIES + STATES + 3LL) / 4 * 4 : FACTOR_ENTRIES + STATES + 0LL)
#define PLANES_REALS (PLANE * (TEAM && !CREW ? 2 * MATRICES : STAGES))
#define SPARSE_REALS \
    (LINEAR != LINEAR_SPARSE ? 0 : TEAM ? PLANES_REALS : (long long)FACTOR_ENTRIES * STAGES)
#define DENSE_REALS GREATER(SQUARED(STATES) * STAGES, SQUARED(COUPLED * STATES))
#define POINT_REALS (STATES + SENSITIVE * SENSITIVITY_LENGTH)
#define JACOBIAN_REALS GREATER(ENTRIES, INPUTS + SENSITIVE)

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
/* These outlive an attempt. */
#define LASTING_ARRAYS(X)                                                                          \
    X(y, STATES)                                                                                   \
    X(f0, STATES)                            /* f(t, y) */                                         \
    X(held, HELD_START(HELD_END))                                                                  \
    X(dense, STATES * DEGREE)                /* the last attempt's dense output */                 \
    X(slope, INTERPOLATING * STATES)         /* y' at the end of the last accepted step */         \
    X(last_move, ALGEBRAIC)                  /* of consistent initialisation */                    \
    X(stepped, (ROOTS > 0) * ALGEBRAIC)      /* the algebraic states as the last step left them */ \
    X(stepped_error, (ROOTS > 0) * ALGEBRAIC)                                                      \
    X(lowest, EXTREMA * STATES)                                                                    \
    X(highest, EXTREMA * STATES)                                                                   \
    X(peak_marks, 2 * PEAKS)                 /* see observers/maxima.h */                          \
    X(ranges, PERTURBED * 3 * STATES)        /* see events/perturbations.h */                      \
    X(moved, SETTLES * SOLUTIONS * STATES)   /* see observers/settling.h */                        \
    X(cycle_marks, CYCLES * 3 * SOLUTIONS * STATES) /* see events/cycles.h */                      \
    X(sums, MEASURED * SUM_COUNT)            /* of the errors at the grid points */                \
    X(sensitivities, SENSITIVITIES * SENSITIVITY_LENGTH)                                           \
    X(sensitivity_slopes, SENSITIVITIES * STATES)                                                  \
    X(sensitivity_dense, SENSITIVITIES * STATES * DEGREE)

/* So do these, for which 20 bits are enough. */
#define COARSE_ARRAYS(X)                                                                           \
    X(weight, ADAPTIVE * STATES)               /* 1 / tolerance */                                 \
    X(path_length, ADAPTIVE * STATES)          /* see safeguards/growth.h */                       \
    X(minimum, ADAPTIVE * SOLUTIONS * STATES)  /* see safeguards/reruns.h */                       \
    X(atol, ADAPTIVE * STATES)                 /* in this run of the system */                     \
    X(lowering, SENSITIVITIES * STATES)        /* the factor on their floors in this run */        \
    X(last_moved, SETTLES * SOLUTIONS * STATES)                                                    \
    X(cycle_role, CYCLES * STATES)                                                                 \
    X(single_peak, MIXED * DIFFERENTIAL)       /* see safeguards/drift.h */                        \
    X(rebounding, EVENTS)                      /* see events/stops.h */

/* These live within one attempt. */
#define ATTEMPT_ARRAYS(X)                                                                          \
    X(z, STATES * STAGES)                    /* the stage increments; lasting with fixed steps */  \
    X(solved_stages, STATES * ROSENBROCK_STAGES)                                                   \
    X(time_partial, ROSENBROCK_STAGES && !AUTONOMOUS ? STATES : 0)                                 \
    X(own_slope, ALGEBRAIC)                  /* the algebraic rows' diagonal entries of J */       \
    X(pivots, LINEAR == LINEAR_DENSE ? STATES * STAGES : 0)                                        \
    X(dense_error, INTERPOLATING * STATES)   /* the estimate for the dense output */               \
    X(motion_tolerance, ADAPTIVE * STATES)   /* see safeguards/growth.h */                         \
    X(start_poles, 2 * POLES)                /* the denominators at the attempt's start */         \
    X(last_arguments, PULSE_ARGUMENTS)       /* see safeguards/pulses.h */                         \
    X(partials, PARTIALS * STAGES)           /* the next three: see sensitivity/stages.h */        \
    X(forcing, SENSITIVITY_ROWS * STAGES)                                                          \
    X(sensitivity_stages, SENSITIVITY_ROWS * STAGES)                                               \
    X(sensitivity_weight, SENSITIVE * STATES)                                                      \
    X(persistence, SENSITIVITY_ROWS)                                                               \
    X(growth_class, SENSITIVE * STATES)      /* see sensitivity/growth.h */                        \
    X(point, POINT_REALS)                    /* the argument of a program */                       \
    X(registers, REGISTERS)                  /* of the programs that are not compiled */

/* In mixed precision these factors are seldom used, and stay in device memory. */
#define FACTOR_ARRAYS(X) X(factors, LINEAR == LINEAR_DENSE ? DENSE_REALS : SPARSE_REALS)

/* These hold floats; see linear/single_lu.h. */
#define SINGLE_ARRAYS(X)                                                                           \
    X(singles, MIXED * PLANES_REALS)         /* the factors, and then the unknowns */              \
    X(diagonal, MIXED * STATES)                                                                    \
    X(scale, MIXED * STATES)                                                                       \
    X(scaled_weight, MIXED * STATES)

/* These reals also live within one attempt, and the names in one entry share their memory because their lives do not meet. A
 * kernel built with -DSEPARATE_ARRAYS gives each its own, and a test requires the same results. */
#define OVERLAID_ARRAYS(X)                                                                         \
    X(trial_f, GREATER(RESULTS, AUX + STATES), /* f at some point; the rest as job.h lists them */ \
      start_values, root_values, root_rates, end_poles, fired_values, peak_values,                 \
      run_summaries, observed, new_partials, derivatives, pulse_arguments,                         \
      stage_sizes)                           /* fixed steps: the scale of Newton's corrections */  \
    X(jacobian, JACOBIAN_REALS,                                                                    \
      inputs)                                /* of a system that starts */                         \
    X(stage_f, STATES * STAGES,              /* F, that is f at the stages */                      \
      linear,                                /* a right-hand side, which a solve overwrites */     \
      suspect,                               /* 1 for a state that a safeguard has yet to clear */ \
      fired_by_resolved)                     /* see safeguards/reruns.h */                         \
    X(error, STATES,                         /* the estimate for the step's end */                 \
      filtered_defect,                       /* see method/estimate.h */                           \
      correction_size,                       /* of a sensitivity's last Newton iteration */        \
      rate)                                  /* y' or a sensitivity's, where f will not do */      \
    X(f1, STATES,                            /* f at the attempt's end */                          \
      nudged,                                /* see events/root_offsets.h */                       \
      f_after_jump, jump_rate)               /* see sensitivity/jumps.h */                         \
    X(samples, SAMPLED * (ROOT_SAMPLES + 1), /* see events/sampling.h */                           \
      nudged_roots,                          /* see events/root_offsets.h */                       \
      crossing_rates)                        /* see sensitivity/jumps.h */                         \
    X(grazes, SAMPLED,                       /* see events/root_finding.h */                       \
      summits,                               /* see observers/maxima.h */                          \
      root_distances,                        /* see observers/lookahead.h */                       \
      earlier_roots,                         /* see events/root_offsets.h */                       \
      old_modes, has_crossed)                /* see sensitivity/jumps.h */

/* In mixed precision, these hold nothing from the assembly of the matrices to the end of Newton's
 * iteration, so a team may keep them in the matrices' place. The longer ones come first. */
#define IDLE_IN_NEWTON(X)                                                                          \
    X(point) X(trial_f) X(samples) X(f1) X(error) X(dense_error) X(motion_tolerance) X(grazes)     \
    X(start_poles) X(last_arguments)
/* clang-format on */

/* All that hold reals. X must take further arguments after the length. */
#define ALL_ARRAYS(X) \
    LASTING_ARRAYS(X) \
    COARSE_ARRAYS(X)  \
    ATTEMPT_ARRAYS(X) \
    FACTOR_ARRAYS(X)  \
    OVERLAID_ARRAYS(X)

#endif
