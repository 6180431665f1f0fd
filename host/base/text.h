/* Building and comparing text, the same in every locale. */
#ifndef BIRK_BASE_TEXT_H
#define BIRK_BASE_TEXT_H

#include "base/format.h"
#include "base/scope.h"

/* Always ends in a NUL. */
typedef struct {
    arena *memory;
    char *data;
    size_t length, capacity;
} text;

text text_create(arena *memory);
void text_clear(text *to);
/* Makes room for `length` more bytes and returns where they go. */
char *text_reserve(text *to, size_t length);
void text_append(text *to, const char *bytes, size_t length);
void text_add(text *to, const char *string);
void text_printf(text *to, const char *format, ...) PRINTF(2);
void text_number(text *to, double value);
/* A copy for the caller, who frees it with birk_text_free(). */
char *text_release(const text *from);

static inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
static inline bool is_letter(char c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; }
static inline bool is_blank(char c) { return c == ' ' || c == '\t'; }
static inline char lower(char c) { return (char)(is_letter(c) ? c | 32 : c); }
static inline void replace_all(char *string, char from, char to) {
    for (char *c = string; *c; c++)
        if (*c == from) *c = to;
}

bool same(const char *a, const char *b);
/* These three ignore the case of ASCII letters. */
bool alike(const char *a, const char *b);
bool starts_with(const char *string, const char *start);
bool ends_with(const char *string, const char *end);

/* Only * is special. */
bool matches(const char *pattern, const char *name);

char *trimmed(arena *memory, const char *start, size_t length);
/* The trimmed parts between separators. */
string_list split(arena *memory, const char *string, char separator);

/* The same at commas, but for those inside parentheses. */
string_list split_outside_parentheses(arena *memory, const char *string);

/* Finds the known name nearest to a wrong one. */
typedef struct {
    const char *wrong, *best;
    int distance;
} suggestion;
suggestion suggestion_for(const char *wrong);
void suggestion_offer(suggestion *s, const char *known);
/* "; did you mean 'x'?", or nothing. */
const char *suggestion_text(arena *memory, const suggestion *s);

#endif
