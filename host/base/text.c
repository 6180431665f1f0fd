#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

text text_create(arena *memory) {
    enum { FIRST_CAPACITY = 63 };
    return (text){memory, NEW(memory, char, FIRST_CAPACITY + 1), 0, FIRST_CAPACITY};
}

void text_clear(text *to) { to->data[to->length = 0] = '\0'; }

char *text_reserve(text *to, size_t length) {
    if (to->length + length > to->capacity) {
        to->capacity = 2 * to->capacity + length;
        to->data = memcpy(NEW(to->memory, char, to->capacity + 1), to->data, to->length);
    }
    return to->data + to->length;
}

void text_append(text *to, const char *bytes, size_t length) {
    if (length) memcpy(text_reserve(to, length), bytes, length);
    to->data[to->length += length] = '\0';
}

void text_add(text *to, const char *string) { text_append(to, string, strlen(string)); }

void text_printf(text *to, const char *format, ...) {
    for (size_t room = 128;;) {
        va_list arguments;
        va_start(arguments, format);
        size_t length = format_plainly(text_reserve(to, room), room + 1, format, arguments);
        va_end(arguments);
        if (length <= room) {
            to->length += length;
            return;
        }
        room = length;
    }
}

void text_number(text *to, double value) {
    char digits[BIRK_NUMBER_SIZE];
    text_append(to, digits, birk_number_format(value, digits));
}

char *text_release(const text *from) {
    char *copy = strdup(from->data);
    if (!copy) fail_errno("cannot copy %zu bytes of text", from->length);
    return copy;
}

void birk_text_free(char *string) { free(string); }

bool same(const char *a, const char *b) { return strcmp(a, b) == 0; }

bool starts_with(const char *string, const char *start) {
    for (; *start; string++, start++)
        if (lower(*string) != lower(*start)) return false;
    return true;
}

bool alike(const char *a, const char *b) { return starts_with(a, b) && !a[strlen(b)]; }

bool ends_with(const char *string, const char *end) {
    size_t length = strlen(string), end_length = strlen(end);
    return length >= end_length && alike(string + length - end_length, end);
}

char *trimmed(arena *memory, const char *start, size_t length) {
    for (; length && is_blank(*start); length--) start++;
    while (length && is_blank(start[length - 1])) length--;
    return arena_copy(memory, start, length);
}

string_list split(arena *memory, const char *string, char separator) {
    string_list parts = {0};
    for (;;) {
        const char *end = strchrnul(string, separator);
        PUSH(memory, parts, trimmed(memory, string, (size_t)(end - string)));
        if (!*end) return parts;
        string = end + 1;
    }
}

enum { LONGEST_COMPARED = 63 };

static int least(int a, int b) { return a < b ? a : b; }

/* Edit distance, in which swapping neighbours is one edit and case is free. */
static int edit_distance(const char *a, const char *b) {
    int rows = (int)strnlen(a, LONGEST_COMPARED), columns = (int)strnlen(b, LONGEST_COMPARED);
    int d[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            d[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            d[i][j] = least(least(d[i - 1][j], d[i][j - 1]) + 1,
                            d[i - 1][j - 1] + (lower(a[i - 1]) != lower(b[j - 1])));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[rows][columns];
}

string_list split_outside_parentheses(arena *memory, const char *string) {
    string_list parts = {0};
    int depth = 0;
    for (const char *at = string, *start = string;; at++) {
        depth += (*at == '(') - (*at == ')');
        if (*at && (*at != ',' || depth > 0)) continue;
        PUSH(memory, parts, trimmed(memory, start, (size_t)(at - start)));
        if (!*at) return parts;
        start = at + 1;
    }
}

suggestion suggestion_for(const char *wrong) {
    return (suggestion){wrong, NULL, 2 + (int)strnlen(wrong, LONGEST_COMPARED) / 4};
}

void suggestion_offer(suggestion *s, const char *known) {
    int distance = edit_distance(s->wrong, known);
    if (distance >= s->distance) return;
    s->best = known;
    s->distance = distance;
}

const char *suggestion_text(arena *memory, const suggestion *s) {
    return s->best ? arena_printf(memory, "; did you mean '%s'?", s->best) : "";
}

bool matches(const char *pattern, const char *name) {
    const char *star = NULL, *resume = name;
    while (*name) {
        if (*pattern == '*') {
            star = pattern++;
            resume = name;
        } else if (*pattern == *name) {
            pattern++, name++;
        } else if (star) {
            pattern = star + 1;
            name = ++resume;
        } else {
            return false;
        }
    }
    return !pattern[strspn(pattern, "*")];
}
