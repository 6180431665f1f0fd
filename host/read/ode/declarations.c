#include "read/ode/declarations.h"

#include <string.h>

#include "base/number.h"

enum { LONGEST_XPPAUT_NAME = 10 };

typedef struct {
    declarations *d;
    source *in;
    const char *folder;
    assignment_list initials, exacts; /* their states may be declared later */
    name_table states;                /* known from the outset */
} reader;

static symbol *enter_symbol(reader *r, symbol_table *among, const char *spelt, symbol fresh) {
    symbol *s = NEW(r->in->memory, symbol, 1);
    *s = fresh;
    s->nodes[0] = s->nodes[1] = NO_NODE;
    names_add(r->in->memory, &among->names, spelt);
    PUSH(r->in->memory, among->symbols, s);
    return s;
}

static symbol *declare(reader *r, symbol_table *among, symbol_kind kind, span name, span formula) {
    source *in = r->in;
    const char *spelt = span_text(in, name);
    size_t length = strlen(spelt);
    double value = 0;
    if (length == 0 || length > LONGEST_NAME || number_parse(spelt, &value))
        source_fail(in, name.start, "expected a name of 1 to %d characters", LONGEST_NAME);
    if (same(spelt, "t")) source_fail(in, name.start, "'t' is the time, and cannot be declared");
    int earlier = names_find_exact(&among->names, spelt, length);
    if (earlier >= 0)
        source_fail(in, name.start, "'%s' is already declared on line %d", spelt,
                    source_line(in, among->symbols.items[earlier]->name.start));
    if (names_find(&among->names, spelt, length) != NAME_UNKNOWN || alike(spelt, "t"))
        source_warn(
            in, name.start,
            "XPPAUT ignores case, and would take this name for another; birk keeps them apart");
    if (length > LONGEST_XPPAUT_NAME)
        source_warn(in, name.start, "this name is too long for XPPAUT");
    return enter_symbol(r, among, spelt, (symbol){.kind = kind, .name = name, .formula = formula});
}

static void note_formula(reader *r, span value) {
    double number = 0;
    if (value.start && !infinity_in(value) &&
        skip_blanks(number_scan(value.start, value.end, &number)) < value.end)
        source_warn(r->in, value.start,
                    "XPPAUT reads only a leading number here; birk evaluates the formula");
}

/* The name in "x'=" or "dx/dt="; empty for another statement. */
static span state_declared_at(const char *at) {
    span word = word_at(at);
    const char *next = skip_blanks(word.end);
    if (*next == '/' && lower(*at) == 'd' && span_is(word_at(skip_blanks(next + 1)), "dt"))
        return (span){at + 1, word.end};
    return *next == '\'' ? word : (span){at, at};
}

/* To XPPAUT the v(0) of "param v(0)=-70" is a parameter that no formula can name. */
static bool is_mistaken_start(reader *r, span name) {
    if (!starts_with(name.end, "(0)") ||
        names_find(&r->states, name.start, (size_t)span_length(name)) == NAME_UNKNOWN)
        return false;
    source_caution(
        r->in, name.start,
        arena_printf(
            r->in->memory,
            "as in XPPAUT, this does not set the start value; write 'init %s=...' for that",
            span_text(r->in, name)));
    return true;
}

static void read_declared_list(reader *r, const char *at, symbol_kind kind) {
    assignment_list items = read_assignments(r->in, at);
    for (int k = 0; k < items.count; k++) {
        if (is_mistaken_start(r, items.items[k].name)) continue;
        symbol *s = declare(r, &r->d->variables, kind, items.items[k].name, items.items[k].formula);
        if (kind == SYMBOL_ALGEBRAIC)
            s->initial = s->formula;
        else
            note_formula(r, s->formula);
    }
}

static void read_parameters(reader *r, const char *at) {
    read_declared_list(r, at, SYMBOL_PARAMETER);
}
static void read_numbers(reader *r, const char *at) { read_declared_list(r, at, SYMBOL_DERIVED); }
static void read_algebraic(reader *r, const char *at) {
    read_declared_list(r, at, SYMBOL_ALGEBRAIC);
}

static void read_initials(reader *r, const char *at) {
    assignment_list items = read_assignments(r->in, at);
    for (int k = 0; k < items.count; k++) {
        note_formula(r, items.items[k].formula);
        PUSH(r->in->memory, r->initials, items.items[k]);
    }
}

static void read_aux(reader *r, const char *at) {
    span name = word_at(at);
    while (*name.end == '.') name.end = word_at(name.end + 1).end; /* a title, like K.E. */
    span formula = rest_of(expect_mark(r->in, name.end, '='));
    const char *title = span_text(r->in, name);
    if (names_find_exact(&r->d->aux.names, title, strlen(title)) < 0) {
        declare(r, &r->d->aux, SYMBOL_AUX, name, formula);
        return;
    }
    source_warn(r->in, name.start,
                "this aux name is taken, so its column gets an underscore in front");
    while (names_find_exact(&r->d->aux.names, title, strlen(title)) >= 0 &&
           strlen(title) < LONGEST_NAME)
        title = arena_printf(r->in->memory, "_%s", title);
    if (strlen(title) == LONGEST_NAME)
        source_fail(r->in, name.start, "this aux name is repeated too often");
    enter_symbol(r, &r->d->aux, title,
                 (symbol){.kind = SYMBOL_AUX, .name = name, .formula = formula});
}

