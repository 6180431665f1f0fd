#include "solver/values.h"

#include <math.h>
#include <string.h>

#include "base/decoder.h"
#include "base/file.h"
#include "base/options.h"

static const double MOST_VALUES = 1e15;

static sequence parse_list(arena *memory, const char *context, const char *spec) {
    string_list parts = split(memory, spec, ',');
    double *list = NEW(memory, double, parts.count);
    for (int k = 0; k < parts.count; k++) list[k] = number_for(context, parts.items[k]);
    return (sequence){.count = parts.count, .list = list};
}

sequence sequence_parse(arena *memory, const char *context, const char *spec) {
    if (!strchr(spec, ':')) return parse_list(memory, context, spec);
    string_list parts = split(memory, spec, ':');
    sequence s = {.logarithmic = alike(parts.items[0], "log")};
    if (parts.count != 4 || !(s.logarithmic || alike(parts.items[0], "lin")))
        bad_input("%s: '%s' is not a list like 1,2,5, lin:A:B:N or log:A:B:N", context, spec);
    s.first = number_for(context, parts.items[1]);
    s.last = number_for(context, parts.items[2]);
    double count = number_for(context, parts.items[3]);
    if (count < 1 || count > MOST_VALUES || count != floor(count))
        bad_input("%s: the count in '%s' must be a whole number from 1 to %g", context, spec,
                  MOST_VALUES);
    if (s.logarithmic && (s.first == 0 || s.last == 0 || (s.first < 0) != (s.last < 0)))
        bad_input(
            "%s: the ends of '%s' are the values themselves, and must have one sign and not be 0",
            context, spec);
    s.count = (int64_t)count;
    s.log_first = s.logarithmic ? log10l(fabsl(s.first)) : 0;
    s.log_last = s.logarithmic ? log10l(fabsl(s.last)) : 0;
    return s;
}

/* The extra bits of long double make lin:0:1:11 hit 0.3, and log:1:1e6:7 hit 1000. */
double sequence_at(const sequence *values, int64_t index) {
    if (values->list) return values->list[index];
    if (index == 0 || index == values->count - 1) return index ? values->last : values->first;
    const long double before = (long double)index, after = (long double)(values->count - 1 - index);
    if (!values->logarithmic)
        return (double)((values->first * after + values->last * before) / (before + after));
    long double exponent =
        (values->log_first * after + values->log_last * before) / (before + after);
    double high = (double)exponent, low = (double)(exponent - high), power = pow(10, high);
    if (fabs(low) > 1e-17) power += power * low * M_LN10;
    return copysign(power, values->first);
}

birk_code birk_values_parse(const char *spec, double *values, size_t capacity, size_t *count) {
    TRY(here);
    sequence all = sequence_parse(scope_memory(&here), "values", spec);
    *count = (size_t)all.count;
    for (int64_t k = 0; values && *count <= capacity && k < all.count; k++)
        values[k] = sequence_at(&all, k);
    return scope_leave(&here);
}

bool times_are_in_file(const char *spec) {
    return !strchr(spec, ':') && spec[strspn(spec, "0123456789+-.eE, ")] && file_exists(spec);
}

/* Blank lines and comments are passed over, and so is a heading. */
sequence times_parse(arena *memory, const char *spec) {
    enum { LARGEST_FILE = 1 << 29 };
    if (!times_are_in_file(spec) && !strpbrk(spec, ":,") && !strchr("0123456789+-", *spec) &&
        strpbrk(spec + 1, "./") && !is_digit(spec[strlen(spec) - 1]))
        bad_input("--at: there is no file %s", spec);
    if (!times_are_in_file(spec)) return sequence_parse(memory, "--at", spec);
    const text raw = file_load(memory, spec, LARGEST_FILE);
    const string_list lines =
        split(memory, decode_all(memory, spec, raw.data, raw.length).data, '\n');
    double_list times = {0};
    for (int k = 0, headings = 0; k < lines.count; k++) {
        const char *line = lines.items[k];
        if (!*line || *line == '#' || (!times.count && !strpbrk(line, "0123456789") && !headings++))
            continue;
        PUSH(memory, times, number_for(arena_printf(memory, "--at %s: row %d", spec, k + 1), line));
    }
    if (times.count == 0) bad_input("--at %s: the file has no times; give one a line", spec);
    return (sequence){times.count, times.items, .first = times.items[0],
                      .last = times.items[times.count - 1]};
}
