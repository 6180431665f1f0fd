/* Names in a formula: arguments, the time, symbols, and those of another format. */
#include <math.h>

#include "read/ode/builtins.h"
#include "read/ode/parser.h"

bool accept_start_mark(parser *p) {
    const char *before = p->at;
    if (accept(p, "(") && accept(p, "0") && accept(p, ")")) return true;
    p->at = before;
    return false;
}

int start_value_of(parser *p, span name, int path) {
    const int value = p->r->at_start ? path : description_start_value(p->r->model, path);
    if (value == NO_NODE)
        source_fail(
            p->r->d->in, name.start,
            "the start value of '%s' rests on an algebraic equation, and is not known in time",
            span_text(p->r->d->in, name));
    return value;
}

int parse_foreign_name(parser *p) {
    const name_table *names = &p->r->model->names;
    const span word = word_at(p->at);
    span name = {p->at, p->end - p->at > LONGEST_NAME ? p->at + LONGEST_NAME : p->end};
    for (; name.end >= word.end && span_length(name); name.end--) {
        const size_t length = (size_t)span_length(name);
        const int found = same(span_text(p->r->d->in, name), "t")
                              ? names_find_exact(names, name.start, length)
                              : names_find(names, name.start, length);
        if (found < 0 || (is_name_char(*name.end) && is_name_char(name.end[-1]))) continue;
        const int path = p->r->model->values.items[found].node;
        p->at = name.end;
        if (accept_start_mark(p)) return start_value_of(p, name, path);
        if (peek(p) != '(') return path;
        p->at = name.start;
    }
    return NO_NODE;
}

/* The argument of the enclosing function with this name, or NO_NODE. A table's is t. */
static int find_argument(const parser *p, span name, bool exactly) {
    if (p->function && p->function->kind == SYMBOL_TABLE)
        return span_is(name, "t") && (!exactly || *name.start == 't') ? p->arguments[0] : NO_NODE;
    for (int k = 0; p->function && k < p->function->arguments.count; k++) {
        span argument = p->function->arguments.items[k];
        int matched = 0;
        while (matched < span_length(name) && span_length(argument) == span_length(name) &&
               (exactly ? name.start[matched] == argument.start[matched]
                        : lower(name.start[matched]) == lower(argument.start[matched])))
            matched++;
        if (matched == span_length(name)) return p->arguments[k];
    }
    return NO_NODE;
}

static int time_node(resolver *r, const char *used_at) {
    return r->at_start ? symbol_node(r, &r->d->t0, used_at) : g_time(r->g);
}

/* The exact spelling wins. Among equally good matches, an argument shadows other names. */
int parse_name(parser *p, span name) {
    resolver *r = p->r;
    declarations *d = r->d;
    int argument = find_argument(p, name, true);
    bool declared =
        names_find_exact(&d->variables.names, name.start, (size_t)span_length(name)) >= 0;
    if (argument != NO_NODE) return argument;
    argument = find_argument(p, name, false);
    if (argument != NO_NODE && !declared && !(*name.start == 't' && span_length(name) == 1))
        return argument;
    if (argument != NO_NODE)
        source_warn(d->in, name.start,
                    "XPPAUT would take this name for the function's argument; birk goes by the "
                    "exact spelling");
    if ((span_is(name, "t") || (r->foreign && span_is(name, "time"))) && !declared)
        return time_node(r, name.start);
    if (span_is(name, "pi") && !declared &&
        (*name.start == 'p' || !symbol_find(d->in, &d->variables, name)))
        return g_number(r->g, M_PI);
    symbol *s = symbol_find(d->in, &d->variables, name);
    if (!s) s = symbol_find(d->in, &d->aux, name);
    const int noise = s ? -1 : names_find(&r->model->names, name.start, (size_t)span_length(name));
    if (noise >= 0) return r->model->values.items[noise].node; /* the file does not declare it */
    if (!s) {
        suggestion near = suggestion_for(span_text(d->in, name));
        names_offer(&r->model->names, &near);
        if (symbol_find(d->in, &d->functions, name) || builtin_find(name))
            source_fail(d->in, name.start, "'%s' is a function, and needs its arguments",
                        near.wrong);
        fail_unknown(d, name, "name", &near);
    }
    if (s->kind == SYMBOL_INTERMEDIATE && s->nodes[0] == NO_NODE && !p->function &&
        s->name.start > name.start)
        source_warn(d->in, name.start,
                    "this intermediate is defined further down: XPPAUT would use a stale value");
    return symbol_node(r, s, name.start);
}
