// A C interface to {fmt}'s shortest round-trip digits (Dragonbox), and the C++ library's parsing
// and sorting.
#include "base/number.h"

#define FMT_HEADER_ONLY
#define FMT_USE_FULL_CACHE_DRAGONBOX 1
#include <fmt/format.h>

#include <algorithm>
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

// A number's digits, with zeros before and after, so that fixed-size copies can lay them out.
struct digits {
    static constexpr int most = 17;
    char padded[64];
    int count;

    explicit digits(uint64_t value) : count(fmt::detail::count_digits(value)) {
        std::memset(padded, '0', sizeof padded);
        padded[7] = static_cast<char>('0' + value / 10000000000000000);
        write_eight_digits(padded + 8, value / 100000000 % 100000000);
        write_eight_digits(padded + 16, value % 100000000);
    }
    const char *first() const { return padded + 24 - count; }
};

// `count` characters from `from`, with a point after `whole` of them if any are left.
char *write_with_point(char *to, const char *from, int count, int whole) {
    std::memcpy(to, from, digits::most);
    if (whole >= count) return to + whole;
    to[whole] = '.';
    std::memcpy(to + whole + 1, from + whole, 24);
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
    const digits all(decimal.significand);
    const int whole = all.count + decimal.exponent;
    if (whole < -3 || whole > 16)
        return write_exponent(write_with_point(to, all.first(), all.count, 1), whole - 1);
    const int zeros = std::max(1 - whole, 0);
    return write_with_point(to, all.first() - zeros, all.count + zeros, whole + zeros);
}

char *integer_write(char *to, int64_t value) {
    if (value < 0 || value >= 100000000) return std::to_chars(to, to + NUMBER_ROOM, value).ptr;
    char padded[16] = {};
    const int count = fmt::detail::count_digits(static_cast<uint32_t>(value));
    write_eight_digits(padded, static_cast<uint64_t>(value));
    std::memcpy(to, padded + 8 - count, 8);
    return to + count;
}

void numbers_sort(double *values, size_t count) { std::sort(values, values + count); }

size_t birk_number_format(double value, char text[BIRK_NUMBER_SIZE]) {
    char room[NUMBER_ROOM];
    char *end = std::copy(room, number_write(room, value), text);
    *end = '\0';
    return static_cast<size_t>(end - text);
}
