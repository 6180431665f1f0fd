/* Recursive descent. From loosest to tightest: |, &, comparisons, + -, * /, signs, ^. */
#include "read/ode/formula.h"

#include <math.h>
#include <string.h>

#include "base/number.h"
#include "model/figures.h"
#include "model/logic.h"
#include "read/ode/builtins.h"

/* The depth bounds the stack, at about 1 KB a level. */
enum { DEEPEST = 1000, MOST_WORK = 64 << 20 };

typedef struct {
    resolver *r;
    const char *at, *end;
    const symbol *function; /* whose body this is, or NULL */
    const int *arguments;
} parser;

typedef enum {
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_COMPARISON,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_OPERAND
} level;

/* `top` is the level of the outermost operator outside parentheses. */
typedef struct {
    int node;
    level top;
    bool is_condition;
} term;

static term parse_level(parser *p, level lowest);

static char peek(parser *p) {
    while (p->at < p->end && is_blank(*p->at)) p->at++;
    return (char)(p->at < p->end ? *p->at : '\0');
}

static bool accept(parser *p, const char *token) {
    size_t length = strlen(token);
    if (!peek(p) || (size_t)(p->end - p->at) < length || !starts_with(p->at, token)) return false;
    p->at += length;
    return true;
}

static _Noreturn void unexpected(parser *p, const char *wanted) {
    if (!peek(p)) source_fail(p->r->d->in, p->at, "expected %s, but the formula ends here", wanted);
    span found = word_at(p->at);
    source_fail(p->r->d->in, p->at, "expected %s, found '%.*s'", wanted,
                span_length(found) ? span_length(found) : 1, p->at);
}

static void require(parser *p, const char *token) {
    if (!accept(p, token)) unexpected(p, arena_printf(p->r->g->memory, "'%s'", token));
}

static void spend(resolver *r, span formula) {
    r->work += span_length(formula) + 8;
    if (r->work > MOST_WORK)
        source_fail(r->d->in, formula.start,
                    "the sums and functions expand past the limit of %d MB", MOST_WORK >> 20);
}

static term parse_whole(resolver *r, span formula, const symbol *function, const int *arguments) {
    if (!formula.start) return (term){r->g->zero, LEVEL_OPERAND, false};
    spend(r, formula);
    if (infinity_in(formula) &&
        !symbol_find(r->d->in, &r->d->variables,
                     word_at(formula.start + strspn(formula.start, "+- \t"))))
        return (term){g_number(r->g, infinity_in(formula)), LEVEL_OPERAND, false};
    parser p = {r, formula.start, formula.end, function, arguments};
    term whole = parse_level(&p, LEVEL_OR);
    if (peek(&p)) unexpected(&p, "an operator");
    return whole;
}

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

static int resolve(resolver *r, const symbol *s) {
    const declarations *d = r->d;
    if (s == &d->t0)
        return description_input(r->model, description_time_input(r->model, INPUT_T0),
                                 formula_node(r, s->formula));
    if (s->kind == SYMBOL_PARAMETER)
        return r->at_start ? description_input(r->model, s->index, formula_node(r, s->formula))
                           : g_held(r->g, HELD_PARAMETER, s->index);
    if (s->kind == SYMBOL_STATE || s->kind == SYMBOL_ALGEBRAIC)
        return r->at_start ? description_input(r->model, d->parameters.count + s->index,
                                               formula_node(r, s->initial))
                           : g_state(r->g, s->index);
    int value = formula_node(r, s->formula);
    if (s->kind == SYMBOL_DERIVED && !r->at_start && depends(r->g, value) & ON_PATH)
        source_fail(d->in, s->name.start,
                    "'%s' is a constant, and cannot depend on the time or a state; write %s=... "
                    "for an intermediate",
                    span_text(d->in, s->name), span_text(d->in, s->name));
    return value;
}

static void enter(resolver *r, symbol *s, const char *used_at) {
    if (s->resolving)
        source_fail(r->d->in, used_at, "'%s' depends on itself", span_text(r->d->in, s->name));
    s->resolving = true;
}

int symbol_node(resolver *r, symbol *s, const char *used_at) {
    if (s->nodes[r->at_start] == NO_NODE) {
        enter(r, s, used_at);
        const summation outer = r->sum;
        r->sum = (summation){0};
        s->nodes[r->at_start] = resolve(r, s);
        r->sum = outer;
        s->resolving = false;
    }
    return s->nodes[r->at_start];
}

static int call_body(resolver *r, symbol *function, const int *arguments, const char *used_at) {
    enter(r, function, used_at);
    int value = parse_whole(r, function->formula, function, arguments).node;
    function->resolving = false;
    return value;
}

