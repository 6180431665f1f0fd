/* From MathML to nodes: names, calls and rateOf. */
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
    if (argument >= 0) return rate_of(in->call->outer, &in->call->given[argument]);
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
    return math_node(&(math_context){in->s, function->is, in->when, &call},
                     &lambda->operands[lambda->count - 1]);
}

static int apply(const math_context *in, const math *m) {
    const bool own = m->kind == MATH_OPERATOR;
    if (own && same(m->name, "delay")) sbml_fail(in->s, in->owner, "delay() is not supported");
    if (own && same(m->name, "rateOf") && m->count == 1) return rate_of(in, m->operands);
    int few[4] = {0}, *operands = m->count <= COUNT(few) ? few : NEW(in->s->memory, int, m->count);
    for (int k = 0; k < m->count; k++) operands[k] = math_node(in, &m->operands[k]);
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
    const int result = argument >= 0 ? in->call->arguments[argument]
                       : m->kind == MATH_NAME
                           ? quantity_value(s, named_quantity(in, m->name), in->when)
                           : apply(in, m);
    ascend(s);
    return result;
}
