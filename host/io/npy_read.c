#include "io/npy_read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/decoder.h"

enum {
    LONGEST_HEADER = 16 << 20,
    LARGEST_FIELD = 1 << 16,
    LARGEST_RECORD = 16 << 20,
    PIECE = 1 << 18
};

typedef struct {
    char kind;
    bool big_endian;
    size_t size, offset;
} field_type;

typedef struct {
    input_table *table;
    arena *memory;
    string_list names;
    LIST(field_type) fields;
    size_t record_size;
    text label;
} reader;

static _Noreturn void fail_header(const reader *r, const char *cause) {
    bad_input("%s: %s", r->table->name, cause);
}

static const char *read_header(const reader *r, int version, const file *from) {
    unsigned char bytes[4] = {0};
    if (version < 1 || version > 3) fail_header(r, "this .npy format version is not known");
    file_read(from, bytes, version == 1 ? 2 : 4);
    size_t length =
        bytes[0] | (size_t)bytes[1] << 8 | (size_t)bytes[2] << 16 | (size_t)bytes[3] << 24;
    char *header = NEW(r->memory, char, length > LONGEST_HEADER ? 0 : length);
    if (length > LONGEST_HEADER || file_read(from, header, length) != length)
        fail_header(r, "the .npy header is cut short");
    return decode_all(r->memory, r->table->name, header, length).data;
}

static const char *read_quoted(const reader *r, const char **at) {
    const char *start = *at + strspn(*at, " ,"),
               *end = *start == '\'' || *start == '"' ? strchr(start + 1, *start) : NULL;
    if (!end) fail_header(r, "each field must be one plain number or text");
    *at = end + 1;
    return trimmed(r->memory, start + 1, (size_t)(end - start - 1));
}

/* ('name', '<f8'), from after the parenthesis. */
static const char *read_field(reader *r, const char *at) {
    const char *name = read_quoted(r, &at), *type = read_quoted(r, &at);
    const bool spelt = strlen(type) >= 3;
    field_type f = {(char)(spelt ? type[1] : '?'), *type == '>',
                    spelt ? strtoul(type + 2, NULL, 10) % (1UL << 32) : 0, r->record_size};
    f.size *= f.kind == 'U' ? 4 : 1;
    bool numeric = (f.kind == 'f' && (f.size == 4 || f.size == 8)) ||
                   (strchr("iub", f.kind) && f.size >= 1 && f.size <= 8);
    bool textual = (strchr("US", f.kind) || (f.kind == 'V' && !*name)) && f.size <= LARGEST_FIELD;
    if (*at != ')' || !(numeric || textual))
        fail_header(r, arena_printf(r->memory,
                                    "field '%s' has type '%s', and is not one plain number or text",
                                    name, type));
    r->record_size += f.size;
    if (r->record_size > LARGEST_RECORD || r->names.count == MOST_COLUMNS)
        fail_header(r, "its rows are too long");
    PUSH(r->memory, r->names, name);
    PUSH(r->memory, r->fields, f);
    return at + 1;
}

static long long read_layout(reader *r, const char *header) {
    const char *at = strstr(header, "'descr': ["), *extent = strstr(header, "'shape': (");
    if (!at || !extent)
        fail_header(r, "the array has no field names; save a structured array, such as "
                       "DataFrame.to_records(index=False)");
    for (at = strchr(at, '[') + 1; *(at += strspn(at, ", ")) == '(';) at = read_field(r, at + 1);
    char *end = NULL;
    long long rows = strtoll(strchr(extent, '(') + 1, &end, 10);
    if (!starts_with(end, ",)") || r->record_size == 0)
        fail_header(r, "the array must have one dimension");
    return rows;
}

static uint64_t read_bits(const unsigned char *bytes, size_t size, bool big_endian) {
    uint64_t bits = 0;
    for (size_t k = 0; k < size; k++) bits = bits << 8 | bytes[big_endian ? k : size - 1 - k];
    return bits;
}

static double read_number(const field_type *f, const unsigned char *bytes) {
    union {
        uint64_t bits;
        int64_t whole;
        double real;
    } wide = {read_bits(bytes, f->size, f->big_endian)};
    union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)wide.bits};
    if (f->kind == 'f') return f->size == 8 ? wide.real : narrow.real;
    if (f->kind != 'i') return (double)wide.bits;
    if (f->size < 8 && bytes[f->big_endian ? 0 : f->size - 1] & 0x80)
        wide.bits |= UINT64_MAX << 8 * f->size;
    return (double)wide.whole;
}

static const char *read_label(reader *r, const field_type *f, const unsigned char *bytes) {
    const size_t unit = f->kind == 'U' ? 4 : 1;
    text_clear(&r->label);
    if (strchr("iu", f->kind) && f->size == 8 && fabs(read_number(f, bytes)) >= 0x1p53) {
        /* A double would merge such a label with its neighbours. */
        const uint64_t bits = read_bits(bytes, f->size, f->big_endian);
        const bool negative = read_number(f, bytes) < 0;
        text_printf(&r->label, "%s%llu", negative ? "-" : "",
                    (unsigned long long)(negative ? -bits : bits));
        return r->label.data;
    }
    if (!strchr("US", f->kind)) {
        text_number(&r->label, read_number(f, bytes));
        return r->label.data;
    }
    for (size_t k = 0; k < f->size; k += unit) {
        uint64_t point = read_bits(bytes + k, unit, f->big_endian);
        if (point == 0) break;
        utf8_append(&r->label, point <= 0x10ffff ? (uint32_t)point : 0xfffd);
    }
    return r->label.data;
}

static void read_record(reader *r, const unsigned char *record) {
    input_table *t = r->table;
    for (int k = 0; k < r->fields.count; k++) {
        const field_type *f = &r->fields.items[k];
        if (table_wants_text(t, k)) table_set_text(t, k, read_label(r, f, record + f->offset));
        if (t->uses[k].number < 0) continue;
        const bool is_text = strchr("US", f->kind);
        table_set_number(t, k, r->names.items[k],
                         is_text ? NAN : read_number(f, record + f->offset),
                         is_text ? read_label(r, f, record + f->offset) : NULL);
    }
    table_end_row(t, t->rows + 1);
}

void npy_read(input_table *t, const char *start, size_t length, const file *from) {
    arena *memory = arena_child(t->memory);
    reader r = {.table = t, .memory = memory, .label = text_create(memory)};
    const long long rows = read_layout(&r, read_header(&r, length > 6 ? start[6] : 0, from));
    table_set_typed_header(t, r.names);
    const size_t at_once = 1 + PIECE / r.record_size;
    unsigned char *records = NEW(memory, unsigned char, at_once *r.record_size);
    while (t->rows < rows) {
        size_t got = file_read(from, records, at_once * r.record_size) / r.record_size;
        if (got == 0)
            bad_input("%s is cut short: it has %lld of its %lld rows", t->name, (long long)t->rows,
                      rows);
        for (size_t k = 0; k < got && t->rows < rows; k++)
            read_record(&r, records + k * r.record_size);
    }
    arena_reset(memory);
}
