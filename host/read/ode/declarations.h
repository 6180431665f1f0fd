/* What a model's statements declare. Formulas stay text until every name is known. */
#ifndef BIRK_READ_ODE_DECLARATIONS_H
#define BIRK_READ_ODE_DECLARATIONS_H

#include "model/description.h"
#include "read/ode/assignments.h"

enum { MOST_ARGUMENTS = 32, LONGEST_NAME = 200 };

typedef enum {
    SYMBOL_PARAMETER,
    SYMBOL_STATE,
    SYMBOL_ALGEBRAIC,
    SYMBOL_DERIVED,
    SYMBOL_INTERMEDIATE,
    SYMBOL_AUX,
    SYMBOL_FUNCTION,
    SYMBOL_TABLE
} symbol_kind;

typedef LIST(span) span_list;

/* Evenly spaced knots, whose values come from a file or from the symbol's formula in t. */
typedef struct {
    int count;
    double first, last;
    const double *values;
    int place;
} table;

typedef struct symbol {
    symbol_kind kind;
    span name;
    span formula; /* a state's is its derivative; no start means 0 */
    span initial, exact;
    span_list arguments;
    table knots;
    int index;    /* among the parameters, or among the states */
    int place;    /* in its row of `shifts` */
    int nodes[2]; /* the value along the path, and at the start, once known */
    bool resolving;
    LIST(struct symbol *) reads; /* the names in its formulas */
    bool is_read;                /* by an equation; see usage.h */
} symbol;

/* Variables, functions and aux values each have their own names. */
typedef struct {
    name_table names;
    LIST(symbol *) symbols;
} symbol_table;

typedef enum { EVENT_DOWN = -1, EVENT_AT_ZERO, EVENT_UP, EVENT_STOP } event_kind;
typedef struct {
    event_kind kind;
    span condition;
    assignment_list actions;
} event;

typedef struct {
    source *in;
    symbol_table variables, functions, aux;
    LIST(symbol *) parameters, states; /* the algebraic states come last */
    LIST(symbol *) shifts[2];          /* the constants, and the variables, in XPPAUT's order */
    span_list constraints;
    LIST(event) events;
    symbol t0, total;
} declarations;

/* Table files are looked for in `folder`; NULL refuses them. */
declarations *declarations_read(source *in, const char *folder);

/* Gives each symbol its index and its place, once all are declared. */
void symbols_order(declarations *d);
/* NULL if unknown; fails if ambiguous. */
symbol *symbol_find(const source *in, const symbol_table *from, span name);
/* What XPPAUT keeps so many places after `base`, or NULL. */
symbol *symbol_shifted(const declarations *d, const symbol *base, int places);
_Noreturn void fail_unknown(const declarations *d, span name, const char *what, suggestion *near);

/* "NAME FILE" or "NAME % COUNT FIRST LAST FORMULA", from after the name. */
void table_read(source *in, const char *folder, const char *at, symbol *to);

#endif
