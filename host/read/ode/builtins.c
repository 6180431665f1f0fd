#include "read/ode/builtins.h"

#include "expr/logic.h"

static int build_abs(graph *g, const int *in) { return g_abs(g, in[0]); }
static int build_sign(graph *g, const int *in) { return g_sign(g, in[0]); }
static int build_min(graph *g, const int *in) { return g_min(g, in[0], in[1]); }
static int build_max(graph *g, const int *in) { return g_max(g, in[0], in[1]); }
static int build_not(graph *g, const int *in) { return g_not(g, in[0]); }
static int build_ceil(graph *g, const int *in) { return g_ceil(g, in[0]); }
static int build_mod(graph *g, const int *in) { return g_mod(g, in[0], in[1]); }

#define PLAIN(name, arguments, op) \
    { name, arguments, OP_##op, NULL, false }
#define ADDED(name, arguments, op) \
    { name, arguments, OP_##op, NULL, true }
#define BUILT(name, arguments) \
    { #name, arguments, 0, build_##name, false }

static const builtin BUILTINS[] = {
    PLAIN("sin", 1, sin),
    PLAIN("cos", 1, cos),
    PLAIN("tan", 1, tan),
    PLAIN("asin", 1, asin),
    PLAIN("acos", 1, acos),
    PLAIN("atan", 1, atan),
    PLAIN("atan2", 2, atan2),
    PLAIN("sinh", 1, sinh),
    PLAIN("cosh", 1, cosh),
    PLAIN("tanh", 1, tanh),
    PLAIN("exp", 1, exp),
    PLAIN("ln", 1, log),
    PLAIN("log", 1, log),
    PLAIN("log10", 1, log10),
    PLAIN("sqrt", 1, sqrt),
    PLAIN("heav", 1, heav),
    PLAIN("flr", 1, floor),
    PLAIN("erf", 1, erf),
    PLAIN("erfc", 1, erfc),
    PLAIN("lgamma", 1, lgamma),
    PLAIN("besselj", 2, besselj),
    PLAIN("bessely", 2, bessely),
    BUILT(abs, 1),
    BUILT(sign, 1),
    BUILT(min, 2),
    BUILT(max, 2),
    BUILT(not, 1),
    BUILT(mod, 2),
    ADDED("pow", 2, pow),
    ADDED("floor", 1, floor),
    ADDED("expm1", 1, expm1),
    ADDED("log1p", 1, log1p),
    ADDED("wrightomega", 1, omega),
    {"ceil", 1, 0, build_ceil, true},
};

const builtin *builtin_find(span name) {
    for (int k = 0; k < COUNT(BUILTINS); k++)
        if (span_is(name, BUILTINS[k].name)) return &BUILTINS[k];
    return NULL;
}

int builtin_apply(graph *g, const builtin *function, const int *arguments) {
    if (function->build) return function->build(g, arguments);
    return g_binary(g, function->op, arguments[0],
                    function->arguments == 2 ? arguments[1] : NO_NODE);
}

void builtins_offer(suggestion *near) {
    for (int k = 0; k < COUNT(BUILTINS); k++) suggestion_offer(near, BUILTINS[k].name);
}

const char *builtin_refused(span name) {
    static const char *const REFUSED[][2] = {
        {"delay", "a delay (delay)"},   {"del_shft", "a delay (del_shft)"},
        {"ran", "noise (ran)"},         {"normal", "noise (normal)"},
        {"poisson", "noise (poisson)"}, {"ishift", "a shifted name (ishift)"},
        {"besseli", "besseli"},
    };
    for (int k = 0; k < COUNT(REFUSED); k++)
        if (span_is(name, REFUSED[k][0])) return REFUSED[k][1];
    return NULL;
}
