/* What the host and the stepper agree on. Plain data, laid out alike on the CPU and the GPU. */
#ifndef BIRK_KERNELS_JOB_H
#define BIRK_KERNELS_JOB_H

#include "layout.h"
#include "program/encoding.h"

enum {
    MAX_STAGES = 17, /* a tableau's 16, and one that the host may append */
    MAX_ROSENBROCK_STAGES = 8,
    ROOT_SAMPLES = 9, /* points of each step at which the root functions are sampled */
    WARP = 32,        /* GPU threads in lock step, whose arrays are interleaved */
    TASK_REALS = 10   /* of shared memory, for what a crew is to do */
};

/* How a system ended. The values are those of birk_status. */
enum {
    STATUS_OK,
    STATUS_STOPPED,
    STATUS_STEP_TOO_SMALL,
    STATUS_TOO_MANY_STEPS,
    STATUS_NOT_FINITE,
    STATUS_NEWTON_FAILED,
    STATUS_CHATTERING,
    STATUS_INCONSISTENT,
    STATUS_UNDERFLOW,
    STATUS_TOO_MANY_PENDING,
    STATUS_AMBIGUOUS_EVENTS,
    STATUS_NOT_DIFFERENTIABLE,
    STATUS_NOT_STEADY,
    /* A caller never sees these. */
    STATUS_RETRY,       /* the host runs the system again on the fallback kernel */
    STATUS_AGAIN,       /* the lane does so itself, with a smaller atol */
    STATUS_EQUILIBRATED /* the lane starts it again from the steady state */
};

#define GREATER(a, b) ((a) > (b) ? (a) : (b))

typedef struct {
    int row, column;
} position;

enum {
    LINEAR_SPARSE, /* sparse, pivots fixed in advance */
    LINEAR_DENSE,  /* dense with row pivoting; one lane only */
    LINEAR_LIBRARY /* dense, factored and solved by the host between the phases */
};

enum {
    SCHEME_TRANSFORMED, /* block-diagonalised: n x n real and complex matrices */
    SCHEME_COUPLED,     /* full Newton on one sn x sn matrix */
    SCHEME_EXPLICIT,
    SCHEME_ROSENBROCK /* one real matrix, and no iteration */
};

/* See method/rosenbrock.h. */
typedef struct {
    int stages;
    int rows; /* of a; each further stage adds the last k to the last argument */
    double c[MAX_ROSENBROCK_STAGES], d[MAX_ROSENBROCK_STAGES];
    double a[MAX_ROSENBROCK_STAGES][MAX_ROSENBROCK_STAGES];
    double coupling[MAX_ROSENBROCK_STAGES][MAX_ROSENBROCK_STAGES];
} rosenbrock_stages;

/* A tableau in the form that the stepper uses. An explicit first stage is taken out: its slope is
 * f0 = f(t, y). The unknowns are the other stages' increments Z, which solve
 *     transformed:        a Z = h (F + a0 f0)     with a the inverse of the implicit block,
 *     coupled, explicit:    Z = h (a F + a0 f0)   with a the block itself.
 * To the linear algebra, a Rosenbrock method is a scheme of one stage at c = 0, whose eigenvalue is
 * 1 / gamma. Its dense output is formed from its own stages. */
typedef struct {
    int kind, stages;
    int reals;                      /* real eigenvalues of a; the complex pairs follow them */
    int degree;                     /* of the dense output */
    double defect_to_interpolation; /* from a slope's defect at 0 to the dense output's error */
    double c[MAX_STAGES], a0[MAX_STAGES];
    double eigenvalue[MAX_STAGES];  /* of a; a pair as real part, imaginary part */
    double start_slope[MAX_STAGES]; /* h y'(t) from Z, by the collocation polynomial */
    double knots[MAX_STAGES + 1];   /* of the dense output's Newton form: 0, 1, inner nodes */
    double a[MAX_STAGES][MAX_STAGES];
    double to_blocks[MAX_STAGES][MAX_STAGES], from_blocks[MAX_STAGES][MAX_STAGES];
    /* The dense output's coefficients from (Z, h f0, h F_last). Row 0 is the step's increment. */
    double dense[MAX_STAGES + 1][MAX_STAGES + 2];
    rosenbrock_stages rosenbrock;
} scheme;

