/* The layouts of memory that the host and the stepper share, each defined once.
 *
 * Lengths are written in the SHAPE macros of job.h. The host reads them through
 * host/codegen/layout.h. */
#ifndef BIRK_KERNELS_LAYOUT_H
#define BIRK_KERNELS_LAYOUT_H

#define DIFFERENTIAL (STATES - ALGEBRAIC)
#define IS_INTEGRAL(i) (INTEGRALS && (i) >= DIFFERENTIAL - INTEGRALS && (i) < DIFFERENTIAL)
#define SWITCHES (ROOTS - EVENTS)

/* A layout is a list of parts, X(wanted, name, length). These two walk such a list. */
#define PART_NAME(wanted, name, length) name,
#define LENGTH_IF_BEFORE(wanted, name, length) +((name) < (wanted)) * (length)

/* The held values are all that a model's programs read beside t and y. No step changes them. */
#define HELD_PARTS(X, wanted)                                                           \
    X(wanted, HELD_PARAMETER, PARAMETERS)                                               \
    X(wanted, HELD_HOIST, HOISTED) /* what depends on the parameters alone */           \
    X(wanted, HELD_FLOOR, FLOORS)  /* three kinds of modes; see events/modes.h */       \
    X(wanted, HELD_SWITCH, SWITCHES - FLOORS)                                           \
    X(wanted, HELD_EVENT, EVENTS)                                                       \
    X(wanted, HELD_FIRING, EVENTS)         /* 1 for each event that fires now */        \
    X(wanted, HELD_OFFSET, OFFSETS *ROOTS) /* see events/root_offsets.h */              \
    X(wanted, HELD_LOOSENESS, ROOTS > 0)   /* 1 lets switches follow their arguments */ \
    X(wanted, HELD_PEAK, 2 * PEAKS)        /* each one's height so far, and its time */
typedef enum { HELD_PARTS(PART_NAME, 0) HELD_END } held_kind;
#define HELD_START(part) (0 HELD_PARTS(LENGTH_IF_BEFORE, part))

/* A row of results has the outputs that job.h names, and then these. Sensitivities are ordered by
 * [value][parameter]. */
#define ROW_PARTS(X, wanted)                                                                    \
    X(wanted, ROW_OWN, OUTPUT_STATES)                                                           \
    X(wanted, ROW_STATE, STATES)                                                                \
    X(wanted, ROW_AUX, AUX)                                                                     \
    X(wanted, ROW_LOWEST, STATES)                                                               \
    X(wanted, ROW_HIGHEST, STATES)                                                              \
    X(wanted, ROW_SENSITIVITY, ROW_SENSITIVITIES *SENSITIVITIES)                                \
    X(wanted, ROW_RUN_SUMMARY, RUN_SUMMARIES) /* from here on, a system's rows are all alike */ \
    X(wanted, ROW_END_SENSITIVITY, END_SENSITIVITIES *SENSITIVITIES)
typedef enum { ROW_PARTS(PART_NAME, 0) ROW_END } row_part;
#define ROW_START(part) (0 ROW_PARTS(LENGTH_IF_BEFORE, part))

/* The sensitivity vector of a parameter p holds derivatives by p. */
#define SENSITIVITY_PARTS(X, wanted)                                                          \
    X(wanted, OF_STATE, STATES)                                                               \
    X(wanted, OF_HELD, CARRIED)                                                               \
    X(wanted, OF_INSTANT, 1) /* of the present time, within a jump or a fast phase; else 0 */ \
    X(wanted, OWN_VALUE, 1)  /* no derivative, but p itself */                                \
    X(wanted, OF_DIVISOR, 1) /* the relative change of what f is divided by */
typedef enum { SENSITIVITY_PARTS(PART_NAME, 0) SENSITIVITY_END } sensitivity_part;
#define SENSITIVITY_START(part) (0 SENSITIVITY_PARTS(LENGTH_IF_BEFORE, part))
#define SENSITIVITY_LENGTH SENSITIVITY_START(SENSITIVITY_END)

/* What all systems share about their way to a steady state. All but the first serve
 * driver/equilibration.h. */
#define SETTLING_PARTS(X, wanted)                                                            \
    X(wanted, GIVEN_LIMIT, 1)         /* 1 if the user has given t1 */                       \
    X(wanted, REPLACED_INPUT, INPUTS) /* its value meanwhile, or NaN for the system's own */ \
    X(wanted, REPLACED_PARAMETER, SENSITIVITIES) /* 1 if it is one of those */               \
    X(wanted, CARRIED_STATE, STATES)             /* 1 if the run starts from its steady value */
typedef enum { SETTLING_PARTS(PART_NAME, 0) SETTLING_END } settling_part;
#define SETTLING_START(part) (0 SETTLING_PARTS(LENGTH_IF_BEFORE, part))

#endif
