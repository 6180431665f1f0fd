/* Parses a name that is followed by parentheses: if, sum, shift, a summary of the run, or a
 * function. */
#include <math.h>

#include "model/run_summaries.h"
#include "read/ode/builtins.h"
#include "read/ode/parser.h"

static int parse_parenthesised(parser *p) {
    require(p, "(");
    int value = parse_level(p, LEVEL_OR).node;
    require(p, ")");
    return value;
}

static int parse_branch(parser *p, const char *keyword, bool unused) {
    const bool outer = p->r->sum.unused;
    require(p, keyword);
    p->r->sum.unused |= unused;
    int value = parse_parenthesised(p);
    p->r->sum.unused = outer;
    return value;
}

int parse_if(parser *p) {
    graph *g = p->r->g;
    int condition = parse_parenthesised(p), taken = parse_branch(p, "then", condition == g->zero);
    return g_choose(g, condition, taken,
                    parse_branch(p, "else", is_number(g, condition) && condition != g->zero));
}

/* As in XPPAUT, a fraction is cut off. */
static int parse_constant(parser *p, const char *what, const char *closing) {
    const char *at = (peek(p), p->at);
    const int value = parse_level(p, LEVEL_OR).node;
    const node *n = node_at(p->r->g, value);
    require(p, closing);
    if (n->op == OP_number && fabs(n->value) <= LONGEST_ARRAY) return (int)n->value;
    if (p->r->sum.unused) return 0;
    source_fail(p->r->d->in, at,
                "%s must be a constant of at most %d; a parameter in it has to be a 'number'", what,
                LONGEST_ARRAY);
}

/* "sum(FIRST,LAST)of(TERM)": the term is read once for each i'. */
static int parse_sum(parser *p, span name) {
    resolver *r = p->r;
    require(p, "(");
    const int first = parse_constant(p, "a sum's range", ","),
              last = parse_constant(p, "a sum's range", ")");
    const summation outer = r->sum;
    const char *term = p->at;
    int total = r->g->zero;
    for (int index = first; index <= last || index == first; index++) {
        p->at = term;
        r->sum = (summation){index, true, outer.unused, false};
        const int value = parse_branch(p, "of", last < first);
        if (index <= last) total = g_add(r->g, total, value);
        count_work(r, (span){name.start, p->at});
    }
    r->sum = outer;
    r->sum.spoilt = true;
    return total;
}

int parse_index(parser *p, span name) {
    const summation sum = p->r->sum;
    p->at++;
    if (!sum.open && !sum.unused)
        source_fail(p->r->d->in, name.start,
                    "i' is the index of a sum(a,b)of(...), and is in none here");
    if (sum.open && sum.spoilt)
        source_warn(
            p->r->d->in, name.start,
            "XPPAUT would take this for the inner sum's last index; birk takes its own sum's");
    return g_number(p->r->g, sum.index);
}

/* "shift(NAME,K)" is the name K places further on. */
static int parse_shift(parser *p) {
    declarations *d = p->r->d;
    require(p, "(");
    const span name = word_at((peek(p), p->at));
    symbol *base = symbol_find(d->in, &d->variables, name);
    suggestion near = suggestion_for(span_text(d->in, name));
    if (!base) fail_unknown(d, name, "name", &near);
    p->at = name.end;
    require(p, ",");
    const int places = parse_constant(p, "a shift", ")");
    if (p->r->sum.unused) return g_time(p->r->g);
    symbol *found = symbol_shifted(d, base, places);
    if (!found)
        source_fail(d->in, name.start, "nothing is declared %d places from '%s'", places,
                    near.wrong);
    return symbol_node(p->r, found, name.start);
}

static _Noreturn void fail_unknown_function(const declarations *d, span name) {
    if (builtin_refused(name)) source_refuse(d->in, name.start, builtin_refused(name));
    suggestion near = suggestion_for(span_text(d->in, name));
    if (symbol_find(d->in, &d->variables, name))
        source_fail(d->in, name.start, "'%s' is not a function; write %s*(...) for a product",
                    near.wrong, near.wrong);
    names_offer(&d->functions.names, &near);
    builtins_offer(&near);
    source_fail(d->in, name.start, "unknown function '%s'%s", near.wrong,
                suggestion_text(d->in->memory, &near));
}

/* Returns the summary of a run that has this name. Returns RUN_SUMMARY_KINDS if there is none, or
 * if summaries are not allowed here. */
static run_summary_kind run_summary_named(const parser *p, span name) {
    run_summary_kind kind = p->r->model->book && !p->function ? RUN_MAX : RUN_SUMMARY_KINDS;
    while (kind < RUN_SUMMARY_KINDS && !span_is(name, RUN_SUMMARY_NAMES[kind])) kind++;
    return kind;
}

/* With two arguments, max and min are the usual functions. */
static int parse_run_summary(parser *p, span name, run_summary_kind kind) {
    description *model = p->r->model;
    source *in = p->r->d->in;
    const int before = run_summaries_asked(model);
    require(p, "(");
    const term argument = parse_level(p, LEVEL_OR);
    if (kind <= RUN_MIN && accept(p, ",")) {
        const int both[MOST_ARGUMENTS] = {argument.node, parse_level(p, LEVEL_OR).node};
        require(p, ")");
        return builtin_apply(p->r->g, builtin_find(name), both);
    }
    require(p, ")");
    if (run_summaries_asked(model) > before)
        source_fail(
            in, name.start,
            "a summary of the run is known only at its end, so it cannot be inside another");
    if (takes_condition(kind) && !argument.is_condition)
        source_fail(in, name.start, "'%s' takes a comparison, such as y > 0.5",
                    span_text(in, name));
    return run_summary_of(model, kind, argument.node);
}

int parse_call(parser *p, span name) {
    resolver *r = p->r;
    source *in = r->d->in;
    symbol *own = symbol_find(in, &r->d->functions, name);
    if (!own && span_is(name, "sum")) return parse_sum(p, name);
    if (!own && span_is(name, "shift")) return parse_shift(p);
    if (!own && !r->foreign && symbol_find(in, &r->d->variables, name) && accept_start_mark(p))
        return start_value_of(p, name, parse_name(p, name));
    if (!own && run_summary_named(p, name) < RUN_SUMMARY_KINDS)
        return parse_run_summary(p, name, run_summary_named(p, name));
    const builtin *standard = own ? NULL : builtin_find(name);
    if (!own && !standard) fail_unknown_function(r->d, name);
    int wanted = standard                    ? standard->arguments
                 : own->kind == SYMBOL_TABLE ? 1
                                             : own->arguments.count;
    int arguments[MOST_ARGUMENTS] = {0}, count = 0;
    require(p, "(");
    do arguments[count++ % MOST_ARGUMENTS] = parse_level(p, LEVEL_OR).node;
    while (accept(p, ","));
    require(p, ")");
    if (count != wanted)
        source_fail(in, name.start, "'%s' takes %d argument%s, not %d", span_text(in, name), wanted,
                    wanted == 1 ? "" : "s", count);
    if (own)
        return own->kind == SYMBOL_TABLE ? call_table(r, own, arguments[0], name.start)
                                         : call_body(r, own, arguments, name.start);
    if (standard->beyond_xppaut) source_warn(in, name.start, "XPPAUT does not know this function");
    return builtin_apply(r->g, standard, arguments);
}