/* What the firing of events leads to. */
enum { FIRING_DONE, FIRING_STOPS, FIRING_GOES_ON, FIRING_OVERFLOWS, FIRING_IS_AMBIGUOUS };

/* A schedule is records in the order of their times, and ends with RECORD_END. A record's action is
 * its kind plus RECORD_KINDS times the index of its state or held value. */
enum { RECORD_TIME, RECORD_ACTION, RECORD_VALUE, RECORD_CELLS };
enum {
    RECORD_END,
    RECORD_OBSERVE,
    RECORD_ADD,
    RECORD_SET_STATE,
    RECORD_SET_HELD,
    RECORD_SET_TIME,
    RECORD_SET_MODE,        /* of an event */
    RECORD_START,           /* ends a reset: the system starts afresh from what that has set */
    RECORD_SCALE,           /* multiplies a state and its sensitivities */
    RECORD_SCALE_MOVES,     /* adds the state times the value to this cell of the sensitivities */
    RECORD_LIMIT_ATOL,      /* of all states */
    RECORD_BEGIN_CYCLES,    /* of a steady-state dose; a value of 1 forgets the maxima so far */
    RECORD_SET_ROLE,        /* of a state in those */
    RECORD_SAVE,            /* the states and their sensitivities */
    RECORD_REPEAT,          /* goes back to this time, and unless steady by `index` records */
    RECORD_END_CYCLES,      /* a value of 1 adds what was saved */
    RECORD_MOVE_INSTANT,    /* the sensitivity of this index moves along f */
    RECORD_ADD_SENSITIVITY, /* these two index the cells of all sensitivities */
    RECORD_SET_SENSITIVITY,
    RECORD_KINDS
};
/* A state must settle in the cycles, unless no rate reads it, or it serves a summary of the run. */
enum { ROLE_SETTLES, ROLE_ACCUMULATES, ROLE_SUMMARISES };

/* Whether f can rise and die away again along a smooth path: not if it is made of polynomials and
 * sines. The states may stand in for the time, as a clock does. */
enum { PULSES_NONE, PULSES_BY_STATE, PULSES_BY_TIME };

