/* From a formula's text to its node. Names are resolved on demand, so their order does not matter.
 */
#ifndef BIRK_MODEL_FORMULA_H
#define BIRK_MODEL_FORMULA_H

#include "model/declarations.h"
#include "model/graph.h"

typedef struct {
    int index;
    bool open;   /* inside a sum */
    bool unused; /* the formula in hand is only checked, so its indices may be anything */
    bool spoilt; /* an inner sum has ended, after which XPPAUT has lost this one's index */
} summation;

typedef struct {
    declarations *d;
    graph *g;
    /* At the start a parameter or state stands for its start value, in terms of the inputs. */
    bool at_start;
    double_list defaults; /* for each input */
    int_list flags;       /* for each input, the one that says whether it was given; or -1 */
    summation sum;
    int depth;
    long work; /* characters parsed, with every call of a function */
} resolver;

resolver resolver_create(declarations *d, graph *g);

int formula_node(resolver *r, span formula);
/* The same for a formula that must be a comparison. */
int condition_node(resolver *r, span formula);
int symbol_node(resolver *r, symbol *s, const char *used_at);
/* The start value of input `index`: what the caller gives, or else `fallback`. */
int input_node(resolver *r, int index, int fallback);
/* Finds the errors in a function that may never be called. */
void function_check(resolver *r, symbol *function);

#endif
