#include "read/ode/source.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WARNINGS = 1000, LARGEST_INDEX = 1000000000, DEEPEST_INDEX = 20 };

static int line_of(const source *in, int place) {
    int low = 0, high = in->line_starts.count;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(in->line_starts.items[middle] <= place ? &low : &high) = middle;
    }
    return low + 1;
}

static const char *located(const source *in, int place, const char *message) {
    int line = line_of(in, place), column = 1;
    for (int k = in->line_starts.items[line - 1]; k < place; k++)
        column += (in->original[k] & 0xc0) != 0x80;
    return arena_printf(in->memory, "%s:%d:%d: %s", in->name, line, column, message);
}

static source *holder_of(const source *in, const char *at) {
    const bool inside =
        (uintptr_t)at - (uintptr_t)in->statements.data < (uintptr_t)in->origins.count;
    return inside || !in->outer ? (source *)in : in->outer;
}

static int place_of(const source *in, const char *at) {
    return in->origins.items[at - in->statements.data];
}

int source_line(const source *in, const char *at) { return line_of(in, place_of(in, at)); }

void source_fail(const source *in, const char *at, const char *format, ...) {
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_plainly(message, sizeof message, format, arguments);
    va_end(arguments);
    bad_input("%s%s", source_place(holder_of(in, at), at), message);
}

void source_refuse(const source *in, const char *at, const char *construct) {
    source_fail(
        in, at,
        "%s: not supported; birk solves ordinary differential and index-1 algebraic equations",
        construct);
}

static void warn_at(source *in, int place, const char *message) {
    if (in->warned[place] || in->warnings.count == MOST_WARNINGS) return;
    in->warned[place] = true;
    PUSH(in->memory, in->warnings, located(in, place, message));
}

void source_warn(source *in, const char *at, const char *message) {
    if (holder_of(in, at) == in) warn_at(in, place_of(in, at), message);
}

const char *source_place(const source *in, const char *at) {
    return located(in, place_of(in, at), "");
}

void source_caution(source *in, const char *at, const char *message) {
    const int before = in->warnings.count;
    source_warn(in, at, message);
    if (in->warnings.count > before) PUSH(in->memory, in->cautions, in->warnings.items[before]);
}

double infinity_in(span value) {
    const char *at = skip_blanks(value.start);
    const span word = word_at(at + (*at == '-' || *at == '+'));
    if (skip_blanks(word.end) < value.end || !(span_is(word, "inf") || span_is(word, "infinity")))
        return 0;
    return *at == '-' ? -INFINITY : INFINITY;
}

bool span_is(span s, const char *word) {
    return (size_t)span_length(s) == strlen(word) && starts_with(s.start, word);
}

/* A line with its continuations, before arrays are expanded. */
typedef struct {
    text characters;
    int_list origins;
} line;
typedef struct {
    bool present;
    long first, last;
} range;

static void append(arena *memory, text *characters, int_list *origins, char c, int place) {
    text_append(characters, &c, 1);
    PUSH(memory, *origins, place);
}

static _Noreturn void fail_in_line(const source *in, const line *l, const char *at,
                                   const char *message) {
    bad_input("%s", located(in, l->origins.items[at - l->characters.data], message));
}

/* Copies one physical line, less its comment, and returns whether it is continued. */
static bool read_physical_line(source *in, const char *start, const char *end, line *l) {
    const char *stop = start + strcspn(start, "#\n");
    const char *first = skip_blanks(start);
    if (stop < end && stop > first)
        warn_at(in, (int)(stop - in->original), "XPPAUT does not take a comment after a statement");
    while (stop > start && is_blank(stop[-1])) stop--;
    bool continued = stop > start && stop[-1] == '\\';
    for (const char *at = start; at < stop - continued; at++) {
        bool minus = starts_with(at, "\u2212") || starts_with(at, "\u2013"),
             prime = starts_with(at, "\u2019") || starts_with(at, "\u2032");
        append(in->memory, &l->characters, &l->origins,
               (char)(minus   ? '-'
                      : prime ? '\''
                              : *at),
               (int)(at - in->original));
        at += minus || prime ? 2 : 0;
    }
    return continued;
}

