/* The context in which a formula's names are turned into nodes. */
#ifndef BIRK_READ_ODE_RESOLVER_H
#define BIRK_READ_ODE_RESOLVER_H

#include "expr/graph.h"
#include "read/ode/declarations.h"

typedef struct {
    int index;
    bool open;   /* inside a sum */
    bool unused; /* the formula in hand is only checked, so its indices may be anything */
    bool spoilt; /* an inner sum has ended, after which XPPAUT has lost this one's index */
} summation;

typedef struct {
    declarations *d;
    description *model;
    graph *g;
    bool foreign; /* the names are the description's, as another reader gave them */
    /* At the start a parameter or state stands for its start value, in terms of the inputs. */
    bool at_start;
    LIST(const event *) events; /* what each of the description's was declared as */
    symbol *reader;             /* whose formula is in hand, or NULL */
    summation sum;
    int depth;
    long work; /* characters parsed, with every call of a function */
} resolver;

#endif
