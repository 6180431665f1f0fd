#include "read/sbml/equality.h"

#include <float.h>

#include "expr/jacobian.h"
#include "expr/logic.h"
#include "expr/term_sizes.h"

static int seed_time(void *context, const node *n, int usual) {
    const graph *g = context;
    return n->op == OP_time ? g->one : usual;
}

static int slope_in_time(graph *g, int value) {
    if (!(depends(g, value) & ON_TIME)) return g->zero;
    return derivatives_of(g, (int_list){&value, 1, 1}, seed_time, g, THROUGH_FROZEN).items[0];
}

int equality_slack(graph *g, int difference) {
    const int noise = rounding_noise(g, difference);
    return g_select(g, noise, g_number(g, DBL_MAX), noise, g->zero);
}

/* The span lies on the side to which the time moves the difference, or else around 0. */
int equality_holds(graph *g, int difference) {
    const int slack = equality_slack(g, difference), slope = slope_in_time(g, difference);
    const int falls = g_select(g, slope, g_number(g, -DBL_MIN), g->one, g->zero),
              rises = g_select(g, g_number(g, DBL_MIN), slope, g->one, g->zero);
    const int above = g_choose(g, falls, g->zero, slack),
              below = g_choose(g, rises, g->zero, g_neg(g, slack));
    return g_mul(g, g_at_least(g, above, difference), g_at_least(g, difference, below));
}

/* One step of Newton's method, which is exact for time - T. */
int equality_instant(graph *g, int difference, int otherwise) {
    const int slope = slope_in_time(g, difference), time = g_time(g);
    if (slope == g->zero) return otherwise;
    const int late = g_div(g, difference, slope),
              most = g_mul(g, g_unary(g, OP_abs, time), g_number(g, 32 * DBL_EPSILON));
    return g_choose(g, g_within(g, late, most), g_sub(g, time, late), otherwise);
}
