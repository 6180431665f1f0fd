#include "read/sbml/operators.h"

#include <math.h>

#include "base/text.h"
#include "expr/logic.h"
#include "read/sbml/equality.h"

typedef int unary(graph *g, int a);
typedef int binary(graph *g, int a, int b);

static int inverse(graph *g, int a) { return g_div(g, g->one, a); }
static int halved(graph *g, int a) { return g_mul(g, g_number(g, 0.5), a); }
static int ceiling(graph *g, int a) { return g_sub(g, g->zero, g_unary(g, OP_floor, g_neg(g, a))); }

/* These lose no digits near 0, or near 1. */
static int arcsinh_above(graph *g, int a) {
    const int square = g_mul(g, a, a);
    return g_unary(
        g, OP_log1p,
        g_add(g, a,
              g_div(g, square, g_add(g, g->one, g_unary(g, OP_sqrt, g_add(g, g->one, square))))));
}
static int arcsinh(graph *g, int a) {
    return g_select(g, a, g->zero, g_neg(g, arcsinh_above(g, g_neg(g, a))), arcsinh_above(g, a));
}
static int arccosh(graph *g, int a) {
    const int above = g_sub(g, a, g->one);
    return g_unary(g, OP_log1p,
                   g_add(g, above, g_unary(g, OP_sqrt, g_mul(g, above, g_add(g, a, g->one)))));
}
static int arctanh(graph *g, int a) {
    return halved(g, g_sub(g, g_unary(g, OP_log1p, a), g_unary(g, OP_log1p, g_neg(g, a))));
}

/* Adding 2^52 rounds to a whole number, with no switch. */
static int factorial(graph *g, int a) {
    const int gamma = g_unary(g, OP_exp, g_unary(g, OP_lgamma, g_add(g, a, g->one))),
              large = g_number(g, 0x1p52);
    const int whole = g_sub(g, g_add(g, gamma, large), large);
    return g_choose(g, g_within(g, g_sub(g, gamma, whole), g_mul(g, g_number(g, 1e-13), gamma)),
                    whole, gamma);
}

/* A function is `op` or `made`. Its operand or its result may be inverted. */
enum { PLAIN, OF_INVERSE, INVERSE_OF };
static const struct {
    const char *name;
    int op, form;
    unary *made;
} UNARY[] = {{"exp", OP_exp, PLAIN, NULL},
             {"ln", OP_log, PLAIN, NULL},
             {"log", OP_log10, PLAIN, NULL},
             {"root", OP_sqrt, PLAIN, NULL},
             {"floor", OP_floor, PLAIN, NULL},
             {"minus", OP_neg, PLAIN, NULL},
             {"sin", OP_sin, PLAIN, NULL},
             {"cos", OP_cos, PLAIN, NULL},
             {"tan", OP_tan, PLAIN, NULL},
             {"sinh", OP_sinh, PLAIN, NULL},
             {"cosh", OP_cosh, PLAIN, NULL},
             {"tanh", OP_tanh, PLAIN, NULL},
             {"csc", OP_sin, INVERSE_OF, NULL},
             {"sec", OP_cos, INVERSE_OF, NULL},
             {"cot", OP_tan, INVERSE_OF, NULL},
             {"csch", OP_sinh, INVERSE_OF, NULL},
             {"sech", OP_cosh, INVERSE_OF, NULL},
             {"coth", OP_tanh, INVERSE_OF, NULL},
             {"arcsin", OP_asin, PLAIN, NULL},
             {"arccos", OP_acos, PLAIN, NULL},
             {"arctan", OP_atan, PLAIN, NULL},
             {"arccsc", OP_asin, OF_INVERSE, NULL},
             {"arcsec", OP_acos, OF_INVERSE, NULL},
             {"arccot", OP_atan, OF_INVERSE, NULL},
             {"arcsinh", 0, PLAIN, arcsinh},
             {"arccosh", 0, PLAIN, arccosh},
             {"arctanh", 0, PLAIN, arctanh},
             {"arccsch", 0, OF_INVERSE, arcsinh},
             {"arcsech", 0, OF_INVERSE, arccosh},
             {"arccoth", 0, OF_INVERSE, arctanh},
             {"abs", 0, PLAIN, g_abs},
             {"ceiling", 0, PLAIN, ceiling},
             {"factorial", 0, PLAIN, factorial},
             {"not", 0, PLAIN, g_not}};

static int power(graph *g, int a, int b) { return g_binary(g, OP_pow, a, b); }
static int implies(graph *g, int a, int b) { return g_choose(g, a, g_truth(g, b), g->one); }
static int exclusive(graph *g, int a, int b) { return g_choose(g, a, g_not(g, b), g_truth(g, b)); }

static int logarithm(graph *g, int base, int a) {
    return base == g_number(g, 10) ? g_unary(g, OP_log10, a)
                                   : g_div(g, g_unary(g, OP_log, a), g_unary(g, OP_log, base));
}

