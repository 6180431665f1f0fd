/* XPPAUT's tables. A file holds the number of knots, the first and the last, and then the values.
 * birk also takes those numbers in the statement itself, after an equals sign. */
#include <math.h>
#include <string.h>

#include "base/decoder.h"
#include "base/number.h"
#include "read/ode/declarations.h"

enum { MOST_KNOTS = 2000000 };

static void set_knots(const source *in, const char *at, const double header[3], table *to) {
    if (!(header[0] >= 2 && header[0] <= MOST_KNOTS) || header[0] != floor(header[0]))
        source_fail(in, at, "a table has 2 to %d knots", MOST_KNOTS);
    if (!(header[2] > header[1]) || !isfinite(header[2] - header[1]))
        source_fail(in, at, "a table's last knot must lie after its first");
    *to = (table){.count = (int)header[0], .first = header[1], .last = header[2], .place = -1};
}

static double_list read_numbers(const source *in, const char *at, const char *path) {
    if (!file_exists(path) || file_is_special(path))
        source_fail(in, at, "the table's file %s is missing", path);
    text raw = file_load(in->memory, path, LARGEST_MODEL),
         all = decode_all(in->memory, path, raw.data, raw.length);
    double_list numbers = {0};
    int line = 1;
    for (const char *c = all.data; *c; c += *c != '\0') {
        if (*c == '#') c = strchrnul(c, '\n');
        if (!strchr(" \t\n", *c)) {
            double value = 0;
            const char *end = number_scan(c, all.data + all.length, &value);
            if (!strchr(" \t\n", *end) || !isfinite(value))
                bad_input("%s:%d: expected a number, found '%.*s'", path, line,
                          (int)strcspn(c, " \t\n"), c);
            PUSH(in->memory, numbers, value);
            c = end;
        }
        line += *c == '\n';
    }
    return numbers;
}

static void set_values(const source *in, const char *at, const char *what, double_list numbers,
                       table *to) {
    if (numbers.count < 3)
        source_fail(in, at, "%s must start with the number of knots, the first and the last", what);
    set_knots(in, at, numbers.items, to);
    if (numbers.count - 3 != to->count)
        source_fail(in, at, "%s announces %d values, but has %d", what, to->count,
                    numbers.count - 3);
    to->values = numbers.items + 3;
}

/* A value may be nan, for a gap in measurements. */
static void read_inline(source *in, const char *at, table *to) {
    const char *end = at + strlen(at);
    double_list numbers = {0};
    for (const char *c = skip_blanks(at + 1); *c;) {
        double value = NAN;
        const char *after = strncmp(c, "nan", 3) == 0 ? c + 3 : number_scan(c, end, &value);
        if (after == c || !strchr(" \t", *after) || isinf(value))
            source_fail(in, c, "expected a number, found '%.*s'", (int)strcspn(c, " \t"), c);
        PUSH(in->memory, numbers, value);
        c = skip_blanks(after);
    }
    set_values(in, at, "the table", numbers, to);
    source_warn(in, at, "XPPAUT takes a table's values only from a file");
}

static void read_file(const source *in, const char *folder, const char *at, table *to) {
    if (!folder || !*at)
        source_fail(in, at, "expected the table's file, or %% COUNT FIRST LAST FORMULA");
    const char *path = arena_printf(in->memory, "%s%s", *at == '/' ? "" : folder,
                                    trimmed(in->memory, at, strlen(at)));
    set_values(in, at, path, read_numbers(in, at, path), to);
}

void table_read(source *in, const char *folder, const char *at, symbol *to) {
    if (*at == '@') source_refuse(in, at, "a table of two variables");
    if (*at == '=') {
        read_inline(in, at, &to->knots);
        return;
    }
    if (*at != '%') {
        read_file(in, folder, at, &to->knots);
        return;
    }
    const char *end = at + strlen(at), *start = at++;
    double header[3];
    for (int k = 0; k < 3; k++) {
        const char *number = skip_blanks(at);
        at = number_scan(number, end, &header[k]);
        if (at == number) source_fail(in, at, "expected %% COUNT FIRST LAST FORMULA");
    }
    set_knots(in, start, header, &to->knots);
    to->formula = (span){at, end};
}