static void read_exact(reader *r, const char *at) {
    source_warn(r->in, at, "XPPAUT does not know 'exact'");
    PUSH(r->in->memory, r->exacts, read_assignment(r->in, at));
}

static void read_table(reader *r, const char *at) {
    span name = word_at(at);
    table_read(r->in, r->folder, skip_blanks(name.end),
               declare(r, &r->d->functions, SYMBOL_TABLE, name, (span){NULL, NULL}));
}

static void read_options(reader *r, const char *at) {
    static const char *const NUMERICAL[] = {"meth", "dt", "tol", "atol", "bound"};
    assignment_list items = read_assignments(r->in, at);
    FOR_EACH (item, items) {
        symbol *time = span_is(item->name, "total") ? &r->d->total
                       : span_is(item->name, "t0")  ? &r->d->t0
                                                    : NULL;
        if (time) {
            time->name = item->name;
            time->formula = item->formula;
            note_formula(r, item->formula);
        }
        if (starts_with(item->name.start, "meth") && item->formula.start &&
            starts_with(item->formula.start, "dis"))
            source_refuse(r->in, item->name.start, "a map (meth=discrete)");
        if (starts_with(item->name.start, "meth") && span_is(item->formula, "d"))
            source_refuse(r->in, item->name.start, "a map (meth=discrete)");
        for (int k = 0; k < COUNT(NUMERICAL); k++)
            if (starts_with(item->name.start, NUMERICAL[k]))
                source_warn(
                    r->in, item->name.start,
                    "birk passes over this setting, and takes its own from the command line");
    }
}

static void read_event(reader *r, const char *at) {
    double sign = 0;
    const char *after = number_scan(at, rest_of(at).end, &sign), *actions = strrchr(at, '{');
    if (after == at || (sign != 0 && sign != 1 && sign != -1))
        source_fail(r->in, at, "expected the event's direction: 1, -1 or 0");
    if (!actions)
        source_fail(r->in, rest_of(at).end, "expected the event's actions, as in {x=0;y=1}");
    span condition = {skip_blanks(after), actions};
    if (*condition.start == '{' && condition.start < actions) {
        condition.end = strchrnul(++condition.start, '}');
        if (condition.end > actions) source_fail(r->in, actions, "expected '}'");
        expect_mark(r->in, condition.end + 1, '{');
    }
    PUSH(r->in->memory, r->d->events,
         (event){(event_kind)sign, condition, read_actions(r->in, actions + 1)});
}

static void read_stop(reader *r, const char *at) {
    span when = word_at(at);
    if (!span_is(when, "when")) source_fail(r->in, at, "expected 'stop when CONDITION'");
    source_warn(r->in, at, "XPPAUT does not know 'stop when'");
    PUSH(r->in->memory, r->d->events, (event){EVENT_STOP, rest_of(when.end), {0}});
}

static void pass_over(reader *r, const char *at) {
    source_warn(r->in, at, "birk passes over this statement");
}

/* As in XPPAUT, a keyword's first letters decide. */
static const struct {
    const char *start;
    void (*read)(reader *, const char *);
    const char *refused;
} KEYWORDS[] = {
    {"p", read_parameters, NULL},
    {"i", read_initials, NULL},
    {"n", read_numbers, NULL},
    {"a", read_aux, NULL},
    {"exa", read_exact, NULL},
    {"g", read_event, NULL},
    {"so", read_algebraic, NULL},
    {"st", read_stop, NULL},
    {"t", read_table, NULL},
    {"b", pass_over, NULL},
    {"se", pass_over, NULL},
    {"on", pass_over, NULL},
    {"w", NULL, "noise (wiener)"},
    {"m", NULL, "a Markov chain (markov)"},
    {"v", NULL, "an integral equation (volterra)"},
    {"sp", NULL, "special"},
    {"exp", NULL, "export"},
    {"op", NULL, "an options file (option)"},
};

static void read_keyword(reader *r, span word) {
    for (int k = 0; k < COUNT(KEYWORDS) && is_blank(*word.end); k++) {
        if (!starts_with(word.start, KEYWORDS[k].start)) continue;
        if (KEYWORDS[k].refused) source_refuse(r->in, word.start, KEYWORDS[k].refused);
        KEYWORDS[k].read(r, skip_blanks(word.end));
        return;
    }
    source_fail(
        r->in, word.start,
        "cannot read this statement; expected one like x'=..., name=..., par a=1 or init x=1");
}

