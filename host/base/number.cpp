// A C interface to {fmt}'s shortest round-trip digits (Dragonbox), and the C++ library's parsing
// and sorting.
#include "base/number.h"

#define FMT_HEADER_ONLY
#define FMT_USE_FULL_CACHE_DRAGONBOX 1
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <endian.h>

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

// Eight digits at once: the number is halved three times, with all parts in one word.
void write_eight_digits(char *to, uint64_t value) {
    const uint64_t fours = value / 10000 | value % 10000 << 32;
    const uint64_t hundreds = fours * 10486 >> 20 & 0x7f0000007f,
                   twos = hundreds | (fours - hundreds * 100) << 16;
    const uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000f;
    const uint64_t characters = htole64((tens | (twos - tens * 10) << 8) + 0x3030303030303030);
    std::memcpy(to, &characters, sizeof characters);
}

constexpr std::array<uint64_t, 18> POWERS_OF_TEN = [] {
    std::array<uint64_t, 18> powers{1};
    for (size_t k = 1; k < powers.size(); k++) powers[k] = 10 * powers[k - 1];
    return powers;
}();

// The `count` digits of `value`, and then zeros up to 17 characters.
void write_digits(char *to, uint64_t value, int count) {
    value *= POWERS_OF_TEN[17 - count];
    const uint64_t high = value / 100000000;
    to[0] = static_cast<char>('0' + high / 100000000);
    write_eight_digits(to + 1, high % 100000000);
    write_eight_digits(to + 9, value % 100000000);
}

// The same with a point after `whole` digits, if any are left. Returns the end.
char *write_with_point(char *to, uint64_t value, int count, int whole) {
    write_digits(to + (whole < count), value, count);
    if (whole >= count) return to + whole;
    to[0] = '.';
    for (int k = 0; k < whole; k++) std::swap(to[k], to[k + 1]);
    return to + count + 1;
}

char *write_exponent(char *to, int exponent) {
    *to++ = 'e';
    *to++ = exponent < 0 ? '-' : '+';
    exponent = std::abs(exponent);
    if (exponent >= 100) *to++ = static_cast<char>('0' + exponent / 100);
    *to++ = static_cast<char>('0' + exponent / 10 % 10);
    *to++ = static_cast<char>('0' + exponent % 10);
    return to;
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

// {fmt}'s own layout of the digits takes twice as long as finding them, and longer than the solve.
char *number_write(char *to, double value) {
    if (std::isnan(value)) return std::copy_n("nan", 3, to);
    *to = '-';
    to += std::signbit(value);
    if (std::isinf(value)) return std::copy_n("inf", 3, to);
    const auto decimal = fmt::detail::dragonbox::to_decimal(std::fabs(value));
    const uint64_t digits = decimal.significand;
    const int count = fmt::detail::count_digits(digits), whole = count + decimal.exponent;
    if (whole < -3 || whole > 16)
        return write_exponent(write_with_point(to, digits, count, 1), whole - 1);
    if (whole > 0) return write_with_point(to, digits, count, whole);
    std::copy_n("0.000000", 8, to);
    write_digits(to + 2 - whole, digits, count);
    return to + 2 - whole + count;
}

char *integer_write(char *to, int64_t value) {
    if (value < 0 || value >= 100000000) return std::to_chars(to, to + NUMBER_ROOM, value).ptr;

    const int count = fmt::detail::count_digits(static_cast<uint32_t>(value));
    write_eight_digits(to, static_cast<uint64_t>(value) * POWERS_OF_TEN[8 - count]);
    return to + count;
}

void numbers_sort(double *values, size_t count) { std::sort(values, values + count); }

size_t birk_number_format(double value, char text[BIRK_NUMBER_SIZE]) {
    char room[NUMBER_ROOM];
    char *end = std::copy(room, number_write(room, value), text);
    *end = '\0';
    return static_cast<size_t>(end - text);
}