static int knot_value(resolver *r, symbol *s, int index, const char *used_at) {
    graph *g = r->g;
    table *t = &s->knots;
    if (!t->values) {
        int x = g_add(g, g_number(g, t->first),
                      g_mul(g, index, g_number(g, (t->last - t->first) / (t->count - 1))));
        return call_body(r, s, &x, used_at);
    }
    if (t->place < 0) {
        t->place = g->tables.count;
        for (int k = 0; k < t->count; k++) PUSH(g->memory, g->tables, t->values[k]);
    }
    return g_table(g, t->place, index);
}

/* Linear between the knots, and beyond the ends along the first and the last piece. */
static int call_table(resolver *r, symbol *s, int x, const char *used_at) {
    graph *g = r->g;
    const table *t = &s->knots;
    int place = g_div(g, g_sub(g, x, g_number(g, t->first)),
                      g_number(g, (t->last - t->first) / (t->count - 1)));
    int index = g_unary(g, OP_floor,
                        g_min(g, g_max(g, place, g_number(g, 0.5)), g_number(g, t->count - 1.5)));
    int left = knot_value(r, s, index, used_at),
        right = knot_value(r, s, g_add(g, index, g->one), used_at);
    return g_add(g, left, g_mul(g, g_sub(g, place, index), g_sub(g, right, left)));
}

void function_check(resolver *r, symbol *function) {
    int arguments[MOST_ARGUMENTS];
    for (int k = 0; k < MOST_ARGUMENTS; k++) arguments[k] = g_time(r->g);
    r->sum.unused = true;
    call_body(r, function, arguments, function->name.start);
    r->sum.unused = false;
}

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

static int parse_if(parser *p) {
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
        spend(r, (span){name.start, p->at});
    }
    r->sum = outer;
    r->sum.spoilt = true;
    return total;
}

static int parse_index(parser *p, span name) {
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

static int parse_name(parser *p, span name);

static bool accept_start_mark(parser *p) {
    const char *before = p->at;
    if (accept(p, "(") && accept(p, "0") && accept(p, ")")) return true;
    p->at = before;
    return false;
}

static int start_value(parser *p, span name, int path) {
    const int value = p->r->at_start ? path : description_start_value(p->r->model, path);
    if (value == NO_NODE)
        source_fail(
            p->r->d->in, name.start,
            "the start value of '%s' rests on an algebraic equation, and is not known in time",
            span_text(p->r->d->in, name));
    return value;
}

/* Another format's names may hold any character, so the longest that fits is taken. NO_NODE if none
 * does. */
static int parse_foreign_name(parser *p) {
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
        if (accept_start_mark(p)) return start_value(p, name, path);
        if (peek(p) != '(') return path;
        p->at = name.start;
    }
    return NO_NODE;
}

/* FIGURE_KINDS unless the name is one's, and they are being read. */
static figure_kind figure_named(const parser *p, span name) {
    figure_kind kind = p->r->model->book && !p->function ? FIGURE_MAX : FIGURE_KINDS;
    while (kind < FIGURE_KINDS && !span_is(name, FIGURE_NAMES[kind])) kind++;
    return kind;
}

/* With two arguments, max and min are the usual functions. */
static int parse_figure(parser *p, span name, figure_kind kind) {
    description *model = p->r->model;
    source *in = p->r->d->in;
    const int before = figures_asked(model);
    require(p, "(");
    const term argument = parse_level(p, LEVEL_OR);
    if (kind <= FIGURE_MIN && accept(p, ",")) {
        const int both[MOST_ARGUMENTS] = {argument.node, parse_level(p, LEVEL_OR).node};
        require(p, ")");
        return builtin_apply(p->r->g, builtin_find(name), both);
    }
    require(p, ")");
    if (figures_asked(model) > before)
        source_fail(in, name.start,
                    "a figure is known only at the end, so it cannot be inside another");
    if (takes_condition(kind) && !argument.is_condition)
        source_fail(in, name.start, "'%s' takes a comparison, such as y > 0.5",
                    span_text(in, name));
    return figure_of(model, kind, argument.node);
}

