#include "read/ode/formula.h"

#include <string.h>

#include "read/ode/parser.h"

int formula_node(resolver *r, span formula) { return parse_whole(r, formula, NULL, NULL).node; }

int condition_node(resolver *r, span formula) {
    term whole = parse_whole(r, formula, NULL, NULL);
    if (!whole.is_condition)
        source_fail(r->d->in, skip_blanks(formula.start), "expected a comparison, such as y > 0.5");
    return whole.node;
}

int formula_from_text(description *model, const char *context, const char *text,
                      bool is_condition) {
    resolver *r = model->reader;
    source *file = r->d->in,
           *own = r->d->in = source_of_formula(model->memory, context, text, file);
    const span whole = {own->statements.data, own->statements.data + strlen(text)};
    const int value = is_condition ? condition_node(r, whole) : formula_node(r, whole);
    r->d->in = file;
    return value;
}

int declared_node(resolver *r, symbol *s) { return symbol_node(r, s, s->name.start); }

void function_check(resolver *r, symbol *function) {
    int arguments[MOST_ARGUMENTS];
    for (int k = 0; k < MOST_ARGUMENTS; k++) arguments[k] = g_time(r->g);
    r->sum.unused = true;
    call_body(r, function, arguments, function->name.start);
    r->sum.unused = false;
}
