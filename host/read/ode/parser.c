/* Recursive descent. From loosest to tightest: |, &, comparisons, + -, * /, signs, ^. */
#include "read/ode/parser.h"

#include <math.h>

#include "base/number.h"
#include "expr/logic.h"

/* The depth bounds the stack, at about 1 KB a level. */
enum { DEEPEST = 1000, MOST_WORK = 64 << 20 };

void count_work(resolver *r, span formula) {
    r->work += span_length(formula) + 8;
    if (r->work > MOST_WORK)
        source_fail(r->d->in, formula.start,
                    "the sums and functions expand past the limit of %d MB", MOST_WORK >> 20);
}

term parse_whole(resolver *r, span formula, const symbol *function, const int *arguments) {
    if (!formula.start) return (term){r->g->zero, LEVEL_OPERAND, false};
    count_work(r, formula);
    if (infinity_in(formula) &&
        !symbol_find(r->d->in, &r->d->variables,
                     word_at(formula.start + strspn(formula.start, "+- \t"))))
        return (term){g_number(r->g, infinity_in(formula)), LEVEL_OPERAND, false};
    parser p = {r, formula.start, formula.end, function, arguments};
    term whole = parse_level(&p, LEVEL_OR);
    if (peek(&p)) unexpected(&p, "an operator");
    return whole;
}

static term parse_operand(parser *p) {
    if (accept(p, "(")) {
        term inner = parse_level(p, LEVEL_OR);
        require(p, ")");
        return (term){inner.node, LEVEL_OPERAND, inner.is_condition};
    }
    if (!is_name_char(peek(p)) && peek(p) != '.') unexpected(p, "a number, a name or '('");
    double value = 0;
    const char *after = number_scan(p->at, p->end, &value);
    span name = word_at(p->at);
    if (after > p->at && after >= name.end) {
        if (!isfinite(value)) source_fail(p->r->d->in, p->at, "this number is too large");
        p->at = after;
        return (term){g_number(p->r->g, value), LEVEL_OPERAND, false};
    }
    if (!span_length(name)) unexpected(p, "a number");
    const int foreign = p->r->foreign ? parse_foreign_name(p) : NO_NODE;
    if (foreign != NO_NODE) return (term){foreign, LEVEL_OPERAND, false};
    p->at = name.end;
    int node = span_is(name, "i") && peek(p) == '\'' ? parse_index(p, name)
               : peek(p) != '('                      ? parse_name(p, name)
               : span_is(name, "if")                 ? parse_if(p)
                                                     : parse_call(p, name);
    return (term){node, LEVEL_OPERAND, span_is(name, "not")};
}

static bool accept_power(parser *p) { return accept(p, "^") || accept(p, "**"); }

/* Returns whether the signs make a minus. */
static bool accept_signs(parser *p) {
    bool negative = false;
    for (; peek(p) == '-' || peek(p) == '+'; p->at++) negative ^= *p->at == '-';
    return negative;
}

static term parse_signed_power(parser *p) {
    resolver *r = p->r;
    if (++r->depth > DEEPEST)
        source_fail(r->d->in, p->at,
                    "parentheses, calls and definitions are nested past the limit of %d", DEEPEST);
    bool negative = accept_signs(p);
    term base = parse_operand(p);
    if (accept_power(p)) {
        if (peek(p) == '-')
            source_warn(r->d->in, p->at, "XPPAUT needs parentheses around a negative exponent");
        bool inverted = accept_signs(p);
        int exponent = parse_operand(p).node;
        base =
            (term){g_binary(r->g, OP_pow, base.node, inverted ? g_neg(r->g, exponent) : exponent),
                   LEVEL_OPERAND, false};
        const char *after = (peek(p), p->at);
        if (accept_power(p))
            source_fail(r->d->in, after, "a^b^c is ambiguous; write (a^b)^c or a^(b^c)");
    }
    r->depth--;
    return negative ? (term){g_neg(r->g, base.node), LEVEL_PRODUCT, false} : base;
}

static const struct binary_operator {
    const char *token;
    level binds;
    int (*build)(graph *, int, int);
} OPERATORS[] = {
    {"+", LEVEL_SUM, g_add},
    {"-", LEVEL_SUM, g_sub},
    {"*", LEVEL_PRODUCT, g_mul},
    {"/", LEVEL_PRODUCT, g_div},
    {"|", LEVEL_OR, g_or},
    {"&", LEVEL_AND, g_and},
    {"<=", LEVEL_COMPARISON, g_at_most},
    {">=", LEVEL_COMPARISON, g_at_least},
    {"==", LEVEL_COMPARISON, g_equal},
    {"!=", LEVEL_COMPARISON, g_unequal},
    {"<", LEVEL_COMPARISON, g_less},
    {">", LEVEL_COMPARISON, g_greater},
};

static const struct binary_operator *accept_operator(parser *p, level lowest) {
    for (int k = 0; k < COUNT(OPERATORS); k++)
        if (OPERATORS[k].binds >= lowest && accept(p, OPERATORS[k].token)) return &OPERATORS[k];
    return NULL;
}

static bool is_arithmetic(term t) { return t.top == LEVEL_SUM || t.top == LEVEL_PRODUCT; }

term parse_level(parser *p, level lowest) {
    resolver *r = p->r;
    term left = parse_signed_power(p);
    for (const struct binary_operator *op; (op = accept_operator(p, lowest));) {
        const char *at = p->at - strlen(op->token);
        term right = parse_level(p, op->binds + 1);
        bool logical = op->binds < LEVEL_SUM;
        if (op->binds == LEVEL_COMPARISON && left.top == LEVEL_COMPARISON)
            source_warn(
                r->d->in, at,
                "this compares the first comparison's 0 or 1; for a range write (a<x)&(x<b)");
        if (logical && (is_arithmetic(left) || is_arithmetic(right)))
            source_warn(r->d->in, at,
                        "XPPAUT applies this operator before the arithmetic beside it; birk "
                        "applies it after");
        if (op->build == g_div && right.node == r->g->zero)
            source_warn(r->d->in, at, "XPPAUT makes a division by zero finite; birk does not");
        left = (term){op->build(r->g, left.node, right.node), op->binds, logical};
    }
    return left;
}
