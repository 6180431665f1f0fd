/* A model as every reader describes it: names, and nodes of one expression graph.
 *
 * A node is of one of two kinds. A node "along the path" is a function of the time, the states and
 * the held values. A "start value" is a function of the inputs, which then take the place of the
 * states as the graph's leaves. */
#ifndef BIRK_MODEL_DESCRIPTION_H
#define BIRK_MODEL_DESCRIPTION_H

#include "base/names.h"
#include "expr/graph.h"

enum { MOST_STATES = 5000 };

/* A value that the caller can set: a parameter or a start value. */
typedef struct {
    const char *name;
    const char *title; /* for people, or NULL */
    bool is_start;     /* results spell it NAME(0) */
    bool dormant;      /* it is compiled in only once a caller gives it */
    bool is_optional;  /* unless it is given, it follows from other inputs and has no effect */
    int start;         /* its value, given or not */
} input;

typedef struct {
    const char *name;
    int rate; /* or an algebraic state's constraint */
    int start;
    double atol; /* by default; 0 for the model's */
} model_state;

/* A held value is constant between events, as a parameter is. */
typedef struct {
    int start;
    int fired;     /* its value after the events that fire, or NO_NODE if they leave it */
    int start_of;  /* a node along the path whose start value this is, or NO_NODE */
    bool is_dosed; /* records set it to values that depend on the inputs */
} held_value;

/* An event fires when its root function rises to 0. */
typedef struct {
    int root_function;
    /* The root function's side before the start: 0 if below zero, 1 if not, and NaN for the side
     * that it has at the start. */
    int first_mode;
    const char *place; /* "FILE:LINE:COLUMN: " if it needs a crossing, for messages; else NULL */
} model_event;

/* What formulas and columns can name. */
typedef struct {
    int node;
    const char *why_fixed; /* for messages, what it is if it cannot be set; else NULL */
    bool is_read;          /* by an equation, if the description `traces_names` */
} named_value;

/* A column of the results. */
typedef enum { SHOWS_STATE, SHOWS_AUX, SHOWS_RUN_SUMMARY, SHOWS_OWN } column_kind;
typedef struct {
    const char *title;
    column_kind kind;
    int index; /* among the states, aux values, summaries of the run or stepper's own outputs */
    int input; /* the input that this column merely repeats, or -1 */
} model_column;
typedef LIST(model_column) column_list;

/* A run is refused if both of these inputs are given or, when `second` is negative, if the first
 * is. Inputs that share a flag count as one. */
typedef struct {
    int first, second;
    const char *message;
} input_conflict;
typedef LIST(input_conflict) conflict_list;

typedef struct description description;
struct description {
    arena *memory;
    graph *g;
    bool exact_case; /* birk's own names win over the model's in another letter case */

    LIST(input) inputs;   /* all are declared before the first start value is made */
    double_list defaults; /* of the inputs, then of t0, t1 and the first step, then of the flags */
    int_list flags;       /* for each input: the flag that counts it as given, or -1 */
    conflict_list conflicts;
    int t0, t1; /* if t1 is NO_NODE, the caller must give it */

    LIST(model_state) states; /* the algebraic ones come last */
    int algebraic;
    int integrals; /* the states just before those, which summaries of the run have added */
    const char **constraint_places;
    LIST(held_value) held;
    int_list exact; /* the exact solution of each state, or empty */
    double atol;    /* by default; 0 for birk's */
    /* Switches between formulas that nearly agree. They need no accurate dense output. */
    int_list joints;

    LIST(model_event) events;
    int_list fired_states; /* each state's value after a firing, if there are events */
    int verdict;           /* the outcome of a firing: one of the FIRING_ codes */
    bool stops;
    int cascade; /* further firings that one instant may take */

    name_table names;
    LIST(named_value) values;
    bool traces_names;
    string_list aux_names;
    int_list aux;
    column_list columns;
    int drawn; /* how many of the columns are plotted by default */

    struct run_summary_book *book; /* while columns are read; see run_summaries.h */
    int_list peaks, run_summaries;
    const char *sensitivity;  /* as the option lists it, or NULL */
    const char *why_no_doses; /* or NULL */

    string_list warnings, cautions; /* every run repeats the cautions */
    const char *about;              /* further lines for birk check, or NULL */

    /* Reads a formula over the names. Messages start with `context`. */
    int (*formula)(description *d, const char *context, const char *text, bool is_condition);
    void *reader;
};

description *description_create(arena *memory, const char *name);

/* Returns its index. */
int description_add_input(description *d, input one);
/* Must be called once, after the last input has been added. */
void description_close_inputs(description *d);
static inline int description_time_input(const description *d, int which) {
    return d->inputs.count + which;
}
/* The start value of an input: what the caller gives, or else `fallback`. */
int description_input(description *d, int index, int fallback);
/* The start value of t1. */
int description_end(description *d);
/* A node that is not 0 where any of these inputs is given. They must have numbers as defaults. */
int description_any_given(description *d, int first, int count);

/* Returns a number for use in start values that is passed as data, so that the compiled kernel also
 * serves other values of it. */
int description_datum(description *d, double value);

/* Adds a held value, and returns its node along the path. */
int description_add_held(description *d, int start);
/* Returns a node along the path that keeps the value which `path` had at the start. Returns NO_NODE
 * if that depends on an algebraic state, whose value is then only a guess. */
int description_start_value(description *d, int path);
/* Rewrites a node along the path as a start value. All states and held values must have their start
 * values by then. */
int description_at_start(description *d, int path);

/* Gives a node a name. This replaces any earlier value of the same name. */
void description_name(description *d, const char *name, int path, const char *why_fixed);
/* Adds a column, and with it an aux value unless it is a state under its own name. */
void description_show(description *d, const char *title, int path);
/* Adds an aux value that is not among the default columns, but that a caller can bind. */
void description_offer(description *d, const char *title, int path);

/* Adds an event that stops the system once the condition holds. */
void description_stop_when(description *d, int condition);

#endif
