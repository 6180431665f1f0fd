/* Which reactions a phase has, and who takes part in them. */
#include <math.h>
#include <string.h>

#include "read/cantera/equation.h"
#include "read/cantera/mechanism.h"

enum { MOST_SECTIONS = 256 };
static const double IMBALANCE = 1e-4; /* Cantera's, which allows for rounded fractions */
static const char *const KEYS[] = {"equation",
                                   "type",
                                   "id",
                                   "duplicate",
                                   "orders",
                                   "negative-orders",
                                   "nonreactant-orders",
                                   "negative-A",
                                   "efficiencies",
                                   "default-efficiency",
                                   "rate-constant",
                                   "rate-constants",
                                   "low-P-rate-constant",
                                   "high-P-rate-constant",
                                   "data",
                                   "temperature-range",
                                   "pressure-range",
                                   "Troe",
                                   "SRI",
                                   "Tsang",
                                   NULL};

typedef struct {
    mechanism *m;
    arena *scratch;
    bool skips_species, skips_colliders;
    name_table signatures;
    const yaml **first_with; /* each signature */
    int seen;
} reader;

/* False if the reaction is to be left out. */
static bool is_declared(const reader *in, const yaml *at, const char *name) {
    if (find_species(in->m, name) >= 0) return true;
    if (!in->skips_species)
        fail_unknown_species(in->m, yaml_place(in->scratch, at), name,
                             " ('reactions: declared-species' would leave this reaction out)");
    return false;
}

static double amount_in(side all, const char *name) {
    double amount = 0;
    FOR_EACH (term, all.terms) amount += same(term->name, name) ? term->amount : 0;
    return amount;
}

static void remove_one(side *from, const char *name) {
    FOR_EACH (term, from->terms) {
        if (!same(term->name, name)) continue;
        term->amount--;
        if (term->amount == 0) *term = from->terms.items[--from->terms.count];
        return;
    }
}

/* A species on both sides is a collider by mass action anyway. It needs finding only where the file
 * gives it an efficiency, or where the phase lacks it. */
static void find_named_collider(const reader *in, equation *e, const yaml *from) {
    const yaml *efficiencies = yaml_find(from, "efficiencies");
    FOR_EACH (term, e->left.terms) {
        const char *name = term->name;
        const bool matters = efficiencies ? yaml_find(efficiencies, name) != NULL
                                          : in->skips_colliders && find_species(in->m, name) < 0;
        if (e->left.collider || !matters || term->amount < 1 || amount_in(e->right, name) < 1)
            continue;
        e->left.collider = name;
        remove_one(&e->left, name);
        remove_one(&e->right, name);
        return;
    }
}

static bool read_side(const reader *in, const yaml *at, side written, share_list *to) {
    FOR_EACH (term, written.terms) {
        if (!is_declared(in, at, term->name)) return false;
        add_share(in->m->memory, to, find_species(in->m, term->name), term->amount);
    }
    return true;
}

static bool read_orders(const reader *in, reaction *r, const yaml *from) {
    const yaml *orders = yaml_find(from, "orders");
    FOR_EACH (one, r->reactants) PUSH(in->m->memory, r->orders, *one);
    for (int k = 0; orders && k < yaml_pairs(orders); k++) {
        const yaml *name = yaml_key(orders, k);
        if (!is_declared(in, name, name->text)) return false;
        const int index = find_species(in->m, name->text);
        const double order = yaml_number(yaml_find(orders, name->text));
        if (r->reversible) yaml_fail(orders, "only a reaction with => can have 'orders'");
        if (order < 0 && !yaml_flag(from, "negative-orders"))
            yaml_fail(name, "a negative order needs 'negative-orders: true'");
        if (!find_share(r->reactants, index) && !yaml_flag(from, "nonreactant-orders"))
            yaml_fail(name, "%s is no reactant, so its order needs 'nonreactant-orders: true'",
                      name->text);
        add_share(in->m->memory, &r->orders, index, 0);
        find_share(r->orders, index)->amount = order;
    }
    return true;
}

static void set_efficiency(const reader *in, reaction *r, const yaml *at, const char *name,
                           double efficiency) {
    const int index = find_species(in->m, name);
    if (index < 0 && !in->skips_colliders)
        fail_unknown_species(
            in->m, yaml_place(in->scratch, at), name,
            " ('skip-undeclared-third-bodies: true' in the phase would ignore it)");
    if (index < 0) return;
    add_share(in->m->memory, &r->efficiencies, index, 0);
    find_share(r->efficiencies, index)->amount = efficiency;
}

