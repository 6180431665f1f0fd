#include "read/sbml/algebra.h"

#include <string.h>

#include "model/matching.h"
#include "read/sbml/values.h"

static bool is_free(const quantity *q) {
    return q && q->role == ROLE_HELD && !q->is->constant && !q->has_event &&
           q->is->kind != IS_REACTION;
}

static void list_free(const symbols *s, const math *m, int_list *found) {
    if (m->kind == MATH_NAME && is_free(find_quantity(s, NULL, m->name)))
        PUSH(s->memory, *found, names_find_exact(&s->ids, m->name, strlen(m->name)));
    for (int k = 0; k < m->count; k++) list_free(s, &m->operands[k], found);
}

static bool mentions(const math *m, const char *id) {
    bool found = m->kind == MATH_NAME && same(m->name, id);
    for (int k = 0; k < m->count; k++) found = found || mentions(&m->operands[k], id);
    return found;
}

static bool is_operator(const math *m, const char *name) {
    return m->kind == MATH_OPERATOR && same(m->name, name);
}
static bool is_sum(const math *m) {
    return is_operator(m, "plus") || (is_operator(m, "minus") && m->count <= 2);
}
static bool is_quotient(const math *m) { return is_operator(m, "divide") && m->count == 2; }

static bool is_linear(const math *m, const char *id) {
    int factors = 0;
    if (m->kind == MATH_NAME || !mentions(m, id)) return true;
    for (int k = 0; k < m->count; k++) {
        if (!is_linear(&m->operands[k], id)) return false;
        factors += mentions(&m->operands[k], id);
    }
    return is_sum(m) || (is_operator(m, "times") && factors == 1) ||
           (is_quotient(m) && !mentions(&m->operands[1], id));
}

static bool rests_on(symbols *s, quantity *q, const quantity *unknown);

/* Through any name but that of `owner`. A rate may rest on anything. */
static bool formula_rests_on(symbols *s, const quantity *owner, const math *m,
                             const quantity *unknown) {
    quantity *named = m->kind == MATH_NAME || m->kind == MATH_CALL
                          ? find_quantity(s, owner->rule, m->name)
                          : NULL;
    descend(s, owner->is);
    bool found =
        is_operator(m, "rateOf") || (named && named != owner && rests_on(s, named, unknown));
    for (int k = 0; k < m->count; k++)
        found = found || formula_rests_on(s, owner, &m->operands[k], unknown);
    ascend(s);
    return found;
}

static bool rests_on(symbols *s, quantity *q, const quantity *unknown) {
    if (q == unknown) return true;
    if (q->visit == s->visits) return false;
    q->visit = s->visits;
    if (keeps_amount(q) && rests_on(s, q->compartment, unknown)) return true;
    return q->rule && q->rule->formula && q->role != ROLE_STATE &&
           formula_rests_on(s, q, q->rule->formula, unknown);
}

/* What has no value is more likely to be meant. */
static int_list candidates_of(const symbols *s, const element *rule) {
    int_list named = {0}, ordered = {0};
    list_free(s, rule->formula, &named);
    for (int pass = 0; pass < 2; pass++)
        FOR_EACH (k, named)
            if (s->all.items[*k]->is->has_value == pass) PUSH(s->memory, ordered, *k);
    return ordered;
}

void match_algebraic_rules(symbols *s) {
    LIST(const element *) rules = {0};
    LIST(int_list) candidates = {0};
    int *owner = NEW(s->memory, int, s->all.count);
    FOR_PARTS(one, s->model) {
        if (one->kind != IS_ALGEBRAIC || !one->formula) continue;
        if (rules.count == MOST_STATES)
            sbml_fail(s, one, "this passes the limit of %d algebraic rules", MOST_STATES);
        PUSH(s->memory, rules, one);
        PUSH(s->memory, candidates, candidates_of(s, one));
    }
    if (rules.count == 0) return;
    const int left = match_unknowns(s->memory, candidates.items, rules.count, owner, s->all.count);
    if (left >= 0)
        sbml_fail(s, rules.items[left],
                  "this algebraic rule has nothing left to determine: all that it names is "
                  "constant, or set elsewhere");
    for (int k = 0; k < s->all.count; k++) {
        if (owner[k] < 0) continue;
        s->all.items[k]->rule = rules.items[owner[k]];
        s->all.items[k]->role = ROLE_IMPLICIT;
    }
    FOR_EACH (q, s->all) {
        if ((*q)->role != ROLE_IMPLICIT || !is_linear((*q)->rule->formula, (*q)->id)) continue;
        s->visits++;
        if (!formula_rests_on(s, *q, (*q)->rule->formula, *q)) (*q)->role = ROLE_SOLVED;
    }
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
    const line rule =
        line_of(&(math_context){s, unknown->rule, when, NULL}, unknown->rule->formula, unknown->id);
    return g_div(s->g, g_sub(s->g, s->g->zero, rule.offset), rule.slope);
}
