/* Comparisons, truth values and the functions that switch. All are written with heav and floor, so
 * that those two are the only discontinuities the stepper must watch. */
#ifndef BIRK_EXPR_LOGIC_H
#define BIRK_EXPR_LOGIC_H

#include "expr/graph.h"

/* These give 1 or 0. Any value but 0 is true. */
static inline int g_at_least(graph *g, int a, int b) { return g_unary(g, OP_heav, g_sub(g, a, b)); }
static inline int g_not(graph *g, int a) { return g_choose(g, a, g->zero, g->one); }
static inline int g_truth(graph *g, int a) { return g_choose(g, a, g->one, g->zero); }
static inline int g_or(graph *g, int a, int b) { return g_choose(g, a, g->one, g_truth(g, b)); }
static inline int g_and(graph *g, int a, int b) { return g_choose(g, a, g_truth(g, b), g->zero); }
static inline int g_at_most(graph *g, int a, int b) { return g_at_least(g, b, a); }
static inline int g_less(graph *g, int a, int b) { return g_not(g, g_at_least(g, a, b)); }
static inline int g_greater(graph *g, int a, int b) { return g_less(g, b, a); }
static inline int g_equal(graph *g, int a, int b) {
    return g_mul(g, g_at_least(g, a, b), g_at_least(g, b, a));
}
static inline int g_unequal(graph *g, int a, int b) { return g_not(g, g_equal(g, a, b)); }

static inline int g_min(graph *g, int a, int b) { return g_choose(g, g_at_least(g, a, b), b, a); }
static inline int g_max(graph *g, int a, int b) { return g_choose(g, g_at_least(g, a, b), a, b); }
static inline int g_abs(graph *g, int a) {
    return g_choose(g, g_at_least(g, a, g->zero), a, g_neg(g, a));
}
static inline int g_sign(graph *g, int a) {
    return g_sub(g, g_at_least(g, a, g->zero), g_at_least(g, g->zero, a));
}
static inline int g_ceil(graph *g, int a) { return g_neg(g, g_unary(g, OP_floor, g_neg(g, a))); }
static inline int g_mod(graph *g, int a, int b) {
    return g_sub(g, a, g_mul(g, b, g_unary(g, OP_floor, g_div(g, a, b))));
}

/* `below` where a <= limit, else `above`. This is not a switch: it is for formulas that nearly
 * agree at the limit, which the stepper then need not locate. */
static inline int g_select(graph *g, int a, int limit, int below, int above) {
    return g_choose(g, g_binary(g, OP_up_to, a, limit), below, above);
}

#endif
