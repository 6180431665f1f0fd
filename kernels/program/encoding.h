/* How the host encodes a model's programs and its sparse LU for the stepper. */
#ifndef BIRK_KERNELS_PROGRAM_ENCODING_H
#define BIRK_KERNELS_PROGRAM_ENCODING_H

/* The operations of a model's formulas: X(name, operands). lanes/maths.h defines op_<name>. */
/* clang-format off */
#define OPERATIONS(X)                                                                              \
    X(add, 2) X(sub, 2) X(mul, 2) X(div, 2) X(neg, 1) X(abs, 1) X(heav, 1) X(floor, 1)             \
    X(choose, 3) X(sqrt, 1) X(exp, 1) X(expm1, 1) X(log, 1) X(log1p, 1) X(log10, 1) X(pow, 2)      \
    X(sin, 1) X(cos, 1) X(tan, 1) X(asin, 1) X(acos, 1) X(atan, 1) X(atan2, 2) X(sinh, 1)          \
    X(cosh, 1) X(tanh, 1) X(erf, 1) X(erfc, 1) X(lgamma, 1) X(digamma, 1) X(besselj, 2)            \
    X(bessely, 2) X(omega, 1) X(up_to, 2) X(frozen, 1)
/* clang-format on */

#define OPERATION_CODE(name, operands) OP_##name,
enum {
    OP_number,
    OP_time,
    OP_state,
    OP_held,
    OP_table,
    OP_store,
    OPERATIONS(OPERATION_CODE) OP_COUNT
};

/* An instruction group has the opcode of an operation, or one of these, in which k is a number. */
enum {
    OPCODE_product_plus = OP_COUNT, /* a * b + c */
    OPCODE_product_minus,           /* a * b - c */
    OPCODE_minus_product,           /* c - a * b */
    OPCODE_product_times,           /* a * b * c */
    OPCODE_scaled,                  /* a * k */
    OPCODE_scaled_plus,             /* a * k + b */
    OPCODE_scaled_minus,            /* a * k - b */
    OPCODE_scaled_times,            /* a * k * b */
    OPCODE_product_scaled,          /* a * b * k */
    OPCODE_affine,                  /* a * k + k */
    OPCODE_sum                      /* plus n: k + a * k + a * k ..., with n terms from one place */
};
enum { MOST_TERMS = 8 };

/* A group is ints: these, then a row for each result, with its index, its operands' and that of its
 * first number. Indices are times 8, which spares the processor a shift. Its places have two bits
 * each for the results, a, b and c. Its length includes the heading. */
enum { GROUP_OPCODE, GROUP_PLACES, GROUP_LENGTH, GROUP_ROWS };
enum { IN_REGISTERS, IN_STATES, IN_HELD, IN_OUTPUTS };

/* A model is these programs. Each maps (t, y, held) to an array, and those of derivatives find a
 * sensitivity vector behind the states in y: X(name). */
/* clang-format off */
#define PROGRAMS(X)                                                                                \
    X(start)             /* from the inputs: parameters, states, t0, t1, the events' modes */      \
    X(hoist)             /* what depends on the parameters alone */                                \
    X(rhs)               /* f */                                                                   \
    X(jacobian)          /* the entries of df/dy, in the order of the symbolic factorisation */    \
    X(time_partial)      /* df/dt, unless the model is autonomous */                               \
    X(roots)             /* the root functions, then the sizes of their terms */                   \
    X(rates)             /* of the events' root functions, then what f feels of new modes */       \
    X(poles)             /* denominators that may change their sign, then their terms' sizes */    \
    X(pulse_arguments)   /* see safeguards/pulses.h */                                             \
    X(fire)              /* states and parameters after the flagged events, then a FIRING_ code */ \
    X(peaks)             /* the values whose maxima are kept, then the sizes of their terms */     \
    X(run_summaries)     /* at the end of a run */                                                 \
    X(observe)           /* aux values, then the exact solution */                                 \
    X(partials)          /* the exact derivatives of f; see sensitivity/stages.h */                \
    X(start_sensitivity) /* from the inputs and then a parameter's number: its vector */           \
    X(root_sensitivity)  /* the derivatives of the root functions, */                              \
    X(fire_sensitivity)  /* of the events' assignments, */                                         \
    X(row_sensitivity)   /* of the columns that each row has, */                                   \
    X(end_sensitivity)   /* and of the run's summaries and the time of a stop */
/* clang-format on */

#define PROGRAM_CODE(name) PROGRAM_##name,
enum { PROGRAMS(PROGRAM_CODE) PROGRAM_COUNT };

/* A sparse LU factorisation or solve is ints: for each target these, then the two factors of each
 * of its products. linear/block_arithmetic.h gives the meanings. */
enum { LU_TARGET, LU_FINISH, LU_PIVOT, LU_PRODUCTS, LU_PAIRS };
enum { LU_subtract, LU_scale, LU_invert };

/* A crew's LU is passes, in which each lane of a warp has a row of LU_FIELDS indices of cells; see
 * linear/lu_passes.h. A pass's first row has these fields and two products, and any further row has
 * four products. */
enum { PASS_TARGET, PASS_PIVOT, PASS_LAST_LANE, PASS_CONTROL, PASS_PAIRS, LU_FIELDS = 8 };
/* The control is the most followers of any lane, plus this many for each of its products. */
enum { PASS_PRODUCT = 32 };
/* Short passes fetch so many rows ahead, for which the table ends with spare ones. */
enum { LU_LEAD = 2 };

#endif
