/* Methods by name, and the public functions that make and free them. */
#include <stdlib.h>
#include <string.h>

#include "tableau/rosenbrock.h"
#include "tableau/tableau.h"

enum { EXPLICIT = -1 };

/* <s> in a name is the number of stages; a name without it has `fewest`. */
static const struct family {
    const char *name;
    int fewest, nodes;
    rule_kind rule;
    const char *description;
} FAMILIES[] = {
    {"nIRK<s>", 2, NODES_CLOSED, RULE_REPEATED, "closed Newton-Cotes nodes, repeated integrals"},
    {"nIRK<s>c", 2, NODES_CLOSED, RULE_CAUCHY, "closed Newton-Cotes nodes, Cauchy's formula"},
    {"nIRK<s>o", 1, NODES_OPEN, RULE_REPEATED, "open Newton-Cotes nodes, repeated integrals"},
    {"nIRK<s>oc", 1, NODES_OPEN, RULE_CAUCHY, "open Newton-Cotes nodes, Cauchy's formula"},
    {"sIRK<s>", 2, NODES_CLOSED, RULE_COLLOCATION, "collocation on closed Newton-Cotes nodes"},
    {"sIRK<s>o", 1, NODES_OPEN, RULE_COLLOCATION, "collocation on open Newton-Cotes nodes"},
    {"nIRK-G<s>", 1, NODES_GAUSS, RULE_CAUCHY, "Gauss nodes: the Gauss method"},
    {"nIRK-RI<s>", 1, NODES_RADAU_LEFT, RULE_CAUCHY, "left Radau nodes: Radau I"},
    {"nIRK-RII<s>", 1, NODES_RADAU_RIGHT, RULE_CAUCHY, "right Radau nodes: Radau IIA"},
    {"nIRK-L<s>", 2, NODES_LOBATTO, RULE_CAUCHY, "Lobatto nodes: Lobatto IIIA"},
    {"gauss-<s>", 1, NODES_GAUSS, RULE_CAUCHY, "the same as nIRK-G<s>"},
    {"radau-i-<s>", 1, NODES_RADAU_LEFT, RULE_CAUCHY, "the same as nIRK-RI<s>"},
    {"radau-ia-<s>", 1, NODES_RADAU_LEFT, RULE_CONDITION_D, "Radau IA, from the condition D(s)"},
    {"radau-iia-<s>", 1, NODES_RADAU_RIGHT, RULE_CAUCHY, "the same as nIRK-RII<s>"},
    {"lobatto-iiia-<s>", 2, NODES_LOBATTO, RULE_CAUCHY, "the same as nIRK-L<s>"},
    {"lobatto-iiib-<s>", 2, NODES_LOBATTO, RULE_CONDITION_D,
     "Lobatto IIIB, from the condition D(s)"},
    {"lobatto-iiic-<s>", 2, NODES_LOBATTO, RULE_LOBATTO_IIIC,
     "Lobatto IIIC, from the condition C(s-1)"},
    {"implicit-euler", 1, NODES_RADAU_RIGHT, RULE_CAUCHY, "the same as radau-iia-1"},
    {"implicit-midpoint", 1, NODES_GAUSS, RULE_CAUCHY, "the same as gauss-1"},
    {"trapezoid", 2, NODES_LOBATTO, RULE_CAUCHY, "the same as lobatto-iiia-2"},
    {"explicit-euler", 1, EXPLICIT, RULE_COLLOCATION, "explicit, for comparison"},
    {"euler", 1, EXPLICIT, RULE_COLLOCATION, "the same as explicit-euler"},
    {"heun", 2, EXPLICIT, RULE_COLLOCATION, "explicit, for comparison"},
    {"rk4", 4, EXPLICIT, RULE_COLLOCATION, "the classical explicit method"},
};

static const char STAGES_MARK[] = "<s>";

static const char *spell(arena *memory, const struct family *family, long stages) {
    const char *mark = strstr(family->name, STAGES_MARK);
    if (!mark) return family->name;
    return arena_printf(memory, "%.*s%ld%s", (int)(mark - family->name), family->name, stages,
                        mark + strlen(STAGES_MARK));
}

static birk_tableau *derive(arena *memory, const struct family *family, const char *name,
                            long stages) {
    if (!strstr(family->name, STAGES_MARK)) stages = family->fewest;
    if (stages < family->fewest || stages > MOST_NAMED_STAGES)
        bad_input("method '%s': %s has %d to %d stages", name, family->name, family->fewest,
                  MOST_NAMED_STAGES);
    field f = field_create(memory, DERIVED_BITS);
    if (family->nodes == EXPLICIT) return tableau_explicit(&f, name, (int)stages);
    birk_tableau *t =
        tableau_construct(&f, name, nodes_create(&f, (node_kind)family->nodes, (int)stages),
                          (int)stages, family->rule);
    t->radau_iia = family->nodes == NODES_RADAU_RIGHT;
    return t;
}

