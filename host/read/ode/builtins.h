/* The functions that formulas may call. */
#ifndef BIRK_READ_ODE_BUILTINS_H
#define BIRK_READ_ODE_BUILTINS_H

#include "expr/graph.h"
#include "read/ode/source.h"

typedef struct {
    const char *name;
    int arguments;
    int op; /* if `build` is NULL */
    int (*build)(graph *g, const int *in);
    bool beyond_xppaut;
} builtin;

const builtin *builtin_find(span name);
int builtin_apply(graph *g, const builtin *function, const int *arguments);
void builtins_offer(suggestion *near);

/* What an XPPAUT function that birk refuses stands for, or NULL. */
const char *builtin_refused(span name);

#endif
