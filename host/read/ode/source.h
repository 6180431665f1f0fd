/* A model's text as statements: without comments, with continued lines joined and arrays expanded.
 * Every character remembers where it came from. */
#ifndef BIRK_READ_ODE_SOURCE_H
#define BIRK_READ_ODE_SOURCE_H

#include "base/text.h"

enum { LARGEST_MODEL = 32 << 20, LARGEST_EXPANSION = 32 << 20, LONGEST_ARRAY = 100000 };

typedef struct source source;
struct source {
    source *outer; /* holds what lies outside these statements; or NULL */
    arena *memory;
    const char *name, *original;
    text statements;  /* one after another, each ending in a NUL */
    int_list origins; /* for each of their characters, its place in `original` */
    int_list line_starts;
    bool *warned; /* for each place in `original` */
    string_list warnings, cautions;
};

/* A stretch of the statements. */
typedef struct {
    const char *start, *end;
} span;

source *source_read(arena *memory, const char *name, const char *original);

/* One formula from an option, as it is. */
source *source_of_formula(arena *memory, const char *name, const char *formula, source *outer);

/* `at` points into the statements. */
int source_line(const source *in, const char *at);
_Noreturn void source_fail(const source *in, const char *at, const char *format, ...) PRINTF(3);
_Noreturn void source_refuse(const source *in, const char *at, const char *construct);
/* Once for each place. */
void source_warn(source *in, const char *at, const char *message);

/* A warning that the model cannot do what it seems to, which every run repeats. */
void source_caution(source *in, const char *at, const char *message);
/* "FILE:LINE:COLUMN: " */
const char *source_place(const source *in, const char *at);

/* Bytes of UTF-8 beyond ASCII count as letters. */
static inline bool is_name_char(char c) {
    return is_letter(c) || is_digit(c) || c == '_' || (c & 0x80);
}

static inline const char *skip_blanks(const char *at) {
    while (is_blank(*at)) at++;
    return at;
}

static inline span word_at(const char *at) {
    span word = {at, at};
    while (is_name_char(*word.end)) word.end++;
    return word;
}

static inline int span_length(span s) { return (int)(s.end - s.start); }
static inline const char *span_text(const source *in, span s) {
    return arena_copy(in->memory, s.start, (size_t)span_length(s));
}
/* Ignores case. */
bool span_is(span s, const char *word);
/* The value of a whole "inf" or "-infinity"; else 0. */
double infinity_in(span value);

#endif