/* Returns where the next line starts. */
static const char *read_line(source *in, const char *at, line *l) {
    const char *first = skip_blanks(at), *end = at;
    if (starts_with(first, "#include ") &&
        !strpbrk(trimmed(in->memory, first + 8, strcspn(first + 8, "\n")), " \t"))
        bad_input("%s", located(in, (int)(first - in->original),
                                "#include: not supported; paste the file in"));
    bool comment = *first == '"' || (*first == '%' && !strchr("[\n#", *skip_blanks(first + 1)));
    text_clear(&l->characters);
    l->origins.count = 0;
    for (bool more = true; more; at = end + (*end != '\0')) {
        end = strchrnul(at, '\n');
        more = !comment && read_physical_line(in, at, end, l) && *end;
    }
    int place =
        l->origins.count ? l->origins.items[l->origins.count - 1] + 1 : (int)(end - in->original);
    PUSH(in->memory, l->origins, place);
    return at;
}

/* An index: whole numbers and j, with + - * / and parentheses. */
typedef struct {
    const source *in;
    const line *l;
    const char *at;
    const long *j;
    int depth;
} index_reader;

static long read_sum(index_reader *r);

static long bounded(const index_reader *r, long value) {
    if (value > LARGEST_INDEX || value < -LARGEST_INDEX)
        fail_in_line(r->in, r->l, r->at, "this index is too large");
    return value;
}

static long read_factor(index_reader *r) {
    const char *at = skip_blanks(r->at);
    char *end = NULL;
    long value = 0;
    r->at = at + 1;
    if (++r->depth > DEEPEST_INDEX)
        fail_in_line(r->in, r->l, at, "this index is nested too deeply");
    if (*at == '-') {
        value = -read_factor(r);
    } else if (*at == '(') {
        value = read_sum(r);
        if (*r->at++ != ')') fail_in_line(r->in, r->l, at, "this '(' is not closed");
    } else if (lower(*at) == 'j' && r->j) {
        value = *r->j;
    } else if (is_digit(*at)) {
        value = bounded(r, strtol(at, &end, 10));
        r->at = end;
    } else {
        fail_in_line(r->in, r->l, at,
                     r->j ? "an index holds whole numbers and j, as in [j-1]"
                          : "expected a whole number; j needs a range such as [1..9] in its line");
    }
    r->depth--;
    r->at = skip_blanks(r->at);
    return value;
}

static long read_product(index_reader *r) {
    long value = read_factor(r);
    while (*r->at == '*' || *r->at == '/') {
        const char *sign = r->at++;
        long factor = read_factor(r);
        if (*sign == '/' && factor == 0)
            fail_in_line(r->in, r->l, sign, "this index divides by zero");
        value = bounded(r, *sign == '*' ? value * factor : value / factor);
    }
    return value;
}

static long read_sum(index_reader *r) {
    long value = read_product(r);
    while (*r->at == '+' || *r->at == '-') {
        long sign = *r->at++ == '+' ? 1 : -1;
        value = bounded(r, value + sign * read_product(r));
    }
    return value;
}

/* Reads "[index]" or "[first..last]" at *at, and moves to its ']'. */
static range read_brackets(const source *in, const line *l, const char **at, const long *j) {
    index_reader r = {in, l, *at + 1, j, 0};
    range found = {false, read_sum(&r), 0};
    if (starts_with(r.at, "..")) {
        r.at += strspn(r.at, ".");
        found.present = true;
        found.last = read_sum(&r);
        if (found.last < found.first) fail_in_line(in, l, *at, "this range is empty");
        if (found.last - found.first >= LONGEST_ARRAY)
            fail_in_line(in, l, *at,
                         arena_printf(in->memory, "this range passes the limit of %d elements",
                                      LONGEST_ARRAY));
    }
    if (*r.at && *r.at != ']') fail_in_line(in, l, r.at, "expected ']'");
    *at = r.at - !*r.at; /* as in XPPAUT, the line's end closes it too */
    return found;
}

static bool is_integral(const line *l, const char *bracket) {
    const char *name = bracket - 3;
    return bracket - l->characters.data >= 3 && starts_with(name, "int") &&
           (name == l->characters.data || !is_name_char(name[-1])) &&
           *skip_blanks(strchrnul(bracket, ']') + (strchr(bracket, ']') != NULL)) == '{';
}

static range find_range(const source *in, const line *l) {
    const long any_j = 1;
    range found = {false, 0, 0};
    for (const char *at = l->characters.data; (at = strchr(at, '[')) && !is_integral(l, at);) {
        const char *start = at;
        range next = read_brackets(in, l, &at, &any_j);
        if (next.present && found.present && (next.first != found.first || next.last != found.last))
            fail_in_line(in, l, start,
                         "a line can have only one range; put this on a line of its own");
        if (next.present) found = next;
    }
    return found;
}

