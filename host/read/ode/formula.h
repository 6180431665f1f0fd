/* From a formula's text to its node. Names are resolved on demand, so their order does not matter.
 */
#ifndef BIRK_READ_ODE_FORMULA_H
#define BIRK_READ_ODE_FORMULA_H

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
    summation sum;
    int depth;
    long work; /* characters parsed, with every call of a function */
} resolver;

int formula_node(resolver *r, span formula);
/* The same for a formula that must be a comparison. */
int condition_node(resolver *r, span formula);
int symbol_node(resolver *r, symbol *s, const char *used_at);
/* A description's `formula`, where its `reader` is a resolver. */
int formula_from_text(description *model, const char *context, const char *text, bool is_condition);
/* Finds the errors in a function that may never be called. */
void function_check(resolver *r, symbol *function);

#endif