static bool read_collider(const reader *in, reaction *r, entry from) {
    const yaml *efficiencies = yaml_find(from.node, "efficiencies");
    if (!r->collider && efficiencies && yaml_pairs(efficiencies))
        yaml_fail(efficiencies, "'efficiencies' need a third body in the equation");
    if (!r->collider) return true;
    const bool any = same(r->collider, "M");
    if (!any && in->skips_species && find_species(in->m, r->collider) < 0) return false;
    if (!any) set_efficiency(in, r, from.node, r->collider, 1);
    r->usual_efficiency = entry_number_or(from, "default-efficiency", any);
    if (!any && r->usual_efficiency != 0)
        yaml_fail(from.node, "with %s as the third body, the default-efficiency is 0", r->collider);
    for (int k = 0; efficiencies && k < yaml_pairs(efficiencies); k++) {
        const yaml *name = yaml_key(efficiencies, k);
        if (!any && !same(name->text, r->collider))
            yaml_fail(name, "the third body is %s, so %s has no efficiency", r->collider,
                      name->text);
        set_efficiency(in, r, name, name->text, yaml_number(yaml_find(efficiencies, name->text)));
    }
    return true;
}

static void check_collider(const yaml *at, const yaml *type, rate_kind kind, side *left) {
    const bool falls_off = kind == RATE_FALLOFF || kind == RATE_ACTIVATED;
    if (kind == RATE_CHEBYSHEV && left->enclosed && same(left->collider, "M"))
        *left = (side){.terms = left->terms};
    if (falls_off && !left->enclosed)
        yaml_fail(at, "a reaction of type %s needs (+M), or (+ a species), on both sides",
                  type->text);
    if (!falls_off && left->enclosed)
        yaml_fail(at, "(+%s) needs the type falloff or chemically-activated", left->collider);
    if (left->collider && (kind == RATE_PLOG || kind == RATE_CHEBYSHEV))
        yaml_fail(at, "a reaction of type %s has no third body", type->text);
}

static double atoms_in(const mechanism *m, share_list all, int element) {
    double count = 0;
    FOR_EACH (one, all) {
        const share *atoms = find_share(m->species.items[one->index].atoms, element);
        count += atoms ? one->amount * atoms->amount : 0;
    }
    return count;
}

static void check_balance(const mechanism *m, const reaction *r, const yaml *at) {
    for (int k = 0; k < m->atomic_weights.count; k++) {
        const double left = atoms_in(m, r->reactants, k), right = atoms_in(m, r->products, k);
        const double size = fabs(left) + fabs(right);
        if (!(fabs(left - right) <= IMBALANCE * size) && !(size < 1e-12))
            yaml_fail(at, "'%s' is unbalanced: it has %g %s on the left and %g on the right",
                      at->text, left, m->element_names.names.items[k], right);
    }
}

static void spell_side(text *to, share_list all) {
    for (int last = -1, done = 0; done < all.count; done++) {
        const share *next = NULL;
        FOR_EACH (one, all)
            if (one->index > last && (!next || one->index < next->index)) next = one;
        if (!next) break;
        text_printf(to, "%d*%g ", last = next->index, next->amount);
    }
    text_add(to, "| ");
}

static void claim_direction(reader *in, const reaction *r, const yaml *from, bool backwards) {
    text signature = text_create(in->scratch);
    spell_side(&signature, backwards ? r->products : r->reactants);
    spell_side(&signature, backwards ? r->reactants : r->products);
    text_printf(&signature, "%d %d %s", (int)r->kind, (int)r->blend,
                r->collider ? r->collider : "");
    const int earlier = names_find_exact(&in->signatures, signature.data, signature.length);
    if (earlier < 0) {
        in->first_with[names_add(in->scratch, &in->signatures, signature.data)] = from;
        return;
    }
    const yaml *other = in->first_with[earlier];
    if (backwards && other == from) return; /* its two sides are alike */
    if (!yaml_flag(from, "duplicate") || !yaml_flag(other, "duplicate"))
        yaml_fail(
            from,
            "this reaction is also at %s:%d; if that is meant, mark both with 'duplicate: true'",
            other->file, other->line);
}

