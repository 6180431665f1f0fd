#include "read/sbml/algebra.h"

#include <string.h>

#include "model/matching.h"
#include "read/sbml/mathml.h"

static bool is_free(const quantity *q) {
    return q && q->role == ROLE_HELD && !q->is->constant && !q->has_event &&
           q->is->kind != IS_REACTION;
}

static void list_free(const symbols *s, const math *m, int_list *found) {
    if (m->kind == MATH_NAME && is_free(find_quantity(s, NULL, m->name)))
        PUSH(s->memory, *found, names_find_exact(&s->ids, m->name, strlen(m->name)));
    for (int k = 0; k < m->count; k++) list_free(s, &m->operands[k], found);
}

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

/* Whether a formula depends on `unknown` through any name but that of `owner`. A rateOf is assumed
 * to depend on everything. */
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

/* Lists the quantities that a rule could determine. Those without a value come first, as they are
 * more likely to be meant. */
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
