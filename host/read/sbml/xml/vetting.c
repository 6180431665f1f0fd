#include "read/sbml/xml/vetting.h"

#include <string.h>

#include "read/sbml/xml/tree.h"

/* libSBML recurses once for each term of a sum. */
enum { LONGEST_FORMULA = 20000 };

typedef struct {
    const char *name, *start, *at;
    int depth, math_depth; /* the second is 0 outside a formula */
    int terms;
    bool has_root;
} scanner;

static _Noreturn void refuse(const scanner *s, const char *cause, int limit) {
    int line = 1;
    for (const char *c = s->start; c < s->at; c++) line += *c == '\n';
    if (limit) bad_input("%s:%d: this passes the limit of %d %s", s->name, line, limit, cause);
    bad_input("%s:%d: %s", s->name, line, cause);
}

static const char *past(const scanner *s, const char *from, const char *ending) {
    const char *found = strstr(from, ending);
    if (!found) refuse(s, "the file is cut short: what starts here does not end", 0);
    return found + strlen(ending);
}

static const char *end_of_tag(const scanner *s) {
    const char *next = s->at;
    for (next += strcspn(next, "\"'>"); *next == '"' || *next == '\'';
         next += strcspn(next, "\"'>"))
        next = past(s, next + 1, *next == '"' ? "\"" : "'");
    return past(s, next, ">");
}

/* With any prefix. */
static bool tag_is(const char *tag, const char *name) {
    const size_t whole = strcspn(tag + 1, " \t\n/>"), length = strlen(name);
    const char *local = tag + 1 + whole - length;
    return whole >= length && !strncmp(local, name, length) &&
           (whole == length || local[-1] == ':');
}

static void open_element(scanner *s, const char *end) {
    const size_t length = (size_t)(end - s->at);
    if (s->depth == 0 && !tag_is(s->at, "sbml"))
        refuse(s, "this is not SBML, which starts with <sbml>", 0);
    if (s->depth == DEEPEST_SBML) refuse(s, "levels of nesting", DEEPEST_SBML);
    if (s->math_depth && ++s->terms > LONGEST_FORMULA)
        refuse(s, "elements in one formula", LONGEST_FORMULA);
    if (length > LONGEST_FORMULA && memmem(s->at, length, "formula", strlen("formula")))
        refuse(s, "characters in one formula", LONGEST_FORMULA);
    s->has_root = true;
    if (end[-2] == '/') return;
    s->depth++;
    if (s->math_depth || !tag_is(s->at, "math")) return;
    s->math_depth = s->depth;
    s->terms = 0;
}

static const char *pass_markup(scanner *s) {
    if (starts_with(s->at, "<!--")) return past(s, s->at + strlen("<!--"), "-->");
    if (starts_with(s->at, "<![CDATA[")) return past(s, s->at, "]]>");
    if (starts_with(s->at, "<?")) return past(s, s->at, "?>");
    if (starts_with(s->at, "<!")) refuse(s, "SBML has no DOCTYPE, and birk reads no entities", 0);
    const char *end = end_of_tag(s);
    if (s->at[1] != '/')
        open_element(s, end);
    else if (s->depth-- == s->math_depth)
        s->math_depth = 0;
    return end;
}

/* Keeps the lines where they were. */
static const char *with_declaration(arena *memory, const scanner *s) {
    const char *body = s->start + strspn(s->start, " \t\n");
    text whole = text_create(memory);
    if (starts_with(body, "<?xml ")) body = past(s, body, "?>");
    text_add(&whole, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
    for (const char *c = s->start; c < body; c++) text_add(&whole, *c == '\n' ? "\n" : "");
    text_add(&whole, body);
    return whole.data;
}

const char *xml_vetted(arena *memory, const char *name, const char *contents) {
    scanner s = {name, contents, .at = contents};
    while (*(s.at += strcspn(s.at, "<"))) s.at = pass_markup(&s);
    if (!s.has_root) refuse(&s, "this is not SBML, which starts with <sbml>", 0);
    if (s.depth > 0) refuse(&s, "the file is cut short: it ends before </sbml>", 0);
    return with_declaration(memory, &s);
}
