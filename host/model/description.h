/* A model as every reader describes it: names, and nodes of one graph.
 *
 * Along the path a node is made of the time, the states and the held values. A start value is made
 * of the inputs instead, which take the place of the states. */
#ifndef BIRK_MODEL_DESCRIPTION_H
#define BIRK_MODEL_DESCRIPTION_H

#include "base/names.h"
#include "expr/graph.h"

enum { MOST_STATES = 5000 };

/* What a caller can set. */
typedef struct {
    const char *name;
    const char *title; /* for people, or NULL */
    bool is_start;     /* results spell it NAME(0) */
    bool dormant;      /* the model leaves it out until it is asked to wake it */
    bool is_optional;  /* unless it is given, it follows from other inputs and moves nothing */
    int start;         /* its value, given or not */
} input;

typedef struct {
    const char *name;
    int rate; /* or an algebraic state's constraint */
    int start;
    double atol; /* by default; 0 for the model's */
} model_state;

/* Constant between events. */
typedef struct {
    int start;
    int fired;    /* its value after the events that fire, or NO_NODE if they leave it */
    int start_of; /* a node along the path whose start value this is, or NO_NODE */
} held_value;

/* It fires as its guard rises to 0. */
typedef struct {
    int guard;
    int first_mode; /* before the start: 0 if the guard was below 0, 1 if not, NaN to take it as it
                       is */
    const char *place; /* "FILE:LINE:COLUMN: " if it needs a crossing, for messages; else NULL */
} model_event;

/* What formulas and columns can name. */
typedef struct {
    int node;
    const char *why_fixed; /* what it is, if it is no input; else NULL */
} named_value;

/* A column of the results. */
typedef enum { SHOWS_STATE, SHOWS_AUX, SHOWS_RUN_SUMMARY, SHOWS_OWN } column_kind;
typedef struct {
    const char *title;
    column_kind kind;
    int index; /* of the state, the aux value or the figure, or one of the stepper's own outputs */
    int input; /* that it merely repeats, or -1 */
} model_column;
typedef LIST(model_column) column_list;

/* A run is refused where both of these inputs are given, or, without a second, the first. Inputs
 * that share a flag count as one. */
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
    double_list defaults; /* of those, of t0, t1 and the first step, and of the flags */
    int_list flags;       /* for each input: the flag that counts it as given, or -1 */
    conflict_list conflicts;
    int t0, t1; /* no t1: the caller must give it */

    LIST(model_state) states; /* the algebraic ones come last */
    int algebraic;
    const char **constraint_places;
    LIST(held_value) held;
    int_list exact; /* for each state, or none */
    double atol;    /* by default; 0 for birk's */

    LIST(model_event) events;
    int_list fired_states; /* if there are events */
    int verdict;           /* of their firing: FIRING_DONE or its kin */
    bool stops;
    int cascade; /* further firings that one instant may take */

    name_table names;
    LIST(named_value) values;
    string_list aux_names;
    int_list aux;
    column_list columns;
    int drawn; /* of those, by default */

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
/* After the last of those. */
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

/* A number for start values that stays out of the compiled code, which then serves other numbers
 * too. */
int description_datum(description *d, double value);

/* Both return the node along the path. */
int description_add_held(description *d, int start);
/* The value that a node has at the start; NO_NODE if it rests on an algebraic state's guess. */
int description_start_value(description *d, int path);
/* The same node in terms of the inputs, once all states and held values have their start. */
int description_at_start(description *d, int path);

/* A later value of the same name takes its place. */
void description_name(description *d, const char *name, int path, const char *why_fixed);
/* Adds a column, and with it an aux value unless it is a state under its own name. */
void description_show(description *d, const char *title, int path);
/* An aux value that is no column, but can be bound. */
void description_offer(description *d, const char *title, int path);

/* Adds an event that stops the system once the condition holds. */
void description_stop_when(description *d, int condition);

#endif