static void read_start_value(reader *r, span name, const char *after_zero) {
    const char *sign = skip_blanks(expect_mark(r->in, after_zero, ')')),
               *start = expect_mark(r->in, sign, '=');
    span value = {start, strchrnul(start, ';')};
    if (*value.end && *skip_blanks(value.end + 1))
        source_fail(r->in, value.end,
                    "expected the end of the line; give each start value its own");
    if (start > sign + 1 || *value.end)
        source_warn(
            r->in, *value.end ? value.end : sign,
            *value.end
                ? "XPPAUT reads a start value with a semicolon as 0; birk reads the value"
                : "XPPAUT reads a start value with a blank after '=' as 0; birk reads the value");
    note_formula(r, value);
    PUSH(r->in->memory, r->initials, (assignment){name, value});
}

/* "x(0)=", "f(a,b)=" or "x(t+1)=", from after the parenthesis. */
static void read_call_form(reader *r, span name, const char *at) {
    span first = word_at(skip_blanks(at));
    if (span_is(first, "0")) {
        read_start_value(r, name, first.end);
        return;
    }
    if (span_is(first, "t") && *skip_blanks(first.end) == '+')
        source_refuse(r->in, name.start, "a map (x(t+1)=...)");
    span_list arguments = {0};
    for (span argument = first;; argument = word_at(expect_mark(r->in, at, ','))) {
        if (!span_length(argument))
            source_fail(r->in, argument.start, "expected an argument's name");
        if (arguments.count == MOST_ARGUMENTS)
            source_fail(r->in, argument.start, "a function has at most %d arguments",
                        MOST_ARGUMENTS);
        PUSH(r->in->memory, arguments, argument);
        at = skip_blanks(argument.end);
        if (*at == ')') break;
    }
    declare(r, &r->d->functions, SYMBOL_FUNCTION, name, rest_of(expect_mark(r->in, at + 1, '=')))
        ->arguments = arguments;
}

static void refuse_integrals(const reader *r, const char *at) {
    for (span word; *at; at = word.end + (word.end == at)) {
        word = word_at(at);
        if (span_is(word, "int") && (*word.end == '{' || *word.end == '['))
            source_refuse(r->in, at, "an integral (int)");
    }
}

static void read_statement(reader *r, const char *at) {
    symbol_table *variables = &r->d->variables;
    span word = word_at(at);
    const char *next = skip_blanks(word.end);
    refuse_integrals(r, at);
    if (*at == '@') {
        read_options(r, at + 1);
    } else if (*at == '!') {
        assignment a = read_assignment(r->in, at + 1);
        declare(r, variables, SYMBOL_DERIVED, a.name, a.formula);
    } else if (*next == '=' && span_is(word, "0")) {
        PUSH(r->in->memory, r->d->constraints, rest_of(next + 1));
    } else if (*next == '=') {
        declare(r, variables, SYMBOL_INTERMEDIATE, word, rest_of(next + 1));
    } else if (*next == '\'') {
        if (next[1] == '\'')
            source_fail(r->in, next, "write a second derivative as two equations: x'=v and v'=...");
        declare(r, variables, SYMBOL_STATE, word, rest_of(expect_mark(r->in, next + 1, '=')));
    } else if (state_declared_at(at).start > at) {
        declare(r, variables, SYMBOL_STATE, state_declared_at(at),
                rest_of(expect_mark(r->in, skip_blanks(next + 1) + 2, '=')));
    } else if (*next == '(' && (next == word.end || strchr(next, '='))) {
        read_call_form(r, word, next + 1);
    } else {
        read_keyword(r, word);
    }
}

static symbol *find_state(const declarations *d, span name) {
    symbol *s = symbol_find(d->in, &d->variables, name);
    suggestion near = suggestion_for(span_text(d->in, name));
    if (!s) fail_unknown(d, name, "state", &near);
    if (s->kind != SYMBOL_STATE && s->kind != SYMBOL_ALGEBRAIC)
        source_fail(d->in, name.start, "'%s' is not a state: it has no equation %s'=...",
                    near.wrong, near.wrong);
    return s;
}

#define EACH_STATEMENT(at, in)                   \
    for (const char *at = (in)->statements.data; \
         at < (in)->statements.data + (in)->statements.length; at += strlen(at) + 1)

declarations *declarations_read(source *in, const char *folder) {
    declarations *d = NEW(in->memory, declarations, 1);
    reader r = {.d = d, .in = in, .folder = folder};
    d->in = in;
    d->t0 = d->total = (symbol){.kind = SYMBOL_DERIVED, .nodes = {NO_NODE, NO_NODE}};
    EACH_STATEMENT (at, in) {
        const span state = state_declared_at(skip_blanks(at));
        if (span_length(state) && r.states.names.count < MOST_STATES)
            names_add(in->memory, &r.states, span_text(in, state));
    }
    EACH_STATEMENT (at, in) read_statement(&r, skip_blanks(at));
    symbols_order(d);
    for (int k = 0; k < r.initials.count; k++)
        find_state(d, r.initials.items[k].name)->initial = r.initials.items[k].formula;
    for (int k = 0; k < r.exacts.count; k++)
        find_state(d, r.exacts.items[k].name)->exact = r.exacts.items[k].formula;
    return d;
}