/* The sizes and features of a problem: constants in a specialised kernel. X(field, MACRO). */
/* clang-format off */
#define SHAPE(X)                                                                                   \
    X(states, STATES)                                                                              \
    X(algebraic, ALGEBRAIC)                 /* the last so many states have no derivative */       \
    X(integrals, INTEGRALS)                 /* so many before those serve the run's summaries */    \
    X(parameters, PARAMETERS)                                                                      \
    X(hoisted, HOISTED)                                                                            \
    X(named, NAMED)                         /* inputs that the model names */                      \
    X(inputs, INPUTS)                                                                              \
    X(aux, AUX)                                                                                    \
    X(exact, EXACT)                         /* 1 with an exact solution */                         \
    X(roots, ROOTS)                         /* of floors, then other switches, then events */      \
    X(root_states, ROOT_STATES)             /* they read no state past the first so many */        \
    X(floors, FLOORS)                                                                              \
    X(joints, JOINTS)                       /* switches between formulas that nearly agree */      \
    X(events, EVENTS)                                                                              \
    X(cascade, CASCADE)                     /* further firings that one instant may take */        \
    X(waiting, WAITING)                     /* 1 if events read the algebraic states */            \
    X(offsets, OFFSETS)                     /* 1 if root functions may need offsets */             \
    X(peaks, PEAKS)                         /* formulas whose maxima are kept */                   \
    X(run_summaries, RUN_SUMMARIES)                                                                \
    X(records, RECORDS)                     /* 1 if each system has a schedule */                  \
    X(cycles, CYCLES)                       /* 1 if that may have steady-state doses */            \
    X(tallies, TALLIES)                     /* with those: the last events, which only count */    \
    X(sensitivities, SENSITIVITIES)         /* parameters that have a sensitivity vector */        \
    X(carried, CARRIED)                     /* held values that depend on those */                 \
    X(cuts, CUTS)                           /* values inside f that are frozen in the Jacobian */  \
    X(partials, PARTIALS)                                                                          \
    X(row_sensitivities, ROW_SENSITIVITIES) /* values of a row that have sensitivities */          \
    X(end_sensitivities, END_SENSITIVITIES) /* values of a whole run that have them */             \
    X(results, RESULTS)                     /* the most outputs of any program but the Jacobian */ \
    X(poles, POLES)                                                                                \
    X(entries, ENTRIES)                     /* of the Jacobian, the whole diagonal first */        \
    X(factor_entries, FACTOR_ENTRIES)       /* the same, and then the fill */                      \
    X(team, TEAM)                           /* GPU threads that share a system's loops, or 0 */    \
    X(crew, CREW)                           /* warps that share its f, Jacobian and LU, or 0 */    \
    X(mixed, MIXED)                         /* 1 if the LU is tried in single precision */         \
    X(matrices, MATRICES)                   /* the most of either scheme, real or complex */       \
    X(trailing, TRAILING)                   /* the rows of the LU's dense trailing block */        \
    X(registers, REGISTERS)                 /* 0 where all programs are compiled */                \
    X(affine, AFFINE)                       /* 1 if the Jacobian is constant */                    \
    X(autonomous, AUTONOMOUS)               /* 1 if t appears in no equation */                    \
    X(pulses, PULSES)                                                                              \
    X(pulse_arguments, PULSE_ARGUMENTS)                                                            \
    X(stages, STAGES)                       /* the most of either scheme */                        \
    X(rosenbrock_stages, ROSENBROCK_STAGES) /* 0 for a Runge-Kutta method */                       \
    X(degree, DEGREE)                       /* of the dense output */                              \
    X(linear, LINEAR)                                                                              \
    X(coupled, COUPLED)                     /* stages of a coupled scheme, else 0 */               \
    X(adaptive, ADAPTIVE)                                                                          \
    X(guided, GUIDED)                       /* 1 if a Radau IIA step goes ahead of each step */    \
    X(timed, TIMED)                         /* 1 with output times */                              \
    X(steady, STEADY)                       /* 1 if a run ends at a steady state */                \
    X(equilibrated, EQUILIBRATED)           /* 1 if it starts from one */                          \
    X(perturbed, PERTURBED)                 /* 1 for the third run of --verify */                  \
    X(extrema, EXTREMA)                                                                            \
    X(measured, MEASURED)                   /* 1 to accumulate errors over the grid */
/* clang-format on */

#define SHAPE_FIELD(field, macro) int field;
typedef struct {
    SHAPE(SHAPE_FIELD)
} shape;

/* Element k lies at base + k * stride bytes. An output with no base is not written. */
typedef struct {
    char *base;
    long long stride;
} column;

/* Inputs: those that the model names, these, then a flag for each default that is a formula.
 */
enum { INPUT_T0, INPUT_T1, INPUT_FIRST_STEP, INPUT_FLAGS };

/* The outputs that every row starts with; layout.h has the rest. Row k of a system lies at
 * system * times + k. */
enum {
    OUTPUT_STATUS,
    OUTPUT_STEPS,
    OUTPUT_REJECTED,
    OUTPUT_ITERATIONS,
    OUTPUT_FACTORISATIONS,
    OUTPUT_FIRST_REAL, /* the ones above are 64-bit integers */
    OUTPUT_TIME = OUTPUT_FIRST_REAL,
    OUTPUT_ERROR,
    OUTPUT_END_TIME,
    OUTPUT_NEXT_STEP,
    OUTPUT_T0,
    OUTPUT_T1,
    OUTPUT_MEASURES, /* e_a, e_r, e_2, e_r2, e_b, e_m, e_n */
    OUTPUT_STATES = OUTPUT_MEASURES + 7
};

