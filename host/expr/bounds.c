#include "expr/bounds.h"

#include <float.h>
#include <math.h>

static const interval ANYTHING = {-INFINITY, INFINITY}, POSITIVE = {DBL_MIN, INFINITY};

static interval hull(interval a, interval b) {
    return (interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}
static interval negative(interval a) { return (interval){-a.high, -a.low}; }
static interval sum(interval a, interval b) { return (interval){a.low + b.low, a.high + b.high}; }

/* fmin and fmax pass over the NaN of 0 times infinity. */
static interval product(interval a, interval b) {
    const double corners[] = {a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high};
    interval all = {NAN, NAN};
    for (int k = 0; k < COUNT(corners); k++) all = hull(all, (interval){corners[k], corners[k]});
    return all;
}

static interval reciprocal(interval a) {
    if (a.low >= 0) return (interval){1 / a.high, 1 / fabs(a.low)};
    return a.high <= 0 ? negative(reciprocal(negative(a))) : ANYTHING;
}

static interval absolute(interval a) {
    return (interval){fmax(0, fmax(a.low, -a.high)), fmax(-a.low, a.high)};
}

/* The b of a - b floor(a / b), or NO_NODE for another difference. */
static int modulus_of(const graph *g, const node *difference) {
    const node *multiple = node_at(g, difference->in[1]);
    if (multiple->op == OP_floor && multiple->in[0] == difference->in[0]) return g->one;
    for (int k = 0; multiple->op == OP_mul && k < 2; k++) {
        const node *whole = node_at(g, multiple->in[k]);
        if (whole->op != OP_floor) continue;
        const node *quotient = node_at(g, whole->in[0]);
        if (quotient->op == OP_div && quotient->in[0] == difference->in[0] &&
            quotient->in[1] == multiple->in[1 - k])
            return quotient->in[1];
    }
    return NO_NODE;
}

static interval bound(const graph *g, const node *n, const interval *known) {
    const interval a = n->in[0] == NO_NODE ? ANYTHING : known[n->in[0]],
                   b = n->in[1] == NO_NODE ? ANYTHING : known[n->in[1]];
    switch (n->op) {
    case OP_number: return (interval){n->value, n->value};
    case OP_add: return sum(a, b);
    case OP_sub:
        return modulus_of(g, n) == NO_NODE ? sum(a, negative(b))
                                           : hull((interval){0, 0}, known[modulus_of(g, n)]);
    case OP_mul: return n->in[0] == n->in[1] ? product(absolute(a), absolute(a)) : product(a, b);
    case OP_div: return product(a, reciprocal(b));
    case OP_neg: return negative(a);
    case OP_frozen: return a;
    case OP_choose: {
        const int operand = abs_operand(g, n);
        return operand == NO_NODE ? hull(b, known[n->in[2]]) : absolute(known[operand]);
    }
    case OP_exp: return (interval){fmax(exp(a.low), DBL_MIN), exp(a.high)};
    case OP_sqrt: return (interval){sqrt(fmax(a.low, 0)), sqrt(a.high)};
    case OP_cosh: return (interval){1, INFINITY};
    case OP_heav: return (interval){0, 1};
    case OP_sin:
    case OP_cos:
    case OP_tanh:
    case OP_erf: return (interval){-1, 1};
    default: return ANYTHING;
    }
}

const interval *graph_bounds(const graph *g, const double *parameters, int count) {
    interval *known = NEW(g->memory, interval, g->nodes.count);
    for (int id = 0; id < g->nodes.count; id++) {
        const node *n = node_at(g, id);
        const bool given = n->op == OP_held && n->kind == HELD_PARAMETER && n->index < count;
        const double sign = given ? parameters[n->index] : 0;
        known[id] = sign > 0 ? POSITIVE : sign < 0 ? negative(POSITIVE) : bound(g, n, known);
        if (!(known[id].low <= known[id].high)) known[id] = ANYTHING;
    }
    return known;
}