birk_tableau *tableau_by_name(arena *memory, const char *name) {
    if (ends_with(name, ".json")) return tableau_from_json(memory, name);
    const char *digits = name + strcspn(name, "0123456789");
    long stages = *digits ? strtol(digits, NULL, 10) : 3;
    if (rosenbrock_by_name(name))
        bad_input("%s is a Rosenbrock method, and has no Butcher tableau", name);
    suggestion near = suggestion_for(name);
    for (size_t k = 0; birk_rosenbrock_method(k, NULL); k++)
        suggestion_offer(&near, birk_rosenbrock_method(k, NULL));
    for (int k = 0; k < COUNT(FAMILIES); k++) {
        const char *spelt = spell(memory, &FAMILIES[k], stages);
        if (alike(name, spelt)) return derive(memory, &FAMILIES[k], spelt, stages);
        suggestion_offer(&near, spelt);
    }
    bad_input("unknown method '%s'%s ('birk list' shows the methods)", name,
              suggestion_text(memory, &near));
}

static rule_kind rule_by_name(const char *rule) {
    if (!rule || alike(rule, "repeated")) return RULE_REPEATED;
    if (alike(rule, "cauchy")) return RULE_CAUCHY;
    if (alike(rule, "collocation")) return RULE_COLLOCATION;
    bad_input("--rule: '%s' is not repeated, cauchy or collocation", rule);
}

birk_tableau *tableau_by_nodes(arena *memory, const char *nodes, const char *rule) {
    field f = field_create(memory, DERIVED_BITS);
    string_list parts = split(memory, nodes, ',');
    if (parts.count > MOST_TABLEAU_STAGES)
        bad_input("--nodes: %d nodes are more than the limit of %d", parts.count,
                  MOST_TABLEAU_STAGES);
    num *c = NEW(memory, num, parts.count);
    bool rounded = false;
    for (int i = 0; i < parts.count; i++) {
        c[i] = num_parse(&f, parts.items[i]);
        if (!c[i])
            bad_input("--nodes: node %d, '%s', is not a number or a fraction", i + 1,
                      parts.items[i]);
        if (num_sign(c[i]) < 0 || num_sign(num_sub(&f, c[i], f.one)) > 0)
            bad_input("--nodes: node %d, %s, lies outside [0, 1]", i + 1, parts.items[i]);
        for (int j = 0; j < i; j++)
            if (num_equal(&f, c[i], c[j]))
                bad_input("--nodes: node %d repeats node %d (%s); nodes must be distinct", i + 1,
                          j + 1, parts.items[i]);
        rounded |= !num_is_rational(c[i]);
    }
    birk_tableau *t =
        tableau_construct(&f, arena_printf(memory, "%s(%s)", rule ? rule : "repeated", nodes), c,
                          parts.count, rule_by_name(rule));
    if (rounded) t->trusted_bits = ROUNDED_BITS;
    return t;
}

birk_code birk_tableau_open(const char *name, birk_tableau **tableau) {
    TRY(here);
    *tableau = tableau_by_name(scope_memory(&here), name);
    return scope_keep(&here);
}

birk_code birk_tableau_from_nodes(const char *nodes, const char *rule, birk_tableau **tableau) {
    TRY(here);
    *tableau = tableau_by_nodes(scope_memory(&here), nodes, rule);
    return scope_keep(&here);
}

void birk_tableau_free(birk_tableau *tableau) {
    if (tableau) arena_free(tableau->memory);
}

const char *birk_tableau_name(const birk_tableau *tableau) { return tableau->name; }
size_t birk_tableau_stages(const birk_tableau *tableau) { return (size_t)tableau->stages; }

static void round_all(double *to, const num *from, int count) {
    for (int k = 0; to && k < count; k++) to[k] = num_double(from[k]);
}

void birk_tableau_coefficients(const birk_tableau *tableau, double *c, double *b, double *a) {
    round_all(c, tableau->c, tableau->stages);
    round_all(b, tableau->b, tableau->stages);
    round_all(a, tableau->a, tableau->stages * tableau->stages);
}

const char *birk_tableau_family(size_t index, int *fewest_stages, int *most_stages,
                                const char **description) {
    if (index >= (size_t)COUNT(FAMILIES)) return NULL;
    const struct family *family = &FAMILIES[index];
    if (fewest_stages) *fewest_stages = family->fewest;
    if (most_stages)
        *most_stages = strstr(family->name, STAGES_MARK) ? MOST_NAMED_STAGES : family->fewest;
    if (description) *description = family->description;
    return family->name;
}
