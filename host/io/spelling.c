#include "io/spelling.h"

#include <string.h>

#include "base/number.h"
#include "base/text.h"

enum { LONGEST = 400 };

/* Returns the plain sign, or a space for any apostrophe, and moves past the character. */
static char plain_character(const char **at) {
    static const struct {
        const char *spelt;
        char plain;
    } SIGNS[] = {{"\u2212", '-'}, {"\u2013", '-'}, {"\u2010", '-'},
                 {"\u2011", '-'}, {"\u2019", ' '}, {"'", ' '}};
    for (int k = 0; k < COUNT(SIGNS) && !is_digit(**at); k++) {
        if (!starts_with(*at, SIGNS[k].spelt)) continue;
        *at += strlen(SIGNS[k].spelt);
        return SIGNS[k].plain;
    }
    return *(*at)++;
}

/* Whether the first `length` characters are like 12,345,678, with one separator throughout. */
static bool is_grouped(const char *digits, size_t length) {
    size_t lead = strspn(digits, "0123456789");
    if (lead < 1 || lead > 3 || lead >= length || *digits == '0' || (length - lead) % 4)
        return false;
    for (size_t k = lead; k < length; k++)
        if ((k - lead) % 4 == 0 ? digits[k] != digits[lead] : !is_digit(digits[k])) return false;
    return true;
}

/* The last mark is the decimal one, unless it comes twice. */
static char likely_decimal(const char *digits, size_t length) {
    const char *point = memrchr(digits, '.', length), *comma = memrchr(digits, ',', length);
    const char *last = !comma || (point && point > comma) ? point : comma;
    if (!last) return 0;
    return (char)(memchr(digits, *last, length) == last ? *last : '.' + ',' - *last);
}

bool spelling_read(const char *string, char decimal, spelt_number *number) {
    char plain[LONGEST + 1];
    size_t length = 0;
    for (const char *at = string; *at && length < LONGEST;) plain[length++] = plain_character(&at);
    plain[length] = '\0';
    char *digits = plain + (*plain == '-' || *plain == '+');
    size_t mantissa = strspn(digits, "0123456789., ");
    number->mark = (char)(decimal ? decimal : likely_decimal(digits, mantissa));
    char *mark = number->mark ? memchr(digits, number->mark, mantissa) : NULL;
    size_t whole = mark ? (size_t)(mark - digits) : mantissa;
    number->doubtful = !decimal && mark && !digits[mantissa] && is_grouped(digits, mantissa);
    if (length == LONGEST || (strspn(digits, "0123456789") < whole && !is_grouped(digits, whole)))
        return false;
    if (mark) *mark = '.';
    char *to = digits;
    for (const char *from = digits; *from; from++)
        if (from >= digits + whole || is_digit(*from)) *to++ = *from;
    *to = '\0';
    return number_parse(plain, &number->value);
}