static int root(graph *g, int degree, int a) {
    const int above = power(g, a, inverse(g, degree));
    if (degree == g_number(g, 2)) return g_unary(g, OP_sqrt, a);
    if (!is_number(g, degree) || fabs(fmod(node_at(g, degree)->value, 2)) != 1) return above;
    return g_select(g, g->zero, a, above, g_neg(g, power(g, g_neg(g, a), inverse(g, degree))));
}

/* Toward 0. */
static int quotient(graph *g, int a, int b) {
    const int ratio = g_div(g, a, b);
    return g_choose(g, g_at_least(g, ratio, g->zero), g_unary(g, OP_floor, ratio),
                    ceiling(g, ratio));
}
static int rest(graph *g, int a, int b) { return g_sub(g, a, g_mul(g, b, quotient(g, a, b))); }

/* A comparison of values that depend on neither time nor states needs no switch, and its operands
 * may then be infinite or NaN. */
static bool moves(const graph *g, int a, int b) {
    return (depends(g, a) | depends(g, b)) & ON_PATH;
}
static int at_most(graph *g, int a, int b) {
    return moves(g, a, b) ? g_at_most(g, a, b) : g_binary(g, OP_up_to, a, b);
}
static int at_least(graph *g, int a, int b) { return at_most(g, b, a); }
static int less(graph *g, int a, int b) {
    return moves(g, a, b) ? g_less(g, a, b)
                          : g_and(g, at_most(g, a, b), g_not(g, at_most(g, b, a)));
}
static int greater(graph *g, int a, int b) { return less(g, b, a); }

static int equal(graph *g, int a, int b) {
    if (!moves(g, a, b)) return g_mul(g, at_most(g, a, b), at_most(g, b, a));
    return equality_holds(g, g_sub(g, a, b));
}

static int unequal(graph *g, int a, int b) { return g_not(g, equal(g, a, b)); }

/* How an operator takes its operands: just two; any number from `first` on; at least one; or each
 * with the next, where all must hold. */
enum { PAIR, FOLD, REDUCE, CHAIN };
static const struct {
    const char *name;
    binary *apply;
    int form, first;
} BINARY[] = {
    {"minus", g_sub, PAIR, 0},   {"divide", g_div, PAIR, 0},    {"power", power, PAIR, 0},
    {"log", logarithm, PAIR, 0}, {"root", root, PAIR, 0},       {"quotient", quotient, PAIR, 0},
    {"rem", rest, PAIR, 0},      {"implies", implies, PAIR, 0}, {"neq", unequal, PAIR, 0},
    {"plus", g_add, FOLD, 0},    {"times", g_mul, FOLD, 1},     {"and", g_and, FOLD, 1},
    {"or", g_or, FOLD, 0},       {"xor", exclusive, FOLD, 0},   {"max", g_max, REDUCE, 0},
    {"min", g_min, REDUCE, 0},   {"eq", equal, CHAIN, 1},       {"lt", less, CHAIN, 1},
    {"leq", at_most, CHAIN, 1},  {"gt", greater, CHAIN, 1},     {"geq", at_least, CHAIN, 1}};

static int apply_unary(graph *g, int which, int a) {
    const int operand = UNARY[which].form == OF_INVERSE ? inverse(g, a) : a;
    const int result =
        UNARY[which].made ? UNARY[which].made(g, operand) : g_unary(g, UNARY[which].op, operand);
    return UNARY[which].form == INVERSE_OF ? inverse(g, result) : result;
}

static int apply_binary(graph *g, int which, const int *operands, int count) {
    const int form = BINARY[which].form;
    binary *apply = BINARY[which].apply;
    if ((form == PAIR && count != 2) || (form != FOLD && count == 0)) return NO_NODE;
    int result = form == PAIR || form == REDUCE ? operands[0] : g_number(g, BINARY[which].first);
    for (int k = form != FOLD; k < count; k++)
        result = form == CHAIN ? g_mul(g, result, apply(g, operands[k - 1], operands[k]))
                               : apply(g, result, operands[k]);
    return result;
}

/* Value, condition, value, condition, ..., and perhaps the value otherwise. */
static int piecewise(graph *g, const int *operands, int count) {
    int result = count % 2 ? operands[count - 1] : g_number(g, NAN);
    for (int k = count - count % 2 - 2; k >= 0; k -= 2)
        result = g_choose(g, operands[k + 1], operands[k], result);
    return result;
}

int mathml_apply(graph *g, const char *name, const int *operands, int count) {
    if (same(name, "piecewise")) return piecewise(g, operands, count);
    for (int k = 0; count == 1 && k < COUNT(UNARY); k++)
        if (same(name, UNARY[k].name)) return apply_unary(g, k, operands[0]);
    for (int k = 0; k < COUNT(BINARY); k++)
        if (same(name, BINARY[k].name)) return apply_binary(g, k, operands, count);
    return NO_NODE;
}
