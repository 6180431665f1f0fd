/* Tableau files: a JSON object with A, b and optionally c and name. An entry is a number, or a
 * string such as "5/24". What 'birk tableau --format json' prints is such a file. */
#include <jansson.h>

#include "base/decoder.h"
#include "tableau/tableau.h"

enum { LARGEST_FILE = 1 << 20 };

typedef struct {
    field f;
    const char *path;
    bool rounded;
} reader;

static void release_json(void *root) { json_decref(root); }

static void read_row(reader *r, const json_t *row, const char *name, int count, num *to) {
    if (!json_is_array(row) || json_array_size(row) != (size_t)count)
        bad_input("%s: %s must be a list of %d numbers, one for each stage", r->path, name, count);
    for (int k = 0; k < count; k++) {
        const json_t *entry = json_array_get(row, (size_t)k);
        char digits[BIRK_NUMBER_SIZE] = "";
        if (json_is_number(entry)) birk_number_format(json_number_value(entry), digits);
        to[k] = num_parse(&r->f, json_is_string(entry) ? json_string_value(entry) : digits);
        if (!to[k])
            bad_input("%s: entry %d of %s is not a number, or a fraction such as \"1/3\"", r->path,
                      k + 1, name);
        r->rounded |= !num_is_rational(to[k]);
    }
}

/* A file that birk printed has its numbers twice. If only one set was edited, neither is safe. */
static void prefer_fractions(reader *r, const json_t *fractions, const char *name, int count,
                             num *row) {
    if (!fractions) return;
    num exact[MOST_TABLEAU_STAGES];
    read_row(r, fractions, arena_printf(r->f.memory, "exact %s", name), count, exact);
    for (int k = 0; k < count; k++) {
        if (num_double(exact[k]) != num_double(row[k]))
            bad_input("%s: entry %d of %s differs from its fraction under \"exact\"; mend one, or "
                      "remove \"exact\"",
                      r->path, k + 1, name);
        row[k] = exact[k];
    }
}

static void read_entries(reader *r, const json_t *row, const json_t *fractions, const char *name,
                         int count, num *to) {
    bool rounded = r->rounded;
    read_row(r, row, name, count, to);
    if (fractions) r->rounded = rounded;
    prefer_fractions(r, fractions, name, count, to);
}

birk_tableau *tableau_from_json(arena *memory, const char *path) {
    text raw = file_load(memory, path, LARGEST_FILE);
    json_error_t error;
    json_t *root = json_loads(decode_all(memory, path, raw.data, raw.length).data,
                              JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &error);
    if (!root) bad_input("%s:%d:%d: %s", path, error.line, error.column, error.text);
    arena_defer(memory, release_json, root);

    const json_t *rows = json_object_get(root, "A"), *exact = json_object_get(root, "exact");
    if (!rows) rows = json_object_get(root, "a");
    int s = (int)json_array_size(rows);
    if (s < 1 || s > MOST_TABLEAU_STAGES)
        bad_input("%s: expected an object whose \"A\" is a list of 1 to %d rows", path,
                  MOST_TABLEAU_STAGES);
    reader r = {field_create(memory, DERIVED_BITS), path, false};
    num *a = NEW(memory, num, s * s), *b = NEW(memory, num, s);
    for (int i = 0; i < s; i++)
        read_entries(&r, json_array_get(rows, (size_t)i),
                     json_array_get(json_object_get(exact, "A"), (size_t)i),
                     arena_printf(memory, "row %d of A", i + 1), s, &a[i * s]);
    read_entries(&r, json_object_get(root, "b"), json_object_get(exact, "b"), "b", s, b);
    r.f.trusted_bits = r.rounded ? ROUNDED_BITS : DERIVED_BITS;
    num *c = matrix_product(&r.f, a, nums_filled(&r.f, s, r.f.one), s, s, 1);
    if (json_object_get(root, "c"))
        read_entries(&r, json_object_get(root, "c"), json_object_get(exact, "c"), "c", s, c);

    const char *name = json_string_value(json_object_get(root, "name"));
    birk_tableau *t = NEW(memory, birk_tableau, 1);
    *t = (birk_tableau){memory, arena_printf(memory, "%s", name ? name : path), s,    c, b,
                        a,      r.rounded ? ROUNDED_BITS : DERIVED_BITS,        false};
    return t;
}
