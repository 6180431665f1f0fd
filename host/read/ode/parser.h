/* The parser of formulas. Its four files are one recursive descent and call each other, since
 * formulas nest and a name's definition is parsed at its first use. */
#ifndef BIRK_READ_ODE_PARSER_H
#define BIRK_READ_ODE_PARSER_H

#include <string.h>

#include "read/ode/resolver.h"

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

static inline char peek(parser *p) {
    while (p->at < p->end && is_blank(*p->at)) p->at++;
    return (char)(p->at < p->end ? *p->at : '\0');
}

static inline bool accept(parser *p, const char *token) {
    size_t length = strlen(token);
    if (!peek(p) || (size_t)(p->end - p->at) < length || !starts_with(p->at, token)) return false;
    p->at += length;
    return true;
}

static inline _Noreturn void unexpected(parser *p, const char *wanted) {
    if (!peek(p)) source_fail(p->r->d->in, p->at, "expected %s, but the formula ends here", wanted);
    span found = word_at(p->at);
    source_fail(p->r->d->in, p->at, "expected %s, found '%.*s'", wanted,
                span_length(found) ? span_length(found) : 1, p->at);
}

static inline void require(parser *p, const char *token) {
    if (!accept(p, token)) unexpected(p, arena_printf(p->r->g->memory, "'%s'", token));
}

/* parser.c: operators and operands. */
term parse_level(parser *p, level lowest);
term parse_whole(resolver *r, span formula, const symbol *function, const int *arguments);
/* Counts a text that is read once more against the limit. */
void count_work(resolver *r, span formula);

/* calls.c: from after the name. */
int parse_if(parser *p);
int parse_index(parser *p, span name);
int parse_call(parser *p, span name);

/* references.c: names that stand for a value. */
int parse_name(parser *p, span name);
/* Another format's names may hold any character, so the longest that fits is taken. NO_NODE if none
 * does. */
int parse_foreign_name(parser *p);
/* Passes over "(0)". */
bool accept_start_mark(parser *p);
int start_value_of(parser *p, span name, int path);

/* definitions.c */
int symbol_node(resolver *r, symbol *s, const char *used_at);
int call_body(resolver *r, symbol *function, const int *arguments, const char *used_at);
int call_table(resolver *r, symbol *s, int x, const char *used_at);

#endif