/* Shared by all who work on one job. */
enum { COUNTER_QUEUE, COUNTER_FINISHED, COUNTER_RETRIES, COUNTER_BUSY, COUNTER_COUNT };
/* On the GPU these follow, for each block of systems. */
enum { TALLY_BUSY, TALLY_RETRIES, TALLY_FAILED, TALLY_STOPPED, TALLY_COUNT };

typedef struct {
    long long count; /* systems */
    long long grain; /* systems that a worker claims at once */
    long long times; /* rows for each system */
    unsigned long long *counters;
    const column *inputs, *outputs;
    const double *at;       /* [times] */
    const double *atol;     /* [states], then the one for root functions */
    const double *settling; /* see layout.h */
    /* For each system: its records, its own output times, or [steps][states] in place of an exact
     * solution. */
    const double *attached;
    long long attached_pitch;
    /* On the GPU the columns are a ring of whole blocks, which is refilled as it goes round. */
    long long first, ring; /* system k lies at place (first + k) % ring */
    double block;
    double rtol, root_rtol, motion_share, steps, max_steps, max_step;
    double peak_rtol;      /* within which two peaks are equal */
    double settling_steps; /* the most attempts to reach a steady state */
    int own_times;         /* they are attached */
    int may_retry;         /* a fallback kernel stands by */
    int retries_only;      /* on the CPU: pass over all systems but those with STATUS_RETRY */
    int replicas;          /* on the CPU: lanes for each system; see sensitivity/replicas.h */

    const double *numbers;
    const int *code; /* the programs' instruction groups */
    int code_start[PROGRAM_COUNT + 1];
    const position *positions; /* [entries] */
    const int *partial_table;  /* see sensitivity/stages.h */
    const int *lu_table;       /* the factorisation, the solve, and the trailing block */
    int solve_start, solve_end;
} job;

/* The largest relative change of a state in a perturbed run. */
#define PERTURBATION 1e-8

/* The phases of an attempted step, for a host that runs the linear algebra between them. */
enum {
    PHASE_OPEN,
    PHASE_RESIDUAL,
    PHASE_UPDATE,
    PHASE_DEFECT,
    PHASE_SECOND_DEFECT,
    PHASE_JUDGE,
    PHASE_CLOSE
};

/* A library's complex numbers must lie on 16 bytes. */
#define PITCH(length) (((length) + 1) / 2 * 2)

/* Where the GPU's threads keep their systems between launches. */
typedef struct {
    double *memory;   /* the slots' states, interleaved by warp */
    const int *order; /* thread k works on slot order[k] */
    int *busy;        /* for each slot: 1 while it holds a system */
    double *
        matrices; /* staged: [slot][stage][PITCH(n * n)], column-major, complex parts interleaved */
    double *vectors;       /* staged: [slot][stage][PITCH(n)] */
    const int *row_pivots; /* staged: the first block's row pivots, from 1, by thread */
    int row_pivot_pitch;   /* ints for each of those */
    int threads;           /* or teams */
    int budget;            /* fused: attempts before the launch returns */
    int phase, second;     /* staged: what to do, and 1 for the second scheme */
} launch;

/* Starts each row of some systems with the system's number, and then with `keys` of its inputs. */
typedef struct {
    const long long *inputs;
    long long *rows;
    long long first, count, times; /* `first` is the first system's number */
    int input_width, first_key, keys, row_width;
} key_columns;

/* Lists the systems whose status is STATUS_RETRY, in any order. */
typedef struct {
    column status; /* of each system's first row */
    long long count;
    unsigned long long *found; /* how many so far */
    long long *systems;
} retry_search;

/* Copies between some systems' elements of a column, `each` for a system, and consecutive cells. */
typedef struct {
    column scattered;
    long long *packed;
    const long long *systems;
    long long count, each;
    int packs;
} column_copy;

#endif