static void emit_line(source *in, const line *l, const long *j) {
    const char *start = l->characters.data;
    for (const char *at = start; at <= start + l->characters.length; at++) {
        int place = l->origins.items[at - start];
        if (*at != '[' || is_integral(l, at)) {
            append(in->memory, &in->statements, &in->origins, *at, place);
            continue;
        }
        range index = read_brackets(in, l, &at, j);
        for (const char *digit =
                 arena_printf(in->memory, "%ld", index.present && j ? *j : index.first);
             *digit; digit++)
            append(in->memory, &in->statements, &in->origins, *digit, place);
    }
    if (in->statements.length > LARGEST_EXPANSION)
        fail_in_line(in, l, start,
                     arena_printf(in->memory, "the arrays expand past the limit of %d MB",
                                  LARGEST_EXPANSION >> 20));
}

static line new_line(arena *memory) { return (line){text_create(memory), {0}}; }

/* "%[1..9]" repeats the lines up to the next "%". */
static const char *expand_block(source *in, const line *opening, const char *at) {
    range over = find_range(in, opening);
    if (!over.present)
        fail_in_line(in, opening, opening->characters.data, "expected a range, as in %[1..9]");
    LIST(line) body = {0};
    for (line l = new_line(in->memory);; l = new_line(in->memory)) {
        if (!*at)
            fail_in_line(in, opening, opening->characters.data,
                         "this block is not closed by a line with %");
        at = read_line(in, at, &l);
        const char *first = skip_blanks(l.characters.data);
        if (*first == '%' && !*skip_blanks(first + 1)) break;
        if (find_range(in, &l).present)
            fail_in_line(in, &l, first, "a line in a block cannot have a range of its own");
        if (*first) PUSH(in->memory, body, l);
    }
    for (long j = over.first; j <= over.last; j++)
        for (int k = 0; k < body.count; k++) emit_line(in, &body.items[k], &j);
    return at;
}

static bool is_done(const char *first) {
    span word = word_at(first);
    const char *after = skip_blanks(word.end);
    if (starts_with(first, "done"))
        return !*after || (span_is(word, "done") && !strchr("='(", *after)) ||
               (after > word.end && is_name_char(*after));
    return span_is(word, "d") && !*after;
}

/* Notes often follow "done", but a start value there is likelier to be a mistake. */
static void caution_of_late_starts(source *in, const char *at) {
    for (; *at; at = strchrnul(at, '\n'), at += *at != '\0') {
        const span word = word_at(skip_blanks(at));
        const char *next = skip_blanks(word.end);
        const bool starts = starts_with(next, "(0)")
                                ? span_length(word) && *skip_blanks(next + strlen("(0)")) == '='
                                : span_is(word, "init") && *skip_blanks(word_at(next).end) == '=';
        if (!starts) continue;
        const char *message = located(in, (int)(word.start - in->original),
                                      "this start value comes after 'done', and is passed over");
        PUSH(in->memory, in->warnings, message);
        PUSH(in->memory, in->cautions, message);
        return;
    }
}

static source *source_create(arena *memory, const char *name, const char *original) {
    source *in = NEW(memory, source, 1);
    size_t length = strlen(original);
    if (length > LARGEST_MODEL)
        bad_input("%s is larger than the limit of %d MB", name, LARGEST_MODEL >> 20);
    *in = (source){.memory = memory,
                   .name = name,
                   .original = original,
                   .statements = text_create(memory),
                   .warned = NEW(memory, bool, length + 1)};
    for (size_t k = 0; k <= length; k++)
        if (k == 0 || original[k - 1] == '\n') PUSH(memory, in->line_starts, (int)k);
    return in;
}

source *source_of_formula(arena *memory, const char *name, const char *formula, source *outer) {
    source *in = source_create(memory, arena_printf(memory, "%s '%.200s'", name, formula), formula);
    for (size_t k = 0, length = strlen(formula); k <= length; k++)
        append(memory, &in->statements, &in->origins, formula[k], (int)k);
    in->outer = outer;
    return in;
}

source *source_read(arena *memory, const char *name, const char *original) {
    source *in = source_create(memory, name, original);
    line l = new_line(memory);
    for (const char *at = original; *at;) {
        at = read_line(in, at, &l);
        const char *first = skip_blanks(l.characters.data);
        if (is_done(first)) {
            caution_of_late_starts(in, at);
            break;
        }
        if (*first == '%' && *skip_blanks(first + 1)) at = expand_block(in, &l, at);
        if (*first == '%' || !*first) continue;
        range over = find_range(in, &l);
        for (long j = over.first; j <= over.last; j++) emit_line(in, &l, over.present ? &j : NULL);
    }
    return in;
}