static int parse_call(parser *p, span name) {
    resolver *r = p->r;
    source *in = r->d->in;
    symbol *own = symbol_find(in, &r->d->functions, name);
    if (!own && span_is(name, "sum")) return parse_sum(p, name);
    if (!own && span_is(name, "shift")) return parse_shift(p);
    if (!own && !r->foreign && symbol_find(in, &r->d->variables, name) && accept_start_mark(p))
        return start_value(p, name, parse_name(p, name));
    if (!own && figure_named(p, name) < FIGURE_KINDS)
        return parse_figure(p, name, figure_named(p, name));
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
static int parse_name(parser *p, span name) {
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

static term parse_operand(parser *p) {
    if (accept(p, "(")) {
        term inner = parse_level(p, LEVEL_OR);
        require(p, ")");
        return (term){inner.node, LEVEL_OPERAND, inner.is_condition};
    }
    if (!is_name_char(peek(p)) && peek(p) != '.') unexpected(p, "a number, a name or '('");
    double value = 0;
    const char *after = number_scan(p->at, p->end, &value);
    span name = word_at(p->at);
    if (after > p->at && after >= name.end) {
        if (!isfinite(value)) source_fail(p->r->d->in, p->at, "this number is too large");
        p->at = after;
        return (term){g_number(p->r->g, value), LEVEL_OPERAND, false};
    }
    if (!span_length(name)) unexpected(p, "a number");
    const int foreign = p->r->foreign ? parse_foreign_name(p) : NO_NODE;
    if (foreign != NO_NODE) return (term){foreign, LEVEL_OPERAND, false};
    p->at = name.end;
    int node = span_is(name, "i") && peek(p) == '\'' ? parse_index(p, name)
               : peek(p) != '('                      ? parse_name(p, name)
               : span_is(name, "if")                 ? parse_if(p)
                                                     : parse_call(p, name);
    return (term){node, LEVEL_OPERAND, span_is(name, "not")};
}

static bool accept_power(parser *p) { return accept(p, "^") || accept(p, "**"); }

/* Returns whether the signs make a minus. */
static bool accept_signs(parser *p) {
    bool negative = false;
    for (; peek(p) == '-' || peek(p) == '+'; p->at++) negative ^= *p->at == '-';
    return negative;
}

static term parse_signed_power(parser *p) {
    resolver *r = p->r;
    if (++r->depth > DEEPEST)
        source_fail(r->d->in, p->at,
                    "parentheses, calls and definitions are nested past the limit of %d", DEEPEST);
    bool negative = accept_signs(p);
    term base = parse_operand(p);
    if (accept_power(p)) {
        if (peek(p) == '-')
            source_warn(r->d->in, p->at, "XPPAUT needs parentheses around a negative exponent");
        bool inverted = accept_signs(p);
        int exponent = parse_operand(p).node;
        base =
            (term){g_binary(r->g, OP_pow, base.node, inverted ? g_neg(r->g, exponent) : exponent),
                   LEVEL_OPERAND, false};
        const char *after = (peek(p), p->at);
        if (accept_power(p))
            source_fail(r->d->in, after, "a^b^c is ambiguous; write (a^b)^c or a^(b^c)");
    }
    r->depth--;
    return negative ? (term){g_neg(r->g, base.node), LEVEL_PRODUCT, false} : base;
}

static const struct binary_operator {
    const char *token;
    level binds;
    int (*build)(graph *, int, int);
} OPERATORS[] = {
    {"+", LEVEL_SUM, g_add},
    {"-", LEVEL_SUM, g_sub},
    {"*", LEVEL_PRODUCT, g_mul},
    {"/", LEVEL_PRODUCT, g_div},
    {"|", LEVEL_OR, g_or},
    {"&", LEVEL_AND, g_and},
    {"<=", LEVEL_COMPARISON, g_at_most},
    {">=", LEVEL_COMPARISON, g_at_least},
    {"==", LEVEL_COMPARISON, g_equal},
    {"!=", LEVEL_COMPARISON, g_unequal},
    {"<", LEVEL_COMPARISON, g_less},
    {">", LEVEL_COMPARISON, g_greater},
};

static const struct binary_operator *accept_operator(parser *p, level lowest) {
    for (int k = 0; k < COUNT(OPERATORS); k++)
        if (OPERATORS[k].binds >= lowest && accept(p, OPERATORS[k].token)) return &OPERATORS[k];
    return NULL;
}

static bool is_arithmetic(term t) { return t.top == LEVEL_SUM || t.top == LEVEL_PRODUCT; }

static term parse_level(parser *p, level lowest) {
    resolver *r = p->r;
    term left = parse_signed_power(p);
    for (const struct binary_operator *op; (op = accept_operator(p, lowest));) {
        const char *at = p->at - strlen(op->token);
        term right = parse_level(p, op->binds + 1);
        bool logical = op->binds < LEVEL_SUM;
        if (op->binds == LEVEL_COMPARISON && left.top == LEVEL_COMPARISON)
            source_warn(
                r->d->in, at,
                "this compares the first comparison's 0 or 1; for a range write (a<x)&(x<b)");
        if (logical && (is_arithmetic(left) || is_arithmetic(right)))
            source_warn(r->d->in, at,
                        "XPPAUT applies this operator before the arithmetic beside it; birk "
                        "applies it after");
        if (op->build == g_div && right.node == r->g->zero)
            source_warn(r->d->in, at, "XPPAUT makes a division by zero finite; birk does not");
        left = (term){op->build(r->g, left.node, right.node), op->binds, logical};
    }
    return left;
}
