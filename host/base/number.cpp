// A C interface to {fmt}'s shortest round-trip printing and the C++ library's parsing and sorting.
#include "base/number.h"

#define FMT_HEADER_ONLY
#include <fmt/compile.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include <clocale>
#include <cstdlib>

namespace {

const char *skip_digits(const char *at, const char *end) {
    while (at < end && *at >= '0' && *at <= '9') at++;
    return at;
}

const char *skip_sign(const char *at, const char *end) {
    return at + (at < end && (*at == '+' || *at == '-'));
}

// For what from_chars does not take: D exponents, and numbers that overflow or underflow.
double convert_slowly(const char *start, const char *end) {
    char *copy = strndup(start, static_cast<size_t>(end - start));
    if (!copy) return NAN;
    std::replace_if(
        copy, copy + (end - start), [](char c) { return (c | 32) == 'd'; }, 'e');
    locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
    double value = strtod_l(copy, nullptr, plain);
    freelocale(plain);
    free(copy);
    return value;
}

} // namespace

const char *number_scan(const char *start, const char *end, double *value) {
    const char *digits = skip_sign(start, end), *at = skip_digits(digits, end);
    bool point = at < end && *at == '.';
    if (point) at = skip_digits(at + 1, end);
    if (at - digits == (point ? 1 : 0)) return start;
    if (at < end && ((*at | 32) == 'e' || (*at | 32) == 'd')) {
        const char *exponent = skip_sign(at + 1, end), *after = skip_digits(exponent, end);
        if (after > exponent) at = after;
    }
    auto read = std::from_chars(start + (*start == '+'), at, *value);
    if (read.ptr != at || read.ec != std::errc()) *value = convert_slowly(start, at);
    return at;
}

bool number_parse(const char *string, double *value) {
    const char *end = string + std::strlen(string);
    return end > string && number_scan(string, end, value) == end && std::isfinite(*value);
}

char *number_write(char *to, double value) {
    return std::isnan(value) ? std::copy_n("nan", 3, to)
                             : fmt::format_to(to, FMT_COMPILE("{}"), value);
}

char *integer_write(char *to, int64_t value) {
    return std::to_chars(to, to + BIRK_NUMBER_SIZE, value).ptr;
}

void numbers_sort(double *values, size_t count) { std::sort(values, values + count); }

size_t birk_number_format(double value, char text[BIRK_NUMBER_SIZE]) {
    char *end = number_write(text, value);
    *end = '\0';
    return static_cast<size_t>(end - text);
}
