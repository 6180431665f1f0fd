#include "read/sbml/symbols.h"

#include <string.h>

enum { DEEPEST_DEFINITION = 3000, MOST_WORK = 20000000 };

void sbml_fail(const symbols *s, const element *at, const char *format, ...) {
    char *cause = NEW(s->memory, char, MESSAGE_SIZE);
    va_list arguments;
    va_start(arguments, format);
    format_plainly(cause, MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    bad_input("%s:%d: %s", s->g->name, at->line, cause);
}

void sbml_warn(symbols *s, const element *at, bool grave, const char *message) {
    const char *placed = arena_printf(s->memory, "%s:%d: %s", s->g->name, at->line, message);
    PUSH(s->memory, s->d->warnings, placed);
    if (grave) PUSH(s->memory, s->d->cautions, placed);
}

void descend(symbols *s, const element *at) {
    if (++s->depth > DEEPEST_DEFINITION)
        sbml_fail(
            s, at,
            "this formula calls itself, or with those that it uses passes the limit of %d levels",
            DEEPEST_DEFINITION);
    if (++s->work > MOST_WORK)
        sbml_fail(s, at,
                  "with their functions written out, the formulas pass the limit of %d terms",
                  MOST_WORK);
}

static const char *local_id(const symbols *s, const element *reaction, const char *id) {
    return arena_printf(s->memory, "%s.%s", reaction->id, id);
}

quantity *find_quantity(const symbols *s, const element *in, const char *id) {
    if (in && in->kind == IS_REACTION) FOR_PARTS(part, in)
    if (part->kind == IS_PARAMETER && same(part->id, id))
        return find_quantity(s, NULL, local_id(s, in, id));
    const int found = names_find_exact(&s->ids, id, strlen(id));
    return found >= 0 && found < s->all.count ? s->all.items[found] : NULL;
}

quantity *need_quantity(const symbols *s, const element *in, const char *id) {
    quantity *found = find_quantity(s, in, id);
    if (found) return found;
    suggestion near = suggestion_for(id);
    names_offer(&s->ids, &near);
    sbml_fail(s, in, "the model has no '%s'%s", id, suggestion_text(s->memory, &near));
}

bool is_concentration(const quantity *q) {
    if (!is_species(q) || q->is->only_amount) return false;
    const quantity *room = q->compartment;
    return !room->is->has_no_size || room->is->has_value || room->rule || room->initial;
}

static void declare(symbols *s, const element *is, const char *id, role how) {
    const quantity *earlier = find_quantity(s, NULL, id);
    if (!*id) sbml_fail(s, is, "this needs an id");
    if (earlier) sbml_fail(s, is, "the id '%s' is already used on line %d", id, earlier->is->line);
    quantity *q = NEW(s->memory, quantity, 1);
    *q = (quantity){id,
                    is,
                    how == ROLE_ASSIGNED ? is : NULL,
                    .role = how,
                    .constant = NO_NODE,
                    .value = {NO_NODE, NO_NODE},
                    .rate = {NO_NODE, NO_NODE}};
    names_add(s->memory, &s->ids, id);
    PUSH(s->memory, s->all, q);
}

static void declare_reaction(symbols *s, const element *reaction) {
    if (reaction->fast)
        sbml_fail(s, reaction, "'%s' is a fast reaction, which is not supported", reaction->id);
    if (!reaction->formula)
        sbml_warn(
            s, reaction, true,
            arena_printf(s->memory, "'%s' has no kinetic law, so it does not run", reaction->id));
    declare(s, reaction, reaction->id, ROLE_ASSIGNED);
    FOR_PARTS(part, reaction) {
        if (part->kind == IS_PARAMETER)
            declare(s, part, local_id(s, reaction, part->id), ROLE_HELD);
        else if (*part->id)
            declare(s, part, part->id, part->formula ? ROLE_ASSIGNED : ROLE_HELD);
    }
}

static quantity *target_of(const symbols *s, const element *setter) {
    quantity *q = need_quantity(s, setter, setter->target);
    if (q->is->kind == IS_REACTION || q->role == ROLE_FUNCTION)
        sbml_fail(s, setter, "'%s' cannot be set", q->id);
    return q;
}

static void attach_rule(symbols *s, const element *rule) {
    quantity *q = target_of(s, rule);
    const element **place = rule->kind == IS_INITIAL ? &q->initial : &q->rule;
    if (*place) sbml_fail(s, rule, "'%s' is already set on line %d", q->id, (*place)->line);
    *place = rule;
    if (rule->kind != IS_INITIAL) q->role = rule->kind == IS_RATE ? ROLE_STATE : ROLE_ASSIGNED;
    if (q->initial && q->role == ROLE_ASSIGNED)
        sbml_fail(s, rule, "'%s' has both an initial assignment and an assignment rule", q->id);
}

static void attach_event(symbols *s, const element *event) {
    FOR_PARTS(assignment, event) {
        if (!assignment->formula) continue;
        quantity *q = target_of(s, assignment);
        if (q->role == ROLE_ASSIGNED)
            sbml_fail(s, assignment, "'%s' has an assignment rule, so an event cannot set it",
                      q->id);
        q->has_event = true;
    }
}

static void attach_reaction(symbols *s, const element *reaction) {
    FOR_PARTS(reference, reaction) {
        if (reference->kind == IS_PARAMETER) continue;
        quantity *q = need_quantity(s, reference, reference->target);
        if (!is_species(q)) sbml_fail(s, reference, "'%s' is no species", q->id);
        const bool is_taken = q->rule || q->is->constant;
        if (is_taken && !q->is->boundary)
            sbml_warn(s, reference, true,
                      arena_printf(s->memory,
                                   "'%s' %s, so this reaction does not change it; mark it with "
                                   "boundaryCondition=\"true\"",
                                   q->id, q->rule ? "has a rule" : "is constant"));
        if (is_taken || q->is->boundary) continue;
        q->role = ROLE_STATE;
        PUSH(s->memory, q->reactions,
             (participation){find_quantity(s, NULL, reaction->id), reference});
    }
}

static void attach_compartment(const symbols *s, quantity *q) {
    q->compartment = need_quantity(s, q->is, q->is->target);
    if (q->compartment->is->kind != IS_COMPARTMENT)
        sbml_fail(s, q->is, "'%s' is no compartment", q->is->target);
}

/* In Level 3 Version 2, what has no math has no effect. */
symbols *symbols_collect(description *d, const element *model) {
    symbols *s = NEW(d->memory, symbols, 1);
    *s = (symbols){d->memory, d, d->g, .model = model};
    FOR_PARTS(one, model) {
        if (one->kind == IS_REACTION) declare_reaction(s, one);
        if (one->kind < IS_REACTION)
            declare(s, one, one->id, one->kind == IS_FUNCTION ? ROLE_FUNCTION : ROLE_HELD);
    }
    FOR_EACH (q, s->all)
        if (is_species(*q)) attach_compartment(s, *q);
    FOR_PARTS(one, model) {
        if (!one->formula) continue;
        if (one->kind == IS_INITIAL || one->kind == IS_ASSIGNMENT || one->kind == IS_RATE)
            attach_rule(s, one);
        if (one->kind == IS_CONSTRAINT)
            sbml_warn(s, one, true, "birk does not check this constraint; --stop can watch for it");
        if (one->kind == IS_EVENT) attach_event(s, one);
    }
    FOR_PARTS(one, model)
    if (one->kind == IS_REACTION) attach_reaction(s, one);
    return s;
}
