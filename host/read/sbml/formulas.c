/* From MathML to nodes: names, calls, rateOf, and the solution of a linear algebraic rule. */
#include "expr/logic.h"
#include "read/sbml/equality.h"
#include "read/sbml/mathml.h"
#include "read/sbml/operators.h"
#include "read/sbml/values.h"

struct call {
    const math *lambda, *given;
    const int *arguments;
    const math_context *outer;
};

static int find_argument(const struct call *call, const char *name) {
    for (int k = 0; call && k < call->lambda->count - 1; k++)
        if (same(call->lambda->operands[k].name, name)) return k;
    return -1;
}

static quantity *named_quantity(const math_context *in, const char *name) {
    quantity *q = need_quantity(in->s, in->owner, name);
    if (q->role == ROLE_FUNCTION)
        sbml_fail(in->s, in->owner, "'%s' is a function, and needs its arguments", name);
    return q;
}

static int rate_of(const math_context *in, const math *m) {
    if (m->kind != MATH_NAME) sbml_fail(in->s, in->owner, "rateOf takes an id");
    const int argument = find_argument(in->call, m->name);
    if (in->call && argument >= 0) return rate_of(in->call->outer, &in->call->given[argument]);
    return quantity_rate(in->s, named_quantity(in, m->name), in->when);
}

static int call_function(const math_context *in, const math *m, const int *arguments) {
    const quantity *function = find_quantity(in->s, NULL, m->name);
    if (!function || function->role != ROLE_FUNCTION)
        sbml_fail(in->s, in->owner, "the model has no function '%s'", m->name);
    const math *lambda = function->is->formula;
    if (!lambda || !same(lambda->name, "lambda") || lambda->count == 0)
        sbml_fail(in->s, function->is, "the function '%s' has no body", m->name);
    if (lambda->count - 1 != m->count)
        sbml_fail(in->s, in->owner, "'%s' takes %d arguments, not %d", m->name, lambda->count - 1,
                  m->count);
    const struct call call = {lambda, m->operands, arguments, in};
    return math_node(&(math_context){in->s, function->is, in->when, &call, in->at_an_instant},
                     &lambda->operands[lambda->count - 1]);
}

/* Whether a value is the time, perhaps shifted or scaled. */
static bool is_time(const graph *g, int id) {
    const node *n = node_at(g, id);
    while (n->op == OP_add || n->op == OP_sub || n->op == OP_mul || n->op == OP_div)
        n = node_at(g, n->in[depends(g, n->in[0]) & ON_TIME ? 0 : 1]);
    return n->op == OP_time;
}

/* Whether a condition can hold only at instants, as time == T and its conjunctions do. */
static bool is_instantaneous(const math_context *in, const math *m) {
    bool found = false;
    for (int k = 0; k < m->count && !found; k++)
        found = is_operator(m, "and")
                    ? is_instantaneous(in, &m->operands[k])
                    : is_operator(m, "eq") && is_time(in->s->g, math_node(in, &m->operands[k]));
    return found;
}

/* In time == T && time <= end, the two comparisons must agree on what is equal. Returns an
 * inequality in which sides that are equal within rounding count as equal. */
static int compare_at_an_instant(graph *g, const math *m, const int *sides) {
    const int larger = *m->name == 'g' ? 0 : 1, lead = g_sub(g, sides[larger], sides[1 - larger]);
    const int slack = g_mul(g, g_number(g, 2), equality_slack(g, lead));
    return ends_with(m->name, "eq") ? g_at_least(g, lead, g_neg(g, slack))
                                    : g_greater(g, lead, slack);
}

static int apply(const math_context *in, const math *m) {
    const bool own = m->kind == MATH_OPERATOR;
    if (own && same(m->name, "delay")) sbml_fail(in->s, in->owner, "delay() is not supported");
    if (own && same(m->name, "rateOf") && m->count == 1) return rate_of(in, m->operands);
    int few[4] = {0}, *operands = m->count <= COUNT(few) ? few : NEW(in->s->memory, int, m->count);
    math_context inner = *in;
    inner.at_an_instant = in->at_an_instant || (is_operator(m, "and") && is_instantaneous(in, m));
    for (int k = 0; k < m->count; k++) operands[k] = math_node(&inner, &m->operands[k]);
    if (in->at_an_instant && is_inequality(m) &&
        (is_time(in->s->g, operands[0]) || is_time(in->s->g, operands[1])))
        return compare_at_an_instant(in->s->g, m, operands);
    const int result =
        own ? mathml_apply(in->s->g, m->name, operands, m->count) : call_function(in, m, operands);
    if (result == NO_NODE)
        sbml_fail(in->s, in->owner, "MathML in SBML has no <%s> of %d operands", m->name, m->count);
    return result;
}

int math_node(const math_context *in, const math *m) {
    symbols *s = in->s;
    if (m->kind == MATH_NUMBER) return g_number(s->g, m->value);
    if (m->kind == MATH_TIME) return in->when == AT_START ? s->d->t0 : g_time(s->g);
    const int argument = m->kind == MATH_NAME ? find_argument(in->call, m->name) : -1;
    descend(s, in->owner);
    const int result = in->call && argument >= 0 ? in->call->arguments[argument]
                       : m->kind == MATH_NAME
                           ? quantity_value(s, named_quantity(in, m->name), in->when)
                           : apply(in, m);
    ascend(s);
    return result;
}

/* slope * unknown + offset */
typedef struct {
    int slope, offset;
} line;

static int times(graph *g, int a, int b) {
    return a == g->zero || b == g->zero ? g->zero : g_mul(g, a, b);
}

static line combine(graph *g, const math *m, line a, line b) {
    if (is_operator(m, "times"))
        return (line){g_add(g, times(g, a.slope, b.offset), times(g, a.offset, b.slope)),
                      times(g, a.offset, b.offset)};
    if (is_quotient(m)) return (line){g_div(g, a.slope, b.offset), g_div(g, a.offset, b.offset)};
    const int op = is_operator(m, "plus") ? OP_add : OP_sub;
    return (line){g_binary(g, op, a.slope, b.slope), g_binary(g, op, a.offset, b.offset)};
}

static line line_of(const math_context *in, const math *m, const char *id) {
    graph *g = in->s->g;
    if (!mentions(m, id)) return (line){g->zero, math_node(in, m)};
    if (m->kind == MATH_NAME) return (line){g->one, g->zero};
    line all = line_of(in, &m->operands[0], id);
    if (m->count == 1 && is_operator(m, "minus"))
        return combine(g, m, (line){g->zero, g->zero}, all);
    for (int k = 1; k < m->count; k++) all = combine(g, m, all, line_of(in, &m->operands[k], id));
    return all;
}

int solve_linear_rule(symbols *s, quantity *unknown, moment when) {
    const line rule = line_of(&(math_context){s, unknown->rule, when, NULL, false},
                              unknown->rule->formula, unknown->id);
    return g_div(s->g, g_sub(s->g, s->g->zero, rule.offset), rule.slope);
}