/* A reaction that stands twice by mistake would run at twice its rate. A reversible one stands for
 * both of its directions. */
static void check_duplicate(reader *in, const reaction *r, const yaml *from) {
    if (r->collider && same(r->collider, "M") && r->usual_efficiency == 0) return;
    claim_direction(in, r, from, false);
    if (r->reversible) claim_direction(in, r, from, true);
}

static bool add_reaction(reader *in, entry from) {
    mechanism *m = in->m;
    const yaml *written = entry_get(from, "equation").node;
    equation e = equation_read(in->scratch, written);
    reaction r = {.reversible = e.reversible};
    find_named_collider(in, &e, from.node);
    if (!read_side(in, written, e.left, &r.reactants) ||
        !read_side(in, written, e.right, &r.products))
        return false;
    r.kind = read_rate_kind(from);
    check_collider(written, yaml_find(from.node, "type"), r.kind, &e.left);
    r.collider = e.left.collider ? arena_printf(m->memory, "%s", e.left.collider) : NULL;
    if (!read_orders(in, &r, from.node) || !read_collider(in, &r, from)) return false;
    check_balance(m, &r, written);
    read_rate(m->memory, &r, from);
    check_duplicate(in, &r, from.node);
    entry_warn_of_typos(m->memory, from, KEYS, &m->warnings);
    PUSH(m->memory, m->reactions, r);
    return true;
}

/* Adds the reactions of one section: all of them, unless a rule selects some. */
static void add_section(reader *in, shelf *files, const yaml *at, const char *name,
                        const yaml *rule) {
    if (rule && same(yaml_text(rule), "none")) return;
    in->skips_species = rule && same(rule->text, "declared-species");
    if (rule && !in->skips_species && !same(rule->text, "all"))
        yaml_fail(rule, "expected all, declared-species or none, not '%s'", rule->text);
    const entry_list all = entry_items(in->scratch, shelf_section(files, at, name));
    FOR_EACH (one, all) {
        if (++in->seen > MOST_REACTIONS)
            yaml_fail(one->node, "this passes the limit of %d reactions", MOST_REACTIONS);
        in->m->skipped += !add_reaction(in, *one);
    }
}

static bool has_kinetics(const yaml *phase) {
    const yaml *model = yaml_find(phase, "kinetics"), *list = yaml_find(phase, "reactions");
    if (!model && list && !(list->kind == YAML_TEXT && same(list->text, "none")))
        yaml_fail(phase, "the key 'kinetics' is missing here");
    if (!model || alike(yaml_text(model), "none")) return false;
    if (!alike(model->text, "gas") && !alike(model->text, "bulk"))
        yaml_fail(model, "the kinetics model '%s' is not supported; birk has gas and bulk",
                  model->text);
    return true;
}

static void add_sections(reader *in, shelf *files, const yaml *list) {
    if (list->items.count > MOST_SECTIONS)
        yaml_fail(list, "this passes the limit of %d sections", MOST_SECTIONS);
    FOR_EACH (item, list->items) {
        if ((*item)->kind == YAML_TEXT)
            add_section(in, files, *item, (*item)->text, NULL);
        else if (yaml_pairs(*item) == 1)
            add_section(in, files, *item, yaml_key(*item, 0)->text, yaml_value(*item, 0));
        else
            yaml_fail(*item, "expected one section, and which of its reactions to take");
    }
}

void read_reactions(mechanism *m, shelf *files, entry phase) {
    const yaml *list = yaml_find(phase.node, "reactions");
    reader in = {m, arena_child(m->memory),
                 .skips_colliders = yaml_flag(phase.node, "skip-undeclared-third-bodies")};
    in.first_with = NEW(in.scratch, const yaml *, 2 * MOST_REACTIONS);
    if (has_kinetics(phase.node) && list && list->kind == YAML_LIST)
        add_sections(&in, files, list);
    else if (has_kinetics(phase.node))
        add_section(&in, files, phase.node, "reactions", list);
    if (m->reactions.count == 0)
        PUSH(m->memory, m->warnings,
             arena_printf(m->memory, "%sthe phase '%s' has no reactions, so nothing will change",
                          yaml_place(m->memory, phase.node), m->phase));
    arena_reset(in.scratch);
}
