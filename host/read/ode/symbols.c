/* Finds and orders what the statements have declared. */
#include "read/ode/declarations.h"

symbol *symbol_find(const source *in, const symbol_table *from, span name) {
    int found = names_find(&from->names, name.start, (size_t)span_length(name));
    if (found == NAME_AMBIGUOUS)
        source_fail(
            in, name.start,
            "'%s' matches several names that differ only in case; spell it as it was declared",
            span_text(in, name));
    return found < 0 ? NULL : from->symbols.items[found];
}

void fail_unknown(const declarations *d, span name, const char *what, suggestion *near) {
    names_offer(&d->variables.names, near);
    source_fail(d->in, name.start, "unknown %s '%s'%s", what, span_text(d->in, name),
                suggestion_text(d->in->memory, near));
}

static void number_symbols(declarations *d, symbol_kind kind) {
    for (int k = 0; k < d->variables.symbols.count; k++) {
        symbol *s = d->variables.symbols.items[k];
        if (s->kind != kind) continue;
        __typeof__(d->states) *list = kind == SYMBOL_PARAMETER ? &d->parameters : &d->states;
        if (kind != SYMBOL_PARAMETER && list->count == MOST_STATES)
            source_fail(d->in, s->name.start, "the model passes the limit of %d states",
                        MOST_STATES);
        s->index = list->count;
        PUSH(d->in->memory, *list, s);
    }
}

static bool is_variable(const symbol *s) {
    return s->kind != SYMBOL_PARAMETER && s->kind != SYMBOL_DERIVED;
}

/* Constants lie in the order of the file. The states come before the intermediates. */
static void order_shifts(declarations *d) {
    for (int pass = 0; pass < 2; pass++) {
        FOR_EACH (s, d->variables.symbols) {
            if ((*s)->kind == SYMBOL_ALGEBRAIC || ((*s)->kind == SYMBOL_INTERMEDIATE) != pass)
                continue;
            (*s)->place = d->shifts[is_variable(*s)].count;
            PUSH(d->in->memory, d->shifts[is_variable(*s)], *s);
        }
    }
}

void symbols_order(declarations *d) {
    number_symbols(d, SYMBOL_PARAMETER);
    number_symbols(d, SYMBOL_STATE);
    number_symbols(d, SYMBOL_ALGEBRAIC);
    order_shifts(d);
}

symbol *symbol_shifted(const declarations *d, const symbol *base, int places) {
    const int place = base->place + places;
    if (base->kind == SYMBOL_ALGEBRAIC || place < 0 || place >= d->shifts[is_variable(base)].count)
        return NULL;
    return d->shifts[is_variable(base)].items[place];
}
