/* The functions that formulas may call. All that switch are written with heav and floor, so that
 * those two are the only discontinuities the stepper must watch. */
#ifndef BIRK_MODEL_BUILTINS_H
#define BIRK_MODEL_BUILTINS_H

#include "model/graph.h"
#include "model/source.h"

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

/* 1 if a >= b, else 0. */
int g_at_least(graph *g, int a, int b);
int g_not(graph *g, int a);
int g_sign(graph *g, int a);
int g_min(graph *g, int a, int b);
int g_max(graph *g, int a, int b);

#endif
